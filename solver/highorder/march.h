/* A solver of the problem in its own right: P2 in space, order 3 in time, with steps that it selects itself.
 * Its accuracy is set against a plain scheme with steps τ: its error in time stays a small share of that scheme's.
 * Its steps are τ times a power of two, on τ's grid, so that few matrices occur. */
#pragma once

#include "solver/highorder/rosenbrock.h"

/* A plain value. Start it with the first three, and the rest zero. */
typedef struct {
    double end_time;
    int order;          /* in time, of the plain scheme */
    int coarsening;     /* each unit of it doubles the steps, and so multiplies the error in time by about 8 */
    double anchor, tau; /* the plain scheme's steps end at anchor + n tau */
    int level;          /* our steps have length tau · 2^(coarsening + level) */
    int taken_level;    /* that of the latest step */
    bool is_pressed;    /* to keep its level for one step, even if that errs a few times more than it should */
    int forced;         /* consecutive steps that were accepted only because none is shorter */
    long steps, next_survey;
    double decay_rate; /* of the fastest state, at the latest survey */
    double size;       /* bounds the magnitude of the solution: the initial one plus all increments */
    double ratio;      /* of the plain scheme's local error to the increment, in the latest step */
    StepManner manner; /* of the latest step */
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

/* Makes the next step's level at least the other's latest, unless that would be unstable. Left to itself, a march that
 * is meant to be coarser can end up with the same steps, and their difference then shows nothing. */
bool highorder_keep_up(HighOrderMarch *march, const HighOrderMarch *other, Failure *failure);

/* Continues the curve by one accepted step. `error` is an L2 norm of which a small share may be committed over the
 * whole time, besides; or 0. A failure of kind FAILURE_COMPUTE means that no step is short enough. */
bool highorder_advance(HighOrderMarch *march, double error, Failure *failure);

/* Starts again from the initial data, and marches to exactly t. The plain scheme's steps must not have changed. */
bool highorder_repeat(HighOrderMarch *march, double t, Failure *failure);
