/* One pass of an adaptive run: a trajectory under given tolerances, watched by `transport`. */
#pragma once

#include "solver/adapt/schedule.h"
#include "solver/adapt/tolerances.h"

/* What a pass has come to so far. It holds no pointers. */
typedef struct {
    PassOutcome outcome; /* its tolerances are set before the pass */
    AdaptPass summary;
    TransportReport report;
    bool wants_split; /* of the error by cause; set before the pass */
    bool met_node_limit, met_tau_limit;
    bool is_complete;
} PassTally;

/* What the passes of a run share. The arrays are owned and the mesh is retained. */
typedef struct {
    Mesh *roots;
    const Problem *problem;
    AdaptSettings settings;
    double target; /* in the full norm; a relative one is converted anew after each pass */
    int gradings;  /* how often the roots have been refined towards rough data */
    Landing *landings;
    int number; /* of the pass that is due, from 1 */
    PassTally tally;
    Transport *transport; /* of the pass under way, which owns it */
    int rejection_count, rejection_capacity;
    Rejection *rejections;
} PassContext;

/* The pass adds to the context's tally and rejections. */
Trajectory pass_trajectory(PassContext *context, Failure *failure);
