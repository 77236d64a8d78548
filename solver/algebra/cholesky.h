/* A sparse Cholesky factor, by CHOLMOD. */
#pragma once

#include "solver/algebra/sparse.h"

typedef struct Cholesky Cholesky;

Cholesky *cholesky_create(const Sparse *matrix, Failure *failure);
void cholesky_destroy(Cholesky *cholesky);

void cholesky_solve(Cholesky *cholesky, const double *b, double *x);

/* bᵀ A⁻¹ b, for half the work of a solve. */
double cholesky_energy(Cholesky *cholesky, const double *b);
