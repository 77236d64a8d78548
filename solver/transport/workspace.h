/* The run on one mesh, and the means to march beside it there. */
#pragma once

#include "solver/highorder/march.h"
#include "solver/mesh/locate.h"
#include "solver/transport/curve_norms.h"

/* Everything is owned. */
typedef struct {
    Stepper *stepper;
    Enriched *enriched; /* the stepper's */
    CurveNorms *norms;
    Curve run; /* u_h in its latest step */
} Workspace;

/* The run's curve has no length, and its values are `nodal`. On failure too, workspace_release frees what it holds. */
bool workspace_prepare(Workspace *work, const Space *space, double t, const double *nodal, Failure *failure);
void workspace_release(Workspace *work);

/* Continues the run's curve to these nodal values at time t. */
void workspace_continue(Workspace *work, double t, const double *nodal);

/* Gives a march this workspace's stepper, and a curve of no length at the end of the run's. */
bool workspace_host(const Workspace *work, HighOrderMarch *march, Failure *failure);

/* Ends a curve at the end of the run's, and takes its length away. */
void workspace_cut(const Workspace *work, Curve *curve);

/* Cuts curves of one workspace, and replaces them by their values on the mesh of another. */
bool workspace_move(const Workspace *from, const Workspace *to, int count, Curve *const *curves, Failure *failure);

/* u of a curve, at the end of the run's. */
double workspace_value(const Workspace *work, const Curve *curve, const Location *location);

/* Whether a march's curve is used up at time t of the run's step. */
static inline bool workspace_needs_step(const Workspace *work, const Curve *curve, double t) {
    return curve->end <= t + SAME_TIME * (work->run.end - work->run.start);
}

/* The end of the stretch that the run's step and a march's curve have in common. */
static inline double workspace_stretch_end(const Workspace *work, const Curve *curve) {
    return curve->end < work->run.end - SAME_TIME * (work->run.end - work->run.start) ? curve->end : work->run.end;
}
