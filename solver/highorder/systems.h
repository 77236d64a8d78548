/* Solves with mass + shift · stiffness, in P1 or P2, for the few shifts that are in use. */
#pragma once

#include "solver/highorder/enriched.h"

enum { MAX_GUIDES = 5 };

typedef struct Systems Systems;

/* The enriched problem must outlive it. */
Systems *systems_create(const Enriched *enriched, Failure *failure);
void systems_destroy(Systems *systems);

/* Chooses the system for the solves that follow, and forgets the guides. */
bool systems_select(Systems *systems, Degree degree, double shift, Failure *failure);

/* Solves start from the best combination of the guides, of which there may be MAX_GUIDES. The stages of one step are so
 * much alike that this saves most of the iterations. */
void systems_guide(Systems *systems, const double *x);

/* To a residual of `tolerance` times b, which is overwritten. */
bool systems_solve(Systems *systems, double *b, double *x, double tolerance, Failure *failure);
