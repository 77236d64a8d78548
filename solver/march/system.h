/* The equations of one implicit Euler step, in the increment d = (u, w)ⁿ − (u, w)ⁿ⁻¹:
 *     F(d) = mass d/τ + K (uⁿ⁻¹ + d_u) − boundary flux + reaction load = 0,
 * their Jacobian, and a preconditioned Krylov solver for it. Rows are scaled so that the Euclidean norm of a residual
 * is about a bound on the H1 × L2 norm of the update that it causes. */
#pragma once

#include "solver/base/archive.h"
#include "solver/element/space.h"

typedef struct OperatorState System;

System *system_create(const Space *space, Failure *failure);
void system_destroy(System *system);

/* Sets τ, and builds the preconditioner if it does not suit it. */
bool system_prepare(System *system, double tau, Failure *failure);

/* For the step that ends at t; uⁿ⁻¹ is previous[node][0] + carry[node]. */
void system_begin_step(System *system, double t, const double *previous, const double *carry);

/* Assembles the reaction load, and if asked the Jacobian, at the nodal values `state`. Both stay until replaced. */
void system_assemble(System *system, const double *state, bool with_jacobian);

/* Forms −F(increment) with the load last assembled, and gives its norm. NULL stands for a zero increment. */
double system_residual(System *system, const double *increment);

/* Solves Jacobian · update = −F down to a residual of `target`. Gives the iterations, or -1. */
int system_solve(System *system, double *update, bool has_guess, double target, Failure *failure);

bool system_persist(System *system, Archive *archive, Failure *failure);
