/* The functions that formulas may call. */
#pragma once

#include "solver/formula/graph.h"

typedef struct {
    const char *name;
    int arity;
    Operation operation;                                /* unless it is composed */
    Expr (*compose)(Graph *graph, const Expr *operand); /* from other operations, or NULL */
} Function;

const Function *formula_function(int index);      /* NULL past the end */
const Function *function_named(const char *name); /* in any letter case; NULL when there is none */

/* arguments: [MAX_OPERANDS], EXPR_ZERO beyond the arity. */
Expr function_call(Graph *graph, const Function *function, const Expr *arguments);
