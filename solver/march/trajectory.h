/* A computed solution as a stream of steps. Estimators, error norms and output read steps, whatever made them. */
#pragma once

#include "solver/march/newton.h"

/* The solution is linear in time from `previous` at t − tau to `current` at t. Both are exactly P1 functions of
 * `space`: when the mesh changes, its mesh refines both of theirs. All pointers hold until the next step, so a reader
 * that keeps work for a mesh retains the mesh and compares addresses.
 * Step 0 is the initial state: tau is 0, previous is current, and the indicators and the history are zero. */
typedef struct {
    int index;
    double t;
    double tau;
    bool is_last;
    int solved_nodes; /* of the mesh that the step was solved on */
    const Space *space;
    const double *previous; /* [space->size] */
    const double *current;  /* [space->size] */
    double initial_error;   /* ‖u0 − u_h⁰‖² + ‖w0 − w_h⁰‖² */
    Indicators indicators;
    NewtonHistory newton;
    double seconds[PHASE_COUNT]; /* spent on this step */
} Step;

typedef struct TrajectoryState TrajectoryState; /* each kind defines its own */

typedef struct {
    /* Gives step 0, then 1, ..., until one is the last; NULL on failure, with the step and the cause. */
    const Step *(*next)(TrajectoryState *state, Failure *failure);
    /* Saves, or restores into a new trajectory. Gives the latest step, of which only the index, the times, the space
     * and `current` are restored; what follows has the bits of an undisturbed run. */
    const Step *(*persist)(TrajectoryState *state, Archive *archive, Failure *failure);
    void (*destroy)(TrajectoryState *state);
} TrajectoryKind;

typedef struct {
    const TrajectoryKind *kind;
    TrajectoryState *state; /* NULL when creating it failed */
} Trajectory;

static inline const Step *trajectory_next(Trajectory trajectory, Failure *failure) {
    return trajectory.kind->next(trajectory.state, failure);
}

static inline const Step *trajectory_persist(Trajectory trajectory, Archive *archive, Failure *failure) {
    return trajectory.kind->persist(trajectory.state, archive, failure);
}

static inline void trajectory_destroy(Trajectory trajectory) {
    if (trajectory.state != NULL) {
        trajectory.kind->destroy(trajectory.state);
    }
}
