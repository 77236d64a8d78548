/* Coarsening by smoothed aggregation (Vaněk, Mandel and Brezina, 1996). */
#pragma once

#include "solver/algebra/sparse.h"

/* The prolongation from aggregates of strongly coupled rows. It has no columns when smoothing alone will do. */
Sparse *aggregate_prolongation(const Sparse *matrix, Failure *failure);
