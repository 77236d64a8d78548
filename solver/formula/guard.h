/* Conditionals that only supply the limit of a quotient at its 0/0. */
#pragma once

#include "solver/formula/affine.h"

/* Whether a conditional takes its operand `kept`, 1 or 2, everywhere but close to where `zero` vanishes, and agrees
 * with it there. That operand must be defined at the zero. */
bool is_guard(Graph *graph, const Affine *zero, Expr conditional, int kept);
