/* Removable singularities, such as that of x/(eˣ − 1). */
#pragma once

#include "solver/formula/graph.h"

/* Replaces each expression by an equal one in which the factors that vanish together are cancelled, so that it and its
 * derivatives are accurate at and near the 0/0. A conditional that only supplies the limit there is dropped.
 * An expression without such a quotient stays as it is. */
void expr_remove_singularities(Graph *graph, Expr *exprs, int count);
