/* The integrals over cells in η, ϑ and γ. */
#pragma once

#include "solver/element/blocks.h"
#include "solver/mesh/quadrature.h"

typedef struct {
    const Space *space;
    const Quadrature *rule;
    bool is_cubic;
    /* [block][point][dimension] the drifts of every block, or NULL when each step computes those that it needs. */
    const Lanes *drifts;
    const Lanes *diameters;   /* [block] */
    double *residuals, *odes; /* out: [cell_count] */
    double t, tau;
    const double *previous, *current, *update;
} IndicatorTask;

typedef struct {
    double eta_cell, eta_ode;
    double converged; /* both of those, with f and g for f_lin and g_lin */
    double variation; /* the reaction's part of ϑ² */
    double gamma;
} CellSums;

/* Where M varies, div(M∇u) = Σ_k drift_k (u_k − u_0), with drift_k = (div M)·∇λ_k. drifts: [count][dimension]. */
void block_drifts(const Space *space, int block, int first_lane, int end_lane, const QuadraturePoint *points, int count,
                  Lanes *drifts);

typedef CellSums CellKernel(const IndicatorTask *task, int share);
SIMD_DECLARE(CellKernel, cell_indicators);
