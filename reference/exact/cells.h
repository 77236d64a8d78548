/* Integrals of e = exact − computed over the cells of a mesh, at a few instants of a step. */
#pragma once

#include "solver/base/simd.h"
#include "solver/element/quadratic.h"
#include "solver/mesh/quadrature.h"

enum { MAX_EXACT_POINTS = 24 }; /* of the rule on a cell */

enum { OF_U, OF_STATES };

/* Each is an integral over space. The pairs are for u, and for the states together. */
typedef struct {
    double value[2];   /* e² */
    double rate[2];    /* (∂t e)² */
    double product[2]; /* e ∂t e */
    double gradient;   /* |∇e_u|² */
} ErrorIntegrals;

typedef struct {
    double fraction;     /* of the step */
    double *cell_loads;  /* [cell_count][per_cell] out: (∂t e_u, φ_i) in P2; NULL: no time derivative is wanted */
    double *cell_errors; /* [cell_count] out: ‖e_u‖²_H1 + ‖e_w‖²_L2; may be NULL */
} Instant;

typedef struct {
    const Problem *problem;
    const Mesh *mesh;
    const Quadrature *rule;
    const double *basis; /* [rule->count][MAX_QUADRATIC] of P2 */
    double t, tau;
    const double *previous, *current;
    int instant_count;
    const Instant *instants; /* [instant_count] */
} ErrorTask;

/* Adds the cells from `first` up to `end` to sums[instant_count]. */
typedef void ErrorKernel(const ErrorTask *task, int first, int end, ErrorIntegrals *sums);
SIMD_DECLARE(ErrorKernel, exact_integrate_cells);
