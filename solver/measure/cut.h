/* The triangles in which a plane cuts a mesh of tetrahedra. */
#pragma once

#include "solver/mesh/mesh.h"

/* A point of the cut: on the edge between two nodes, or twice the node that lies in the plane. */
typedef struct {
    int nodes[2];
    double share; /* of the way from the first to the second */
} CutPoint;

/* The arrays are owned. Triangles share their points, and none is given twice. */
typedef struct {
    int point_count;
    int triangle_count;
    CutPoint *points; /* [point_count] */
    int *triangles;   /* [triangle_count][3] */
} Cut;

/* The plane is x[axis] = position. Release the cut after a failure too. */
bool cut_mesh(const Mesh *mesh, int axis, double position, Cut *cut, Failure *failure);
void cut_release(Cut *cut);
