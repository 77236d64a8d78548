/* Restarted flexible GMRES (Saad, 1993), preconditioned from the right. */
#pragma once

#include "solver/base/failure.h"

typedef struct OperatorState OperatorState; /* defined by the operator's owner */

typedef struct {
    void (*apply)(OperatorState *state, const double *x, double *y);
    void (*precondition)(OperatorState *state, const double *b, double *x);
    OperatorState *state;
} Operator;

typedef struct Gmres Gmres;

Gmres *gmres_create(int size, Operator matrix, Failure *failure);
void gmres_destroy(Gmres *gmres);

/* Improves x until ‖b − A x‖ ≤ target, from zero if it is no guess or a worse one. Gives the iterations, or -1. */
int gmres_solve(Gmres *gmres, const double *b, double b_norm, double *x, bool has_guess, double target,
                Failure *failure);
