/* The norm of H1*: ‖v‖²_* = (v, z), where (∇z, ∇φ) + (z, φ) = (v, φ) for every φ in P1. */
#pragma once

#include "solver/algebra/sparse.h"

typedef struct DualNorm DualNorm;

/* The matrices are P1's; `mass` must outlive the norm. */
DualNorm *dual_norm_create(const Sparse *mass, const Sparse *laplacian, int dimension, Failure *failure);
void dual_norm_destroy(DualNorm *norm);

/* From the loads (v, φ_i). A failure is recorded. */
double dual_norm_squared(DualNorm *norm, const double *loads, Failure *failure);
