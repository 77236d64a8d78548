/* Meshes of the box (0, size): an interval, a square or a cube. */
#pragma once

#include "solver/mesh/mesh.h"

typedef enum {
    PATTERN_CROSSED,     /* each square cut into four by both diagonals */
    PATTERN_DIAGONAL,    /* each square cut from lower left to upper right */
    PATTERN_ALTERNATING, /* by one diagonal and the other, as on a chequerboard; the upper left square by the falling
                            one */
} Pattern;

typedef struct {
    int dimension;
    Point size;
    Pattern pattern; /* in 2D; a cube is cut into the six tetrahedra around its diagonal */
} Box;

/* Divisions along an axis: size/h, rounded up unless it is a whole number to within rounding. */
double box_divisions(const Box *box, int axis, double h);

/* Counts without allocating, so that limits can be checked first. */
double box_node_count(const Box *box, double h);

/* Nodes and cells are numbered row by row, so that neighbours in the mesh are near in memory. */
Mesh *box_mesh(const Box *box, double h, Failure *failure);
