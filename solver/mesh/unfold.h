/* Lays the cells around each node of a curved mesh out flat, so that vectors along them can be compared. */
#pragma once

#include "solver/mesh/mesh.h"

/* A cell in the fan around one of its corners. A fan is the cells that are joined there by faces of two cells. */
typedef struct {
    int fan;                       /* from 1, and at most the number of these */
    Point axes[MAX_DIMENSION - 1]; /* the fan's orthonormal axes in this cell; the second is zero on a cable */
} FanPlace;

/* [cell_count][dimension + 1]. Release with free(). */
FanPlace *mesh_unfold(const Mesh *mesh, Failure *failure);
