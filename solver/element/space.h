/* Continuous P1 elements on one mesh. Nodal values are laid out as [node][field], with u as field 0. */
#pragma once

#include "solver/algebra/sliced.h"
#include "solver/mesh/mesh.h"
#include "solver/problem/problem.h"

typedef struct Blocks Blocks;

/* The three matrices are owned and have one pattern. */
typedef struct {
    Mesh *mesh; /* retained */
    const Problem *problem;
    int size;          /* node_count × fields */
    Sparse *mass;      /* (φ_j, φ_i) */
    Sparse *laplacian; /* (∇φ_j, ∇φ_i) */
    Sparse *stiffness; /* (M∇φ_j, ∇φ_i) */
    struct {
        Sliced *mass, *laplacian, *stiffness;
    } sliced;       /* owned: the same matrices as the kernels read them */
    Blocks *blocks; /* owned: the cells as the kernels read them */
} Space;

Space *space_create(Mesh *mesh, const Problem *problem, Failure *failure);
void space_destroy(Space *space);

/* Replaces loads (v, φ_i), laid out as nodal values, by the L2 projection of v. */
bool space_project(const Space *space, double *values, Failure *failure);

/* The L2 projection of the initial data, and the squared L2 norm, over all fields, of what it misses. */
bool space_project_initial(const Space *space, double *values, double *error_squared, Failure *failure);

typedef struct {
    double u, w;
} InitialError;

/* [cell_count] the squared L2 norms of initial data − values, by a rule of at most degree 13. Release with free(). */
InitialError *space_initial_errors(const Space *space, const double *values, int degree, Failure *failure);

typedef struct {
    double u, w; /* squared L2 norms; w sums over the states */
    double gradient;
    double scaled_w; /* with each state over its scale */
} SquaredNorms;

/* values: [node][fields], which may be u alone. */
SquaredNorms space_norms_of(const Space *space, const double *values, int fields, bool with_gradient);

static inline SquaredNorms space_norms(const Space *space, const double *values) {
    return space_norms_of(space, values, space->problem->fields, true);
}
