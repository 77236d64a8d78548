/* The norm of H1*: ‖v‖²_* = (v, z), where the Riesz representative z has (∇z, ∇φ) + (z, φ) = (v, φ) for every φ. */
#pragma once

#include "solver/element/quadratic.h"

/* Set the fields up to `quadratic`, which must outlive it, and zero the rest: that is owned, and made on first use. */
typedef struct {
    const Sparse *mass, *laplacian;
    int dimension;
    const Quadratic *quadratic; /* whose matrices those are; NULL for P1's */
    Sparse *matrix;
    SpdSolver *solver;
    double *work;
} DualNorm;

/* For estimates: the relative error of a squared norm is the square of its tolerance. */
static const double DUAL_ESTIMATE_TOLERANCE = 0.02;

/* Both take the loads (v, φ_i). */
bool dual_norm_solve(DualNorm *norm, const double *loads, double *z, double tolerance, Failure *failure);
double dual_norm_squared(DualNorm *norm, const double *loads, double tolerance, Failure *failure);

void dual_norm_release(DualNorm *norm);
