/* The inside of a Transport, which transport.c advances and report.c reads. */
#pragma once

#include "solver/highorder/march.h"
#include "solver/march/companion.h"
#include "solver/transport/curve_norms.h"
#include "solver/transport/transport.h"

/* All that belongs to one mesh; owned. A curve that is not needed has no vectors. */
typedef struct {
    Stepper *stepper;
    Enriched *enriched; /* the stepper's */
    CurveNorms *norms;
    HighOrderMarch best; /* u_h + e */
    Curve run;           /* u_h */
    Curve semi;          /* for the split: P1, and of order 3 in time */
    Curve converged;     /* for the split: the run with Newton converged, less u_h */
} Workspace;

/* Sums over the run; a plain value. */
typedef struct {
    ErrorSquares whole, space, time, linearisation;
    double negligible_gamma; /* Σ τ γ² of the steps before Newton's error was worth following */
    double initial_missed;   /* the error² that comes of the initial data that P2 cannot hold */
    double residual;         /* Σ τ (eta_cell² + eta_face²), which weights the samples of the saturation */
    double sampled_residual, sampled_time; /* at the latest sample */
    double saturation;                     /* Σ weight × sample */
    bool is_lost;                          /* the march could not go on */
    double t;                              /* how far it came */
} Tally;

struct Transport {
    const Problem *problem;
    bool wants_split;
    Workspace work;
    Companion *converged; /* owned; NULL while Newton's error is negligible */
    Tally tally;
};
