/* Measures steps against the exact solution on one mesh: a step's own, or a uniform refinement of it. */
#pragma once

#include "solver/element/norms.h"
#include "solver/march/trajectory.h"

typedef struct ErrorIntegrator ErrorIntegrator;

/* Retains the mesh. */
ErrorIntegrator *integrator_create(const Problem *problem, Mesh *mesh, Failure *failure);

/* Destroys its finer integrators too. Accepts NULL. */
void integrator_destroy(ErrorIntegrator *integrator);

const Mesh *integrator_mesh(const ErrorIntegrator *integrator);

/* Takes a step on the integrator's mesh, which must hold until the last measurement of it. */
void integrator_load(ErrorIntegrator *integrator, const Step *step);

/* The integrator on the mesh refined once, with the same step loaded. It belongs to this one. */
ErrorIntegrator *integrator_finer(ErrorIntegrator *integrator, Failure *failure);
void integrator_drop_finer(ErrorIntegrator *integrator);

typedef struct {
    ErrorSquares error;
    double rounding;       /* a square below this, or below it times τ^±1 for an integral, is not error but noise */
    bool is_rough_in_time; /* the integrals over time did not settle */
} Measurement;

bool integrator_measure(ErrorIntegrator *integrator, Measurement *measurement, Failure *failure);

/* cells: [cell_count] ‖e_u‖²_H1 + ‖e_w‖²_L2 at the end of the step. */
void integrator_local_error(const ErrorIntegrator *integrator, double *cells);
