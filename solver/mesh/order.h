/* An order of the cells in which neighbours in space are mostly near each other. */
#pragma once

#include "solver/mesh/mesh.h"

/* [cell_count] cell numbers along Hilbert's curve, if asked region by region. Release with free(). */
int *mesh_curve_order(const Mesh *mesh, bool by_region, Failure *failure);
