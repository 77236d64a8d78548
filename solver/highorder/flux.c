#include "solver/highorder/flux.h"

#include "solver/base/memory.h"
#include "solver/element/face.h"

enum { FLUX_DEGREE = 6 };

static void place_face(Flux *flux, const Mesh *mesh, Side side, const Quadrature *rule, int first) {
    const FaceGeometry face = mesh_face_geometry(mesh, side.cell, side.corner);
    TensorReader reader = {.problem = flux->problem, .mesh = mesh};
    int nodes[MAX_DIMENSION];
    QuadraturePoint points[MAX_TENSOR_POINTS];
    side_nodes(mesh, side, nodes);
    side_conormals(&reader, side, nodes, rule, face.normal, points, flux->conormals + first);
    for (int q = 0; q < rule->count; q++) {
        Location *location = &flux->locations[first + q];
        location->cell = side.cell;
        COPY(location->barycentric, points[q].barycentric, MAX_CORNERS);
        flux->conormals[first + q] = point_scaled(flux->conormals[first + q], rule->points[q].weight * face.measure);
        const Point point = mesh_point(mesh, side.cell, location->barycentric);
        for (int axis = 0; axis < mesh->dimension; axis++) {
            flux->positions[axis * flux->count + first + q] = point.x[axis];
        }
    }
}

bool flux_prepare(Flux *flux, const Mesh *mesh, const Problem *problem, Failure *failure) {
    *flux = (Flux){.problem = problem};
    if (!problem->has_exact) {
        return true;
    }
    Quadrature *rule = quadrature_create(mesh->dimension - 1, FLUX_DEGREE, failure);
    if (rule == NULL) {
        return false;
    }
    const int corners = mesh->dimension + 1, faces = corners * mesh->cell_count;
    for (int face = 0; face < faces; face++) {
        flux->count += mesh->neighbours[face] < 0 ? rule->count : 0;
    }
    flux->locations = ALLOCATE(Location, flux->count, failure);
    flux->conormals = ALLOCATE(Point, flux->count, failure);
    flux->positions = ALLOCATE(double, mesh->dimension * flux->count, failure);
    flux->gradients = ALLOCATE(double, mesh->dimension * flux->count, failure);
    flux->values = ALLOCATE(double, flux->count, failure);
    for (int face = 0, first = 0; face < faces && !failed(failure); face++) {
        if (mesh->neighbours[face] < 0) {
            place_face(flux, mesh, (Side){face / corners, face % corners}, rule, first);
            first += rule->count;
        }
    }
    free(rule);
    return !failed(failure);
}

void flux_release(Flux *flux) {
    free(flux->locations);
    free(flux->conormals);
    free(flux->positions);
    free(flux->gradients);
    free(flux->values);
}

void flux_evaluate(const Flux *flux, double t) {
    if (flux->count == 0) {
        return;
    }
    const int dimension = flux->problem->dimension;
    Points points = {.count = flux->count, .t = t};
    for (int axis = 0; axis < dimension; axis++) {
        points.x[axis] = flux->positions + axis * flux->count;
    }
    problem_exact(flux->problem, &points, NULL, NULL, flux->gradients);
    for (int i = 0; i < flux->count; i++) {
        flux->values[i] = 0;
        for (int axis = 0; axis < dimension; axis++) {
            flux->values[i] += flux->conormals[i].x[axis] * flux->gradients[axis * flux->count + i];
        }
    }
}
