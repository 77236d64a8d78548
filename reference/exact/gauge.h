/* Measures steps against the exact solution on one mesh: a step's own, or a uniform refinement of it. */
#pragma once

#include "solver/estimate/norms.h"
#include "solver/march/trajectory.h"

typedef struct Gauge Gauge;

/* Retains the mesh. */
Gauge *gauge_create(const Problem *problem, Mesh *mesh, Failure *failure);

/* Destroys its finer gauges too. Accepts NULL. */
void gauge_destroy(Gauge *gauge);

const Mesh *gauge_mesh(const Gauge *gauge);

/* Takes a step on the gauge's mesh, which must hold until the last measurement of it. */
void gauge_load(Gauge *gauge, const Step *step);

/* The gauge on the mesh refined once, with the same step loaded. It belongs to this one. */
Gauge *gauge_finer(Gauge *gauge, Failure *failure);
void gauge_drop_finer(Gauge *gauge);

typedef struct {
    ErrorSquares error;
    double rounding;       /* a square below this, or below it times τ^±1 for an integral, is not error but noise */
    bool is_rough_in_time; /* the integrals over time did not settle */
} Measurement;

bool gauge_measure(Gauge *gauge, Measurement *measurement, Failure *failure);

/* cells: [cell_count] ‖e_u‖²_H1 + ‖e_w‖²_L2 at the end of the step. */
void gauge_local_error(const Gauge *gauge, double *cells);
