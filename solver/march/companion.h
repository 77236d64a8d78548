/* A second run of the same scheme beside a trajectory, on its mesh or on that mesh refined once. It is kept as its
 * difference from the trajectory, which is interpolated when the mesh changes. */
#pragma once

#include "solver/march/trajectory.h"
#include "solver/mesh/refine.h"

/* Everything is owned. */
typedef struct {
    MarchSettings settings;
    bool refines;
    Mesh *base;           /* the trajectory's, retained */
    NodeParents *parents; /* [nodes of the space] when it refines */
    Space *space;
    TimeStepper stepper;
    double *before, *after; /* [space->size] companion − trajectory at the two ends of its latest step */
    double *values;         /* [space->size] work */
} Companion;

/* It starts as the trajectory itself, at any step. */
Companion *companion_create(const MarchSettings *settings, bool refines, Failure *failure);
void companion_destroy(Companion *companion);

/* Moves to the step's mesh. Comes first for every step. */
bool companion_follow(Companion *companion, const Step *step, Failure *failure);

/* At step 0: starts from its own projection of the initial data instead. */
bool companion_project_initial(Companion *companion, const Step *step, Failure *failure);

/* Makes one step, between two fractions of the trajectory's. When it fails, the difference stays as it was. */
bool companion_advance(Companion *companion, const Step *step, double from, double to, Failure *failure);

bool companion_persist(Companion *companion, const Step *step, Archive *archive, Failure *failure);
