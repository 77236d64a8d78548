#include "solver/element/face.h"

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

/* M (∇u − gradient)·ν at the rule's points, for the exact u. Gives the face's measure. */
static double exact_fluxes(TensorReader *reader, const Quadrature *rule, Side side, double t, Point gradient,
                           double *fluxes) {
    const FaceGeometry face = mesh_face_geometry(reader->mesh, side.cell, side.corner);
    int nodes[MAX_DIMENSION] = {0};
    QuadraturePoint points[MAX_TENSOR_POINTS];
    Point conormals[MAX_TENSOR_POINTS];
    double positions[MAX_DIMENSION * MAX_TENSOR_POINTS], gradients[MAX_DIMENSION * MAX_TENSOR_POINTS];
    side_nodes(reader->mesh, side, nodes);
    side_conormals(reader, side, nodes, rule, face.normal, points, conormals);
    const Points batch = cell_points(reader->mesh, side.cell, points, rule->count, t, positions);
    problem_exact(reader->problem, &batch, NULL, NULL, gradients);
    for (int q = 0; q < rule->count; q++) {
        fluxes[q] = -point_dot(conormals[q], gradient);
        for (int axis = 0; axis < reader->mesh->dimension; axis++) {
            fluxes[q] += conormals[q].x[axis] * gradients[axis * rule->count + q];
        }
    }
    return face.measure;
}

void boundary_subtract_loads(const Space *space, const Quadrature *rule, double t, double *loads) {
    const Mesh *mesh = space->mesh;
    const int corners = mesh->dimension + 1;
    TensorReader reader = {.problem = space->problem, .mesh = mesh};
    for (int i = 0; i < mesh->cell_count * corners; i++) {
        if (mesh->neighbours[i] >= 0) {
            continue;
        }
        const Side side = {i / corners, i % corners};
        int nodes[MAX_DIMENSION] = {0};
        double fluxes[MAX_TENSOR_POINTS];
        side_nodes(mesh, side, nodes);
        const double measure = exact_fluxes(&reader, rule, side, t, (Point){{0}}, fluxes);
        for (int q = 0; q < rule->count; q++) {
            for (int k = 0; k < mesh->dimension; k++) {
                loads[nodes[k]] -= measure * rule->points[q].weight * rule->points[q].barycentric[k] * fluxes[q];
            }
        }
    }
}

double boundary_misfit(const Space *space, const Quadrature *rule, Side side, double t, const double *values) {
    const CellGeometry cell = mesh_cell_geometry(space->mesh, side.cell);
    const int *nodes = mesh_cell(space->mesh, side.cell);
    const int fields = space->problem->fields;
    Point gradient = {{0}};
    for (int corner = 1; corner <= space->mesh->dimension; corner++) {
        const double fall = values[nodes[0] * fields] - values[nodes[corner] * fields];
        gradient = point_difference(gradient, point_scaled(cell.gradients[corner], fall));
    }
    TensorReader reader = {.problem = space->problem, .mesh = space->mesh};
    double fluxes[MAX_TENSOR_POINTS];
    const double measure = exact_fluxes(&reader, rule, side, t, gradient, fluxes);
    double mean = 0;
    for (int q = 0; q < rule->count; q++) {
        mean += rule->points[q].weight * fluxes[q] * fluxes[q];
    }
    return measure * mean;
}
