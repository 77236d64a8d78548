/* Exact operations on expressions. Comparisons and floor have derivative zero; a conditional has its branch's. */
#pragma once

#include "solver/formula/graph.h"

Expr expr_derivative(Graph *graph, Expr expr, int variable);

/* Replaces the variables first, ..., first + count − 1, all at once. */
Expr expr_substitute(Graph *graph, Expr expr, int first, int count, const Expr *replacements);

enum { NOT_POLYNOMIAL = -1 };

/* The degree in some variables as the expression is written, or NOT_POLYNOMIAL, which a degree above `limit` is too. */
int expr_degree(Graph *graph, Expr expr, VariableSet variables, int limit);

/* expr_remainder keeps the last variables for itself. */
enum { FIRST_RESERVED_VARIABLE = MAX_VARIABLES - 2 };

/* F(v) − F(v − δ) − DF(v − δ) δ, where v are the variables from `first` on and δ is `updates`. It is built operation by
 * operation, in a form that keeps its relative accuracy however small δ is. */
Expr expr_remainder(Graph *graph, Expr expr, int first, int count, const Expr *updates);
