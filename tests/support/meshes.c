#include "tests/support/meshes.h"

#include "solver/base/memory.h"
#include "solver/mesh/locate.h"
#include "tests/support/support.h"

#include <math.h>

double random_share(uint64_t *seed) {
    *seed = (*seed + 1) * 6364136223846793005U;
    *seed ^= *seed >> 29;
    return (double)(*seed * 2685821657736338717U >> 11) * 0x1p-53;
}

Mesh *unit_box(int dimension, double h) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&(Box){.dimension = dimension, .size = {{1, 1, 1}}}, h, &failure);
    ASSERT_OK(failure);
    return mesh;
}

Mesh *irregular_box(int dimension, double h, uint64_t *seed) {
    Failure failure = {0};
    Mesh *mesh = unit_box(dimension, h);
    mesh->fibres = ALLOCATE(Point, mesh->cell_count, &failure);
    ASSERT_OK(failure);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double angle = dimension > 1 ? random_share(seed) : 0;
        mesh->regions[cell] = mesh_centroid(mesh, cell).x[0] < 0.5 ? 1 : 2;
        mesh->fibres[cell] = (Point){{cos(angle), sin(angle), 0}};
    }
    for (int node = 0; node < mesh->node_count; node++) {
        for (int axis = 0; axis < dimension; axis++) {
            double *x = &mesh->nodes[node].x[axis];
            *x += *x > 0 && *x < 1 ? (random_share(seed) - 0.5) * h / 4 : 0;
        }
    }
    return mesh;
}

static void shuffle(int *order, int count, uint64_t *seed) {
    for (int i = 0; i < count; i++) {
        const int other = (int)(random_share(seed) * (i + 1));
        order[i] = order[other];
        order[other] = i;
    }
}

Mesh *shuffled_mesh(const Mesh *mesh, uint64_t *seed) {
    Failure failure = {0};
    const int corners = mesh->dimension + 1;
    Mesh *copy = mesh_create(mesh->dimension, mesh->node_count, mesh->cell_count, &failure);
    int *nodes = ALLOCATE(int, mesh->node_count, &failure);
    int *cells = ALLOCATE(int, mesh->cell_count, &failure);
    ck_assert(!failed(&failure) && mesh_inherit(copy, mesh, &failure));
    shuffle(nodes, mesh->node_count, seed);
    shuffle(cells, mesh->cell_count, seed);
    for (int node = 0; node < mesh->node_count; node++) {
        copy->nodes[nodes[node]] = mesh->nodes[node];
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        int places[MAX_CORNERS] = {0};
        shuffle(places, corners, seed);
        mesh_inherit_cell(copy, cells[cell], mesh, cell);
        for (int corner = 0; corner < corners; corner++) {
            copy->cells[cells[cell] * corners + places[corner]] = nodes[mesh_cell(mesh, cell)[corner]];
        }
    }
    free(nodes);
    free(cells);
    mesh_finish(copy, &failure);
    ASSERT_OK(failure);
    return copy;
}

double total_measure(const Mesh *mesh) {
    double measure = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        measure += mesh_cell_measure(mesh, cell);
    }
    return measure;
}

double worst_shape(const Mesh *mesh) {
    double worst = INFINITY;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        double inverse_radius = 0;
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            inverse_radius += sqrt(point_dot(geometry.gradients[corner], geometry.gradients[corner]));
        }
        worst = fmin(worst, 1 / (inverse_radius * geometry.diameter));
    }
    return worst;
}

double boundary_measure(const Mesh *mesh) {
    const int corners = mesh->dimension + 1;
    double boundary = 0;
    for (int face = 0; face < corners * mesh->cell_count; face++) {
        if (mesh->neighbours[face] < 0) {
            boundary += mesh_face_geometry(mesh, face / corners, face % corners).measure;
        }
    }
    return boundary;
}

void assert_fills_unit_box(const Mesh *mesh) {
    ASSERT_RELATIVE(boundary_measure(mesh), 2 * mesh->dimension, 1e-12);
    ASSERT_RELATIVE(total_measure(mesh), 1, 1e-12);
}

void assert_refines(const Mesh *fine, const Mesh *coarse) {
    Failure failure = {0};
    Locator *locator = locator_create(coarse, &failure);
    ASSERT_OK(failure);
    int faults = 0;
    for (int cell = 0; cell < fine->cell_count && faults == 0; cell++) {
        const int parent = locator_find(locator, mesh_centroid(fine, cell)).cell;
        faults += parent < 0 || fine->regions[cell] != coarse->regions[parent] ||
                  (coarse->fibres != NULL && point_distance_squared(fine->fibres[cell], coarse->fibres[parent]) > 0);
        for (int corner = 0; faults == 0 && corner <= fine->dimension; corner++) {
            double near_corner[MAX_CORNERS] = {1e-6, 1e-6, 1e-6, 1e-6};
            near_corner[corner] = 1 - 1e-6 * fine->dimension;
            faults += locator_find(locator, mesh_point(fine, cell, near_corner)).cell != parent;
        }
    }
    locator_destroy(locator);
    ck_assert_int_eq(faults, 0);
}
