/* The Riesz map of H1 in the reference's space: (∇z, ∇φ) + (z, φ) = load(φ) for all φ. */
#pragma once

#include "solver/algebra/spd.h"
#include "solver/element/space.h"

/* The relative accuracy of a solve. */
static const double RIESZ_TOLERANCE = 1e-12;

/* Starts zeroed but for the space; the rest is owned, and made when first needed. */
typedef struct {
    const Space *space;
    Sparse *matrix;
    SpdSolver *solver;
} Riesz;

bool riesz_solve(Riesz *riesz, const double *loads, double *z, Failure *failure);
void riesz_release(Riesz *riesz);
