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

/* M (∇u − gradient)·ν at the rule's points on a side, which lie between `nodes`. Unless prescribed, ∇u counts as 0. */
static void evaluate_side(BoundaryFlux *flux, Side side, const int *nodes, Point gradient) {
    const Mesh *mesh = flux->reader.mesh;
    const Problem *problem = flux->reader.problem;
    const int count = flux->rule->count, axes = side_is_prescribed(problem, mesh, side) ? problem->dimension : 0;
    const FaceGeometry face = mesh_face_geometry(mesh, side.cell, side.corner);
    Point conormals[MAX_TENSOR_POINTS];
    double positions[MAX_DIMENSION * MAX_TENSOR_POINTS], gradients[MAX_DIMENSION * MAX_TENSOR_POINTS];
    side_conormals(&flux->reader, side, nodes, flux->rule, face.normal, flux->points, conormals);
    if (axes > 0) {
        const Points batch = cell_points(mesh, side.cell, flux->points, count, flux->t, positions);
        problem_exact(problem, &batch, NULL, NULL, gradients);
    }
    for (int q = 0; q < count; q++) {
        flux->points[q].weight *= face.measure;
        flux->fluxes[q] = -point_dot(conormals[q], gradient);
        for (int axis = 0; axis < axes; axis++) {
            flux->fluxes[q] += conormals[q].x[axis] * gradients[axis * count + q];
        }
    }
}

static void evaluate_inside(BoundaryFlux *flux) {
    const Mesh *mesh = flux->reader.mesh;
    const Quadrature *rule = flux->rule = flux->reader.problem->cell_source_rule;
    const double measure = mesh_cell_measure(mesh, flux->cell);
    double positions[MAX_DIMENSION * MAX_TENSOR_POINTS];
    const Points batch = cell_points(mesh, flux->cell, rule->points, rule->count, flux->t, positions);
    problem_cell_source(flux->reader.problem, mesh, flux->cell, &batch, flux->fluxes);
    for (int q = 0; q < rule->count; q++) {
        flux->points[q] = rule->points[q];
        flux->points[q].weight *= measure;
    }
}

bool boundary_flux_next(BoundaryFlux *flux) {
    const Mesh *mesh = flux->reader.mesh;
    const Problem *problem = flux->reader.problem;
    const int corners = mesh->dimension + 1;
    flux->rule = flux->side_rule = flux->side_rule != NULL ? flux->side_rule : flux->rule;
    for (Side side = flux->next; flux->rule != NULL && side.cell < mesh->cell_count; side = (Side){side.cell + 1, 0}) {
        while (side.corner < corners && !side_is_prescribed(problem, mesh, side)) {
            side.corner++;
        }
        if (side.corner < corners + problem->has_cell_sources) {
            flux->cell = side.cell;
            flux->next = (Side){side.cell, side.corner + 1};
            if (side.corner == corners) {
                evaluate_inside(flux);
                return true;
            }
            int nodes[MAX_DIMENSION] = {0};
            side_nodes(mesh, side, nodes);
            evaluate_side(flux, side, nodes, (Point){{0}});
            return true;
        }
    }
    return false;
}

void boundary_subtract_loads(const Space *space, const Quadrature *rule, double t, double *loads) {
    const Mesh *mesh = space->mesh;
    for (BoundaryFlux flux = {{.problem = space->problem, .mesh = mesh}, rule, .t = t}; boundary_flux_next(&flux);) {
        for (int q = 0; q < flux.rule->count; q++) {
            for (int corner = 0; corner <= mesh->dimension; corner++) {
                loads[mesh_cell(mesh, flux.cell)[corner]] -=
                    flux.points[q].weight * flux.points[q].barycentric[corner] * flux.fluxes[q];
            }
        }
    }
}

double face_jump_squared(const Space *space, const Quadrature *rule, Side side, double t, const double *values) {
    const Mesh *mesh = space->mesh;
    BoundaryFlux flux = {{.problem = space->problem, .mesh = mesh}, rule, .t = t};
    int nodes[MAX_DIMENSION] = {0};
    side_nodes(mesh, side, nodes);
    double jumps[MAX_TENSOR_POINTS] = {0}, square = 0;
    const int first = side.cell;
    do {
        const CellGeometry geometry = mesh_cell_geometry(mesh, side.cell);
        evaluate_side(&flux, side, nodes, linear_gradient(mesh, side.cell, &geometry, values, space->problem->fields));
        for (int q = 0; q < rule->count; q++) {
            jumps[q] += flux.fluxes[q];
        }
        side = mesh_next_side(mesh, side);
    } while (side.cell != first);
    for (int q = 0; q < rule->count; q++) {
        square += flux.points[q].weight * jumps[q] * jumps[q];
    }
    return square;
}
