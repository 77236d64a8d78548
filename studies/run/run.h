/* One row of a sweep, from its mesh to its record, with checkpoints on the way. */
#pragma once

#include "results/store/store.h"
#include "solver/adapt/adaptive.h"
#include "studies/run/observer.h"

/* The work of the trajectories, over all adaptive passes. */
typedef struct {
    double seconds;
    double phase_seconds[PHASE_COUNT];
    int64_t steps, newton_iterations, linear_iterations;
} RunWork;

/* The pointers below the monitor are owned. */
typedef struct {
    const RunTask *task;
    bool needs_this_build; /* as in the reference's setup */
    const Monitor *monitor;
    Mesh *mesh;
    Adaptive *adaptive; /* or NULL */
    Trajectory trajectory;
    Observers *observers; /* NULL during a trial pass */
    RunWork effort;
    ReferenceVerdict verdict; /* its refinements are those of the present meter, until that is judged */
    double next_checkpoint;   /* on clock_seconds */
} Run;

/* Takes a run that is set up to its monitor to its end, from its checkpoint if it has one. When the monitor
 * asks to stop, it leaves a checkpoint. Release the run in any case. */
bool run_compute(Run *run, Failure *failure);

/* Once the run is stored. */
void run_forget_checkpoint(const Run *run);

void run_release(Run *run);

/* Stores a finished run. Threads may call it at once. A run that missed its target is stored, and then is a failure. */
bool run_store(Run *run, Store *store, Failure *failure);
