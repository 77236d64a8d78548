/* A computed solution as a stream of steps. */
#pragma once

#include "solver/march/scheme.h"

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
