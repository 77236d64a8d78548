/* Solves with mass + shift · stiffness, in P1 or P2, for the few shifts that are in use. A shift is served by iteration
 * until it has come up often enough to pay for a factorisation. */
#pragma once

#include "solver/base/archive.h"
#include "solver/transport/enriched.h"

/* Of iterative solves. A stage is of the size of a step's increment, and the error to be measured can be a thousandth
 * of that. */
#define SOLVE_TOLERANCE 1e-5

typedef struct Systems Systems;

/* The enriched problem must outlive it. */
Systems *systems_create(const Enriched *enriched, Failure *failure);
void systems_destroy(Systems *systems);

/* Chooses the shift for the solves that follow. */
void systems_select(Systems *systems, double shift);

bool systems_solve(Systems *systems, Degree degree, const double *b, double *x, Failure *failure);

/* Saves or restores which shifts were used how often, since that decides the bits of later solves. */
void systems_persist(Systems *systems, Archive *archive);
