/* Moves P1 functions between a forest and a refinement of it. Values are laid out as [node][field]. */
#pragma once

#include "solver/mesh/forest.h"

/* The same function on the fine mesh. */
bool transfer_prolong(const Forest *coarse, const Forest *fine, int fields, const double *coarse_values,
                      double *fine_values, Failure *failure);

/* The transpose: from loads (v, φ_i) on the fine mesh, which are overwritten, to those on the coarse one. */
bool transfer_restrict(const Forest *fine, const Forest *coarse, int fields, double *fine_loads, double *coarse_loads,
                       Failure *failure);
