/* Measures steps against the exact solution on one mesh: a step's own, or a uniform refinement of it. */
#pragma once

#include "solver/element/norms.h"
#include "solver/march/trajectory.h"

typedef struct Ruler Ruler;

/* Retains the mesh. */
Ruler *ruler_create(const Problem *problem, Mesh *mesh, Failure *failure);

/* Destroys its finer rulers too. Accepts NULL. */
void ruler_destroy(Ruler *ruler);

const Mesh *ruler_mesh(const Ruler *ruler);

/* Takes a step on the ruler's mesh, which must hold until the last measurement of it. */
void ruler_load(Ruler *ruler, const Step *step);

/* The ruler on the mesh refined once, with the same step loaded. It belongs to this one. */
Ruler *ruler_finer(Ruler *ruler, Failure *failure);
void ruler_drop_finer(Ruler *ruler);

typedef struct {
    ErrorSquares error;
    double rounding;       /* a square below this, or below it times τ^±1 for an integral, is not error but noise */
    bool is_rough_in_time; /* the integrals over time did not settle */
} Measurement;

bool ruler_measure(Ruler *ruler, Measurement *measurement, Failure *failure);

/* cells: [cell_count] ‖e_u‖²_H1 + ‖e_w‖²_L2 at the end of the step. */
void ruler_local_error(const Ruler *ruler, double *cells);
