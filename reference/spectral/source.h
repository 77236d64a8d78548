/* The problem's data as cosines. Unlike the solution, the data may have kinks and jumps, so they get finer grids. */
#pragma once

#include "reference/spectral/galerkin.h"
#include "reference/spectral/grid.h"

bool source_project_initial(const BoxProblem *problem, const Modes *modes, double *coefficients, Failure *failure);

/* What `grid` misses of the projection of a stimulus between two times. It is zero when the reaction's variation in
 * space changes with the time or the state. */
bool source_correction(const BoxProblem *problem, Grid *grid, double start, double end, double *correction,
                       Failure *failure);

/* The first level whose grid sees the initial data and the stimulus: below it, two levels could agree by both missing a
 * narrow feature. Fails with FAILURE_INPUT when no level does. */
bool source_first_level(const BoxProblem *problem, int *level, Failure *failure);
