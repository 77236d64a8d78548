/* How Newton's method stops, and what it records of a step. */
#pragma once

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
    NEWTON_CYCLED,    /* it goes round a jump of the model; the iterate with the least residual is kept */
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
