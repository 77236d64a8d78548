/* The error from the difference itself, piece by piece. It keeps its digits however small it is, at the cost of a pass
 * over the intersection, or a solve, for each of the reference's steps. */
#pragma once

#include "reference/fine/pairing.h"
#include "solver/mesh/locate.h"

typedef struct {
    bool u;    /* u_l2h1 and u_linf_l2 */
    bool dual; /* ut_l2_dual */
    bool w;    /* w_linf_l2 and wt_l2l2 */
} ErrorParts;

/* Replaces those parts of the error over the step. */
bool direct_error(Pairing *pairing, ErrorParts parts, ErrorSquares *error, Failure *failure);

/* As meter_local_error. The locator is of the reference's mesh, and is needed for `nodes` only. */
bool direct_local_error(Pairing *pairing, const Locator *locator, double *cells, double *nodes, Failure *failure);
