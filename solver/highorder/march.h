/* A solver of the problem in its own right: P2 in space, order 3 in time, with steps that it selects itself.
 * Its accuracy is set against a plain scheme with steps τ: its error in time stays a small share of that scheme's.
 * Its steps are τ times a power of two, on τ's grid, so that few matrices occur. */
#pragma once

#include "solver/highorder/rosenbrock.h"

/* A plain value. Start it with the end time and the order, and the rest zero. */
typedef struct {
    double end_time;
    int order;                   /* in time, of the plain scheme */
    double anchor, tau;          /* its steps end at anchor + n tau */
    int level;                   /* our steps have length tau · 2^level */
    int forced;                  /* consecutive steps that were accepted only because none is shorter */
    double size;                 /* bounds the magnitude of the solution: the initial one plus all increments */
    double ratio;                /* of the plain scheme's local error to the increment, in the latest step */
    double own_error, run_error; /* the sums of our local errors and of the plain scheme's */
} StepSelection;

typedef struct {
    Stepper *stepper; /* not owned; marches on one mesh may share it */
    Curve curve;      /* owned: the latest step */
    StepSelection selection;
} HighOrderMarch;

/* Starts from the problem's initial data, with a curve that curve_create made. `missed` is enriched_initial's. */
bool highorder_start(HighOrderMarch *march, double *missed, Failure *failure);

/* From t on the plain scheme's steps have this length. Comes before the first step, and with each new mesh. */
void highorder_set_tau(HighOrderMarch *march, double t, double tau);

/* Continues the curve by one accepted step. `error` is an L2 norm of which a small share may be committed over the
 * whole time, besides; or 0. A failure of kind FAILURE_COMPUTE means that no step is short enough. */
bool highorder_advance(HighOrderMarch *march, double error, Failure *failure);

/* The error in time, relative to the plain scheme's. It is that of the embedded method, and so on the high side. */
static inline double highorder_doubt(const HighOrderMarch *march) {
    return march->selection.run_error > 0 ? march->selection.own_error / march->selection.run_error : 0;
}
