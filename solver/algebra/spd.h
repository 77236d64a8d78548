/* Solves with a symmetric positive definite matrix: algebraic multigrid above a sparse Cholesky factor.
 * A matrix that is small enough is factorised whole. One solver serves one caller at a time. */
#pragma once

#include "solver/algebra/sliced.h"

typedef struct SpdSolver SpdSolver;

typedef enum {
    SPD_PRECONDITIONER, /* cheap cycles, at a cost in proportion to the size */
    SPD_MANY_SOLVES,    /* accurate solves, for which a larger factor pays in 1D and 2D */
    SPD_MASS,           /* a mass matrix, which needs smoothing only */
} SpdUse;

/* `dimension` is the mesh's: it tells how much a factor fills in. */
SpdSolver *spd_create(const Sparse *matrix, int dimension, SpdUse use, Failure *failure);
void spd_destroy(SpdSolver *solver);

/* A first coarse level that the caller knows, such as P1 within P2. */
typedef struct {
    const Sparse *prolongation;
    SpdSolver *solver; /* borrowed, for the matrix's part in the subspace; NULL to have one made */
} Subspace;

/* The matrix itself is not factorised, unless `subspace` is NULL. */
SpdSolver *spd_create_over(const Sparse *matrix, const Subspace *subspace, int dimension, SpdUse use, Failure *failure);

/* x ≈ A⁻¹ b by one symmetric cycle. */
void spd_cycle(SpdSolver *solver, const double *b, double *x);

/* Conjugate gradients from zero on A + diag(shift), until the residual has fallen by `reduction` or for a few dozen
 * iterations, which it gives. The sum must be positive definite; `shift` may be NULL. */
int spd_reduce(SpdSolver *solver, const double *shift, const double *b, double *x, double reduction);

/* x = A⁻¹ b by conjugate gradients from zero, to a relative error of about `tolerance` in the energy norm. */
bool spd_solve(SpdSolver *solver, const double *b, double *x, double tolerance, Failure *failure);

/* For a matrix whose eigenvalues, with its rows scaled by their norms, are at least `lowest`. Where that is not small,
 * Chebyshev's iteration needs neither a coarse level nor an inner product. */
SpdSolver *spd_create_bounded(const Sparse *matrix, int dimension, double lowest, Failure *failure);

/* Reduces the error of x as the solution of A x = b by a factor. work: [2 × rows]. */
bool spd_improve(SpdSolver *solver, const double *b, double *x, double reduction, double *work, Failure *failure);

/* bᵀ A⁻¹ b, to a relative error of about tolerance². work: [rows]. */
double spd_energy(SpdSolver *solver, const double *b, double *work, double tolerance, Failure *failure);

const Sliced *spd_matrix(const SpdSolver *solver);
