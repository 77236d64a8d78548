/* A curved mesh as it looks along an axis: flat triangles, of which the later cover the earlier. A surface that hides a
 * part of itself is shown from behind too, to the right of it. A cable is a ribbon. */
#pragma once

#include "solver/mesh/mesh.h"

/* The arrays are owned. */
typedef struct {
    int point_count, cell_count;
    double *points; /* [point_count][2] the two other coordinates, in order */
    int *nodes;     /* [point_count] the mesh's node that each shows */
    int *cells;     /* [cell_count][3] */
    bool has_back;
} View;

/* Release it also after a failure. */
bool view_of_mesh(const Mesh *mesh, int axis, View *view, Failure *failure);
void view_release(View *view);
