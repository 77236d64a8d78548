/* Makes a Reaction from the expressions of its terms. */
#pragma once

#include "solver/problem/variables.h"

/* Beyond this degree, exact integration costs more than it is worth, and a model counts as no polynomial. */
enum { MAX_REACTION_DEGREE = 7 };

/* Of terms that use these variables. uses: [fields]. */
void pattern_find(const VariableSet *uses, int fields, JacobianPattern *pattern);

/* terms: [fields]. `reach` is that of the tables in u, or 0 for none. Failures go to the graph; release the reaction
 * either way. */
void reaction_compile(Graph *graph, const Expr *terms, int fields, const JacobianPattern *pattern, double reach,
                      Reaction *reaction);
void reaction_release(Reaction *reaction);
