/* Reorders products, which changes only their rounding. */
#pragma once

#include "solver/formula/graph.h"

/* In each product the constants and the factors that use only `special` come together, so that one table can hold them,
 * and one division serves all other divisors. Failures go to the graph. */
void expr_regroup(Graph *graph, Expr *roots, int root_count, VariableSet special);
