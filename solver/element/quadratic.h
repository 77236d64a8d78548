/* Continuous P2 elements with the nodal basis. The unknowns are the mesh's nodes, then the midpoints of its edges. */
#pragma once

#include "solver/algebra/spd.h"
#include "solver/element/tensor.h"
#include "solver/mesh/refine.h"
#include "solver/problem/problem.h"

enum {
    MAX_EDGES = 6,                           /* of a cell */
    MAX_QUADRATIC = MAX_CORNERS + MAX_EDGES, /* unknowns of a cell */
};

static inline int edges_per_cell(int dimension) {
    return dimension * (dimension + 1) / 2;
}

/* The corners at the ends of a cell's edges. */
static const int EDGE_CORNERS[MAX_EDGES][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};

/* What P3 adds on the edge from a to b: λa λb (λa − λb). */
static inline double cubic_bubble(int side, const double *barycentric) {
    const double a = barycentric[EDGE_CORNERS[side][0]], b = barycentric[EDGE_CORNERS[side][1]];
    return a * b * (a - b);
}

/* Everything is owned. The matrices have one pattern. */
typedef struct {
    Mesh *mesh; /* retained */
    int size;
    int per_cell;
    int *unknowns;      /* [cell_count][per_cell] the corners, then the edges 01, 02, 12, 03, 13, 23 */
    NodeParents *edges; /* [size − node_count] */
    Sparse *mass;       /* (φ_j, φ_i) */
    Sparse *laplacian;  /* (∇φ_j, ∇φ_i) */
} Quadratic;

Quadratic *quadratic_create(Mesh *mesh, Failure *failure);
void quadratic_destroy(Quadratic *space);

/* The two parts of quadratic_create: the unknowns alone, and then the two matrices. */
Quadratic *quadratic_number(Mesh *mesh, Failure *failure);
bool quadratic_assemble(Quadratic *space, Failure *failure);

/* tensors: [rule->count] M at the points of a cell, evaluated only once where it does not vary. */
void tensors_of_cell(TensorReader *reader, int cell, const Quadrature *rule, Tensor *tensors);

/* (M∇φ_j, ∇φ_i), on the space's pattern. */
Sparse *quadratic_stiffness(const Quadratic *space, const Problem *problem, Failure *failure);

/* values, gradients: [per_cell]. */
void quadratic_basis(int dimension, const double *barycentric, double *values);
void quadratic_gradients(int dimension, const CellGeometry *geometry, const double *barycentric, Point *gradients);

double quadratic_value(const Quadratic *space, const double *values, int cell, const double *barycentric);

/* The P1 function with the nodal values linear[node · stride], as a P2 function. */
void quadratic_prolong(const Quadratic *space, const double *linear, int stride, double *values);

/* The transpose: from loads (v, φ_i) in P2 to those in P1. */
void quadratic_restrict(const Quadratic *space, const double *loads, double *linear);

/* For a symmetric positive definite matrix on the space's pattern, such as mass + laplacian. With a solver for its P1
 * part, which is borrowed, it is quick to make; with NULL it is made for many solves. */
SpdSolver *quadratic_solver(const Quadratic *space, const Sparse *matrix, SpdSolver *linear, Failure *failure);

/* The same, never factorised: for solves that need only a few digits. */
SpdSolver *quadratic_two_level(const Quadratic *space, const Sparse *matrix, SpdSolver *linear, Failure *failure);
