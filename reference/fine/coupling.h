/* The products of a run's hat functions ψ_i with the reference's φ_j. */
#pragma once

#include "reference/fine/overlap.h"

/* Owned, and on one pattern: a row for each node of the run, a column for each of the reference. */
typedef struct {
    Sparse *mass;      /* (φ_j, ψ_i) */
    Sparse *laplacian; /* (∇φ_j, ∇ψ_i) */
} Coupling;

/* Into a zeroed coupling, which must be released even on failure. */
bool coupling_init(Coupling *coupling, const Overlap *overlap, Failure *failure);
void coupling_release(Coupling *coupling);

/* loads += factor × (v, φ_j) for a function v of the run. */
void coupling_add_loads(const Coupling *coupling, double factor, const double *v, double *loads);

/* out[r] = matrix × in[r] for vectors that lie one after another. For a matrix that maps constants to zero,
 * `by_differences` keeps the rounding of its entries from turning a large mean into a false gradient. */
void apply_to_each(const Sparse *matrix, bool by_differences, int count, const double *in, double *out);
