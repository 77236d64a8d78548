/* Studies of made-up numbers with known laws, put straight into the store, for what reads results.db. */
#pragma once

#include "results/store/store.h"

/* Row r has h = 0.4/2^r and τ = 2h up to T = 2. At T the error's parts are h, h², h/2, h/4 and h/8 times 1, and
 * the estimates 2h (newton), h² (converged) and h/2 (transport). Snapshots show u = x + t y at t = 0, 1 and 2. */
typedef struct {
    const char *name;
    const char *probe; /* NULL for none */
    int dimension;     /* 3 gives slices */
    int row_count;
    int estimator_count; /* up to 3 */
    bool has_reference;
    bool is_adaptive;
    bool is_doubted; /* transport does not trust itself */
    bool is_zero;    /* every error, estimate and value is zero */
    const char *conductivity;
} StoredStudy;

/* Adds the study to SCRATCH/out/results.db. */
void store_made_up(const StoredStudy *study);
