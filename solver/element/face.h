/* Quadrature on the faces of cells, and the flux that an exact solution prescribes on the boundary. */
#pragma once

#include "solver/element/space.h"
#include "solver/element/tensor.h"

enum { FACE_DEGREE = 9 }; /* 25 points on a triangle */

/* A face as one of its cells sees it: the one opposite `corner`. */
typedef struct {
    int cell, corner;
} Side;

/* Conormals M ν at a rule's points, which lie between the face's `nodes` in that order. Where M varies, it is taken
 * just inside the cell: a formula that switches on the face then gives each side its own. `points` receives them. */
void side_conormals(TensorReader *reader, Side side, const int *nodes, const Quadrature *rule, Point normal,
                    QuadraturePoint *points, Point *conormals);

/* The nodes of a side, in the cell's order. */
void side_nodes(const Mesh *mesh, Side side, int nodes[MAX_DIMENSION]);

/* The flux M∇u·ν that an exact solution u prescribes, on one side of the boundary after another. Set the first three
 * fields and zero the rest. Without a rule there are no sides. */
typedef struct {
    TensorReader reader;
    const Quadrature *rule;
    double t;
    int next; /* the place in the mesh's neighbours at which the search goes on */
    int cell;
    QuadraturePoint points[MAX_TENSOR_POINTS]; /* [rule->count] in the cell; their weights sum to the side's measure */
    double fluxes[MAX_TENSOR_POINTS];          /* [rule->count] */
} BoundaryFlux;

bool boundary_flux_next(BoundaryFlux *flux);

/* Subtracts the loads ∫ M∇u·ν φ_i over the boundary at time t from loads[node]. */
void boundary_subtract_loads(const Space *space, const Quadrature *rule, double t, double *loads);

/* ‖M∇(u_h − u)·ν‖² on a side, for the nodal values u_h. */
double boundary_misfit(const Space *space, const Quadrature *rule, Side side, double t, const double *values);
