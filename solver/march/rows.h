/* The loops over the rows of a step's system. Each takes one share of the nodes, as sliced matrices divide them. */
#pragma once

#include "solver/element/space.h"
#include "solver/march/elimination.h"

/* All arrays are owned. */
typedef struct {
    const Space *space;
    double tau;
    double *load;      /* of the reaction; zero between uses */
    double *diffusion; /* [node] K uⁿ⁻¹ − boundary flux */
    double *masses;    /* [node] the mass matrix's row sums */
    double *scales;    /* [node] times field_scales[field] scales a row */
    double field_scales[MAX_FIELDS];
    bool lifts_rough_modes; /* mass/τ + K is about as large as the lumped mass/τ, or larger */
    Elimination elimination;
    /* [entry][node] the reaction's Jacobian at the nodes, plus 1/τ for the states, with the states eliminated (see
     * nodal.h). Entry 0 is multiplied by the node's mass. */
    double *couplings;
    double *parts;    /* [fields][node] the right-hand sides of the fields' own systems */
    double *unknowns; /* [fields][node] their solutions */
} JacobianRows;

typedef struct {
    void (*diffusion)(const JacobianRows *rows, int share, const double *previous, const double *carry);
    /* y = sign × scaled (mass x/τ + K x_u + load), with the diffusion added if sign is −1. Gives ‖y‖². */
    double (*apply)(const JacobianRows *rows, int share, const double *x, double sign, double *y);
    /* Fills `parts` from a scaled right-hand side, and squares[field] with the scaled squared norm of each. */
    void (*split)(const JacobianRows *rows, int share, const double *b, double *squares);
    /* Forms the update from `unknowns`, and writes or adds it to x. */
    void (*join)(const JacobianRows *rows, int share, double *x, bool adds);
} RowKernels;

SIMD_DECLARE(const RowKernels, row_kernels);

/* Rows of the arrays above are this far apart: whole cache lines. */
static inline long row_pitch(const Space *space) {
    return (long)space->sliced.mass->count * LANES;
}
