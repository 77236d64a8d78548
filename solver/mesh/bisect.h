/* Bisection of simplices with marked edges (Arnold, Mukherjee and Pouly 2000), which in 2D is newest-vertex bisection.
 * It works from any conforming mesh, and each cell's descendants fall into finitely many classes of similar shapes. */
#pragma once

#include "solver/mesh/mesh.h"

/* The edge to be halved joins nodes[0] and nodes[1], and child i keeps nodes[i]. */
typedef struct {
    int nodes[MAX_CORNERS];
    int peaks[2]; /* in 3D: in the face that child i inherits whole, the node opposite the marked edge */
    bool is_flagged;
    int children; /* the first of two consecutive simplices, or 0 */
    int middle;   /* the node that the children share */
} MarkedSimplex;

typedef struct {
    Point point;
    int older;   /* a midpoint's edge has this lower node */
    int first;   /* the first midpoint of an edge whose higher node this is, or 0 */
    int next;    /* the next midpoint with the same higher node, or 0 */
    int touched; /* the last sweep in which an edge of this node was halved */
} BisectionNode;

/* The first nodes and simplices are those of the mesh. The arrays are owned, and move as they grow. */
typedef struct {
    int dimension;
    int sweep;
    int node_count, node_capacity;
    BisectionNode *nodes;
    int count, capacity;
    MarkedSimplex *simplices;
} Bisection;

/* Marks the longest edge of every cell and face. Release the bisection whether or not this succeeds. */
bool bisection_start(Bisection *bisection, const Mesh *mesh, Failure *failure);
void bisection_release(Bisection *bisection);

/* Halves a simplex that has no children. */
bool bisection_split(Bisection *bisection, int simplex, Failure *failure);

/* Halves as few further simplices as will leave no node hanging. */
bool bisection_close(Bisection *bisection, Failure *failure);
