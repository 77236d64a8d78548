/* Errors that are taken point by point rather than mode by mode. */
#pragma once

#include "reference/spectral/grid.h"
#include "solver/element/norms.h"
#include "solver/march/trajectory.h"

/* The L∞ parts at step 0, against the initial data themselves, to which cosines may converge slowly. */
bool pointwise_initial_error(const Step *step, ErrorSquares *error, Failure *failure);

/* As meter_local_error, against the solution whose values the grid holds. */
bool pointwise_local_error(const Grid *grid, const Step *step, double *cells, double *nodes, Failure *failure);
