/* ∂t u = div(M∇u) over one step, with the scheme's own mass matrix: by implicit Euler, or at order 2 by the L-stable
 * two-stage SDIRK method, which like Euler's damps the roughest modes at any step. */
#pragma once

#include "solver/element/quadratic.h"
#include "solver/march/scheme.h"

typedef struct Diffusion Diffusion;

/* Nothing here is owned, and all of it outlives the diffusion. */
typedef struct {
    int dimension;
    const Sparse *mass, *stiffness; /* on one pattern */
    const Sliced *fast_mass;        /* NULL for the lumped mass, diag(masses) */
    const double *masses;           /* [node] */
    double share;                   /* the mass matrix in use is at least this times diag(masses) */
    const Space *with_flux;         /* whose problem prescribes a flux through the boundary; or NULL */
    const Quadratic *quadratic;     /* whose matrices these are; NULL for P1 */
} DiffusionMatrices;

Diffusion *diffusion_create(const DiffusionMatrices *matrices, int order, Failure *failure);
void diffusion_destroy(Diffusion *diffusion);

/* From `before` at t − tau to `after` at t; both are [node]. */
bool diffusion_step(Diffusion *diffusion, double t, double tau, const double *before, double *after, Failure *failure);

void diffusion_persist(Diffusion *diffusion, Archive *archive);
