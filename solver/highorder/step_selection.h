/* Chooses the steps of the enriched march, so that its error in time stays a small share of the run's.
 * Their lengths are the run's τ times a power of two, on the run's grid, so that few matrices occur. */
#pragma once

#include "solver/highorder/rosenbrock.h"

/* A plain value. */
typedef struct {
    double end_time;
    double anchor, tau;          /* the run has taken steps of tau on one mesh since the anchor */
    int level;                   /* steps have length tau · 2^level */
    int forced;                  /* consecutive steps that were accepted only because none is shorter */
    double size;                 /* bounds the magnitude of the solution: the initial one plus all increments */
    double ratio;                /* of the run's local error to the increment, in the latest step */
    double own_error, run_error; /* the sums of the two marches' local errors */
} StepSelection;

/* From now on the run's steps have this length. */
void selection_restart(StepSelection *selection, double t, double tau);

/* Continues the P2 curve by one accepted step. `error` is the largest L2 norm of the run's error so far.
 * A failure of kind FAILURE_COMPUTE means that no step is short enough. */
bool selection_advance(StepSelection *selection, Stepper *stepper, Curve *curve, double error, Failure *failure);

/* The march's error in time, relative to the run's. It is that of the embedded method, and so on the high side. */
static inline double selection_doubt(const StepSelection *selection) {
    return selection->run_error > 0 ? selection->own_error / selection->run_error : 0;
}
