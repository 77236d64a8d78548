/* The spectral solution at one resolution, marching beside a run, and the run's error against it. */
#pragma once

#include "reference/common/step_norms.h"
#include "reference/spectral/galerkin.h"
#include "solver/base/monitor.h"
#include "solver/element/norms.h"

typedef struct Level Level;

Level *level_create(const BoxProblem *problem, int index, const Monitor *monitor, Failure *failure);
void level_destroy(Level *level);

/* A step of the run as cosine moments, of at least the level's modes. */
typedef struct {
    double start, end;
    const Modes *modes;
    const double *previous, *current; /* [fields][stride] */
    StepNorms norms;
} ModalStep;

/* The error over the step alone. No call may ask for an earlier time than the one before it. */
bool level_error(Level *level, const ModalStep *step, ErrorSquares *error, Failure *failure);

/* The solution's coefficients at t, as [fields][stride]. */
bool level_solution(Level *level, double t, double *coefficients, Failure *failure);
