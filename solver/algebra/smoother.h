/* Gauss-Seidel sweeps for a symmetric matrix A = L + D + U, with the rows in the order of a Colouring. */
#pragma once

#include "solver/algebra/sparse.h"

typedef struct Smoother Smoother;

Smoother *smoother_create(const Sparse *matrix, Failure *failure);
void smoother_destroy(Smoother *smoother);

/* x = (D + L)⁻¹ b: a forward sweep from zero. */
void smoother_forward(const Smoother *smoother, const double *b, double *x);

/* b − A x = −U x, for the x of a forward sweep. */
void smoother_residual(const Smoother *smoother, const double *x, double *residual);

/* x += (D + U)⁻¹ (b − A x): a backward sweep. With b NULL, x is that of a forward sweep, which saves half the work. */
void smoother_backward(const Smoother *smoother, const double *b, double *x);
