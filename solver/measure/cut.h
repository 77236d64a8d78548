/* The triangles in which a plane cuts a mesh of tetrahedra. */
#pragma once

#include "solver/mesh/edges.h"
#include "solver/mesh/mesh.h"

/* The arrays are owned. Triangles share their points, and none is given twice. */
typedef struct {
    EdgeTable points; /* each is on the edge between two nodes, or is a node that lies in the plane */
    int triangle_count, capacity;
    int *triangles; /* [triangle_count][3] */
} PlaneCut;

/* The plane is x[axis] = position. Release the cut after a failure too. */
bool cut_mesh(const Mesh *mesh, int axis, double position, PlaneCut *cut, Failure *failure);
void cut_release(PlaneCut *cut);
