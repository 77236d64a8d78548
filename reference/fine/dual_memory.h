/* The dual norm, in the reference's space, of the changes of a run over its steps. Each would cost a solve on the
 * reference's mesh, but a change is mostly a combination of earlier ones, whose solves are remembered. */
#pragma once

#include "reference/fine/coupling.h"
#include "reference/fine/window.h"
#include "solver/base/archive.h"

typedef struct DualMemory DualMemory;

/* For functions on a mesh of `nodes` nodes. */
DualMemory *dual_create(int nodes, int fine_nodes, Failure *failure);
void dual_destroy(DualMemory *dual);

/* The squared norm lies between `square` and square + doubt. */
typedef struct {
    double square, doubt;
} DualEstimate;

/* Makes no solve. `mass` is that of the run's mesh. */
DualEstimate dual_estimate(DualMemory *dual, const Sparse *mass, const double *change);

/* Right after an estimate of the same change: removes its doubt with one solve. */
bool dual_settle(DualMemory *dual, const Sparse *mass, const Coupling *coupling, DualNorm *norm, const double *change,
                 DualEstimate *estimate, Failure *failure);

void dual_persist(DualMemory *dual, Archive *archive);
