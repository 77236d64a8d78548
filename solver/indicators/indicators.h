/* The residual indicators of one step: space η, time ϑ and linearisation γ. docs/method.md has the formulas. */
#pragma once

#include "solver/element/space.h"

/* A junction of k cells is k faces, each between two of them and with 1/k of its squared jump. */
typedef struct {
    int cells[2];    /* the second is -1 on the boundary */
    double diameter; /* h_E; in 1D, the larger adjacent cell's */
} IndicatorFace;

/* The arrays belong to the IndicatorWork that made them. */
typedef struct {
    double eta_cell_squared, eta_face_squared, eta_ode_squared;
    double eta_converged_squared; /* all three parts, with f and g for f_lin and g_lin and the larger h_K for h_E */
    double theta_squared, gamma_squared;
    int face_count;
    const IndicatorFace *faces; /* [face_count] */
    const double *jumps;        /* [face_count] ‖[M∇u·ν]‖²_E, without h_E */
    const double *residuals; /* [cell_count] ‖(uⁿ − uⁿ⁻¹)/τ − div(M∇uⁿ) + f_lin‖²_K, without h_K² */
    const double *odes;      /* [cell_count] ‖(wⁿ − wⁿ⁻¹)/τ + g_lin‖²_K */
    const double *diameters; /* [cell_count] h_K, not squared */
} Indicators;

typedef struct IndicatorWork IndicatorWork;

/* The space must outlive the work. */
IndicatorWork *indicator_work_create(const Space *space, Failure *failure);
void indicator_work_destroy(IndicatorWork *work);

/* For the step from t − tau to t; `update` is the last Newton update. */
Indicators indicators_compute(IndicatorWork *work, double t, double tau, const double *previous, const double *current,
                              const double *update);

/* η² cell by cell, with half of each interior face for each side. */
void indicators_by_cell(const Indicators *indicators, int cell_count, double *squares);

static inline double indicators_eta_squared(const Indicators *indicators) {
    return indicators->eta_cell_squared + indicators->eta_face_squared + indicators->eta_ode_squared;
}
