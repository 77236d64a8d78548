/* Quadrature on the faces of cells, and the flux that an exact solution prescribes on the boundary. */
#pragma once

#include "solver/element/space.h"
#include "solver/element/tensor.h"

enum { FACE_DEGREE = 9 }; /* 25 points on a triangle */

/* Conormals M ν at a rule's points, which lie between the face's `nodes` in that order. Where M varies, it is taken
 * just inside the cell: a formula that switches on the face then gives each side its own. `points` receives them. */
void side_conormals(TensorReader *reader, Side side, const int *nodes, const Quadrature *rule, Point normal,
                    QuadraturePoint *points, Point *conormals);

/* The nodes of a side, in the cell's order. */
void side_nodes(const Mesh *mesh, Side side, int nodes[MAX_DIMENSION]);

/* The flux M∇u·ν that an exact solution u prescribes, on one side of the boundary after another. Set the first three
 * fields and zero the rest. Without a rule there are no sides.
 * Where the problem has cell sources, every side of every cell comes, and after a cell's sides its inside, with
 * −div(M∇u) for the flux and another rule. Together they make the load (M∇u, ∇φ). */
typedef struct {
    TensorReader reader;
    const Quadrature *rule;
    double t;
    Side next; /* at which the search goes on; the inside follows the last corner */
    int cell;
    const Quadrature *side_rule;
    QuadraturePoint points[MAX_TENSOR_POINTS]; /* [rule->count] in the cell; their weights sum to the side's measure */
    double fluxes[MAX_TENSOR_POINTS];          /* [rule->count] */
} BoundaryFlux;

bool boundary_flux_next(BoundaryFlux *flux);

/* Subtracts the loads ∫ M∇u·ν φ_i over the boundary at time t from loads[node]. */
void boundary_subtract_loads(const Space *space, const Quadrature *rule, double t, double *loads);

/* Whether the exact solution's flux through this side is a load. */
static inline bool side_is_prescribed(const Problem *problem, const Mesh *mesh, Side side) {
    return problem->has_cell_sources ||
           (problem->has_exact && mesh->neighbours[side.cell * (mesh->dimension + 1) + side.corner] < 0);
}

/* ‖Σ M∇u_h·ν‖² over all the sides of a face, less any prescribed flux, for the nodal values u_h. */
double face_jump_squared(const Space *space, const Quadrature *rule, Side side, double t, const double *values);
