/* The equations of one implicit Euler step, in the increment d = (u, w)ⁿ − (u, w)ⁿ⁻¹,
 *     F(d) = mass d/τ + K (uⁿ⁻¹ + d_u) − boundary flux + reaction load = 0,
 * and the solver of their linearisation F(d) + F′(d) δ = 0. Rows are scaled so that the Euclidean norm of a residual is
 * about a bound on the H1 × L2 norm of the update that it causes, with each field over its scale. */
#pragma once

#include "solver/base/archive.h"
#include "solver/element/space.h"

typedef struct OperatorState NewtonSystem;

NewtonSystem *system_create(const Space *space, Failure *failure);
void system_destroy(NewtonSystem *system);

/* Sets τ. A new one costs a new preconditioner. */
bool system_prepare(NewtonSystem *system, double tau, Failure *failure);

/* For the step that ends at t; uⁿ⁻¹ is previous[node][0] + carry[node]. */
void system_begin_step(NewtonSystem *system, double t, const double *previous, const double *carry);

/* Linearises at `state`, and gives the residual's norm at δ = guess. `total` is the state's increment plus the guess.
 * NULL stands for zero. The state must hold until the solve. */
double system_linearise(NewtonSystem *system, const double *state, const double *guess, const double *total);

/* Records a relative change of the Jacobian. The preconditioner is formed anew once the changes add up. */
void system_moved(NewtonSystem *system, double share);

/* Improves `update`, which holds the guess if there was one, down to a residual of `target`, and gives the multigrid
 * cycles. With `may_trust`, the result goes unchecked when recent checks have shown that much accuracy. */
int system_solve(NewtonSystem *system, double *update, double target, bool may_trust, Failure *failure);

void system_persist(NewtonSystem *system, Archive *archive);
