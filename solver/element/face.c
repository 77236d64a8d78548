#include "solver/element/face.h"

#include "solver/mesh/linear.h"

#include <stddef.h>

/* In cell heights: well above the rounding of a position, well below the digits that matter. */
static const double INSIDE = 1e-11;

void side_nodes(const Mesh *mesh, Side side, int nodes[MAX_DIMENSION]) {
    for (int i = 0; i < mesh->dimension; i++) {
        nodes[i] = mesh_cell(mesh, side.cell)[i + (i >= side.corner)];
    }
}

void side_conormals(TensorReader *reader, Side side, const int *nodes, const Quadrature *rule, Point normal,
                    QuadraturePoint *points, Point *conormals) {
    const int dimension = reader->mesh->dimension;
    const int *cell_nodes = mesh_cell(reader->mesh, side.cell);
    for (int q = 0; q < rule->count; q++) {
        points[q] = (QuadraturePoint){.weight = rule->points[q].weight};
        points[q].barycentric[side.corner] = INSIDE;
        for (int corner = 0; corner <= dimension; corner++) {
            for (int i = 0; i < dimension; i++) {
                points[q].barycentric[corner] +=
                    cell_nodes[corner] == nodes[i] ? (1 - INSIDE) * rule->points[q].barycentric[i] : 0;
            }
        }
    }
    Tensor tensors[MAX_TENSOR_POINTS];
    const bool varies = tensor_varies(reader, side.cell);
    if (varies) {
        tensor_at(reader, side.cell, points, rule->count, tensors, NULL);
    } else {
        tensors[0] = tensor_mean(reader, side.cell, NULL);
    }
    for (int q = 0; q < rule->count; q++) {
        conormals[q] = tensor_apply(&tensors[varies ? q : 0], normal);
    }
}

/* M (∇u − gradient)·ν at the rule's points on a side, for the exact u. */
static void evaluate_side(BoundaryFlux *flux, Side side, Point gradient) {
    const Mesh *mesh = flux->reader.mesh;
    const int count = flux->rule->count;
    const FaceGeometry face = mesh_face_geometry(mesh, side.cell, side.corner);
    int nodes[MAX_DIMENSION] = {0};
    Point conormals[MAX_TENSOR_POINTS];
    double positions[MAX_DIMENSION * MAX_TENSOR_POINTS], gradients[MAX_DIMENSION * MAX_TENSOR_POINTS];
    side_nodes(mesh, side, nodes);
    side_conormals(&flux->reader, side, nodes, flux->rule, face.normal, flux->points, conormals);
    const Points batch = cell_points(mesh, side.cell, flux->points, count, flux->t, positions);
    problem_exact(flux->reader.problem, &batch, NULL, NULL, gradients);
    flux->cell = side.cell;
    for (int q = 0; q < count; q++) {
        flux->points[q].weight *= face.measure;
        flux->fluxes[q] = -point_dot(conormals[q], gradient);
        for (int axis = 0; axis < mesh->dimension; axis++) {
            flux->fluxes[q] += conormals[q].x[axis] * gradients[axis * count + q];
        }
    }
}

bool boundary_flux_next(BoundaryFlux *flux) {
    const Mesh *mesh = flux->reader.mesh;
    const int corners = mesh->dimension + 1;
    for (int i = flux->next; flux->rule != NULL && i < mesh->cell_count * corners; i++) {
        if (mesh->neighbours[i] < 0) {
            evaluate_side(flux, (Side){i / corners, i % corners}, (Point){{0}});
            flux->next = i + 1;
            return true;
        }
    }
    return false;
}

void boundary_subtract_loads(const Space *space, const Quadrature *rule, double t, double *loads) {
    const Mesh *mesh = space->mesh;
    for (BoundaryFlux flux = {{.problem = space->problem, .mesh = mesh}, rule, .t = t}; boundary_flux_next(&flux);) {
        for (int q = 0; q < rule->count; q++) {
            for (int corner = 0; corner <= mesh->dimension; corner++) {
                loads[mesh_cell(mesh, flux.cell)[corner]] -=
                    flux.points[q].weight * flux.points[q].barycentric[corner] * flux.fluxes[q];
            }
        }
    }
}

double boundary_misfit(const Space *space, const Quadrature *rule, Side side, double t, const double *values) {
    const CellGeometry geometry = mesh_cell_geometry(space->mesh, side.cell);
    BoundaryFlux flux = {{.problem = space->problem, .mesh = space->mesh}, rule, .t = t};
    evaluate_side(&flux, side, linear_gradient(space->mesh, side.cell, &geometry, values, space->problem->fields));
    double square = 0;
    for (int q = 0; q < rule->count; q++) {
        square += flux.points[q].weight * flux.fluxes[q] * flux.fluxes[q];
    }
    return square;
}
