/* Functions that vanish with their argument, such as e^U − 1 or sin U, however they are written. */
#pragma once

#include "solver/formula/graph.h"

/* An expression that equals factor × φ(argument), where φ(0) = 0 and φ′(0) = 1. */
typedef struct {
    Operation function; /* φ: OP_EXPM1, OP_LOG1P, OP_SIN or OP_SINH */
    Expr argument;
    Expr factor;
} Vanishing;

/* False if the expression is of no such kind. */
bool vanishing_find(Graph *graph, Expr expr, Vanishing *vanishing);

/* expr/argument, which is a Taylor polynomial where the argument is small. */
Expr vanishing_ratio(Graph *graph, Expr expr, const Vanishing *vanishing);
