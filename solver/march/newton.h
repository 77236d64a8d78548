/* One implicit Euler step, solved by Newton's method on the coupled system with the increment as the unknown. */
#pragma once

#include "solver/base/archive.h"
#include "solver/indicators/indicators.h"

enum { MAX_NEWTON_ITERATIONS = 50 };

typedef enum {
    STOP_UPDATE,     /* (‖δu‖²_H1 + ‖δw‖²_L2)^½ ≤ tol */
    STOP_INDICATOR,  /* γ ≤ σ η */
    STOP_ITERATIONS, /* a fixed number */
} StopRule;

typedef struct {
    StopRule rule;
    double tol;
    double sigma;
    int iterations;
} NewtonSettings;

/* Divergence and NaN are not outcomes but failures, of kind FAILURE_COMPUTE. */
typedef enum {
    NEWTON_CONVERGED, /* the rule on tol or σ was met */
    NEWTON_COUNTED,   /* the fixed number of iterations was made */
    NEWTON_STAGNATED, /* the updates are rounding, and the rule cannot be met */
} NewtonOutcome;

typedef struct {
    double update; /* (‖δu‖²_H1 + ‖δw‖²_L2)^½ */
    double gamma;  /* NaN unless it was evaluated */
    double error;  /* the distance to the last iterate, in the update's norm; NaN unless traced */
    int linear_iterations;
} NewtonIterate;

typedef struct {
    NewtonOutcome outcome;
    int count;
    NewtonIterate iterates[MAX_NEWTON_ITERATIONS];
} NewtonHistory;

typedef enum { PHASE_SETUP, PHASE_ASSEMBLY, PHASE_LINEAR_SOLVE, PHASE_INDICATORS, PHASE_COUNT } Phase;

const char *phase_name(Phase phase);

typedef struct {
    double t; /* at the end of the step */
    double tau;
    const double *previous; /* nodal values at t − tau, which Newton starts from */
    bool wants_indicators;
    bool traced; /* solve every linear system to rounding, and record γ and the error of every iterate */
} NewtonTask;

/* Its arrays belong to the solver and hold until its next step. */
typedef struct {
    const double *current;
    const double *update; /* the last one */
    NewtonHistory history;
    Indicators indicators; /* zero unless wanted */
    double seconds[PHASE_COUNT];
} NewtonResult;

typedef struct Newton Newton;

/* The space must outlive the solver. Steps may come in any order and with any tau; consecutive equal steps are
 * cheaper, because they give the linear solver its first guess. */
Newton *newton_create(const Space *space, const NewtonSettings *settings, Failure *failure);
void newton_destroy(Newton *newton);

bool newton_step(Newton *newton, const NewtonTask *task, NewtonResult *result, Failure *failure);

/* Saves or restores what the solver carries from step to step. */
bool newton_persist(Newton *newton, Archive *archive, Failure *failure);
