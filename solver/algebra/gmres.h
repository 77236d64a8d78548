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

typedef struct {
    int iterations;
    double residual; /* ‖b − A x‖ */
} GmresResult;

/* Solves from x = 0 until the residual is at most `target`. */
GmresResult gmres_solve(Gmres *gmres, const double *b, double b_norm, double *x, double target, Failure *failure);
