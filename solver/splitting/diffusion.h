/* ∂t u = div(M∇u) over one step, with the scheme's own mass matrix: by implicit Euler, or at order 2 by the L-stable
 * two-stage SDIRK method, which like Euler's damps the roughest modes at any step. */
#pragma once

#include "solver/march/scheme.h"

typedef struct Diffusion Diffusion;

/* masses: [node] ∫φ_i. They and the space must outlive it. */
Diffusion *diffusion_create(const Space *space, const double *masses, Mass mass, int order, Failure *failure);
void diffusion_destroy(Diffusion *diffusion);

/* From `before` at t − tau to `after` at t; both are [node]. */
bool diffusion_step(Diffusion *diffusion, double t, double tau, const double *before, double *after, Failure *failure);

void diffusion_persist(Diffusion *diffusion, Archive *archive);
