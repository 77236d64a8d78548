/* A forest with all that is set up to compute on it. */
#pragma once

#include "solver/march/scheme.h"
#include "solver/mesh/forest.h"

/* Everything is owned or retained. */
typedef struct {
    Forest *forest;
    Space *space;
    double *previous, *current; /* [space->size] */
    TimeStepper stepper;        /* without a state until a step is solved here */
    IndicatorWork *indicators;  /* NULL until a step that was solved elsewhere is measured here */
    int references;
} Stage;

Stage *stage_create(Forest *forest, const Problem *problem, Failure *failure);
Stage *stage_retain(Stage *stage);
void stage_release(Stage *stage);

/* The same function on a stage that refines, or is, its own. */
bool stage_prolong(const Stage *coarse, const Stage *fine, const double *coarse_values, double *fine_values,
                   Failure *failure);

/* The L2 projection onto a stage that `fine` refines. */
bool stage_project(const Stage *fine, const Stage *coarse, const double *fine_values, double *coarse_values,
                   Failure *failure);
