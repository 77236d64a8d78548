#include "solver/mesh/box.h"

#include <math.h>
#include <stddef.h>

typedef struct {
    const Box *box;
    int divisions[MAX_DIMENSION]; /* zero beyond the dimension */
    int strides[MAX_DIMENSION];   /* between the numbers of neighbouring lattice nodes */
} Lattice;

static bool is_crossed(const Box *box) {
    return box->dimension == 2 && box->pattern == PATTERN_CROSSED;
}

double box_divisions(const Box *box, int axis, double h) {
    return fmax(1, ceil(box->size.x[axis] / h * (1 - 1e-9)));
}

/* The product over the axes of divisions + extra. */
static double lattice_count(const Box *box, double h, int extra) {
    double count = 1;
    for (int axis = 0; axis < box->dimension; axis++) {
        count *= box_divisions(box, axis, h) + extra;
    }
    return count;
}

double box_node_count(const Box *box, double h) {
    return lattice_count(box, h, 1) + (is_crossed(box) ? lattice_count(box, h, 0) : 0);
}

static Point lattice_point(const Lattice *lattice, Point index) {
    Point point = {{0}};
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        if (lattice->divisions[axis] > 0) {
            point.x[axis] = lattice->box->size.x[axis] * (index.x[axis] / lattice->divisions[axis]);
        }
    }
    return point;
}

/* In the crossed pattern each row of corners is followed by a row of centres. */
static void place_nodes(const Lattice *lattice, Point *nodes) {
    for (int k = 0; k <= lattice->divisions[2]; k++) {
        for (int j = 0; j <= lattice->divisions[1]; j++) {
            for (int i = 0; i <= lattice->divisions[0]; i++) {
                *nodes++ = lattice_point(lattice, (Point){{i, j, k}});
            }
            for (int i = 0; is_crossed(lattice->box) && j < lattice->divisions[1] && i < lattice->divisions[0]; i++) {
                *nodes++ = lattice_point(lattice, (Point){{i + 0.5, j + 0.5, 0}});
            }
        }
    }
}

static int *cut_crossed(const Lattice *lattice, int origin, int *cells) {
    const int around[] = {origin, origin + 1, origin + 1 + lattice->strides[1], origin + lattice->strides[1], origin};
    for (int side = 0; side < 4; side++) {
        *cells++ = around[side];
        *cells++ = around[side + 1];
        *cells++ = origin + lattice->divisions[0] + 1;
    }
    return cells;
}

/* Kuhn's simplices: one for each order in which a path along the axes can reach the opposite corner. */
static int *cut_along_diagonal(const Lattice *lattice, int origin, int count, int *cells) {
    static const int PATHS[6][MAX_DIMENSION] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0}, {2, 1, 0}, {2, 0, 1}, {0, 2, 1}};
    for (int path = 0; path < count; path++) {
        int node = origin;
        *cells++ = node;
        for (int leg = 0; leg < MAX_DIMENSION && leg < lattice->box->dimension; leg++) {
            node += lattice->strides[PATHS[path][leg]];
            *cells++ = node;
        }
    }
    return cells;
}

static int *cut_falling(const Lattice *lattice, int origin, int *cells) {
    const int above = origin + lattice->strides[1];
    const int corners[] = {origin + 1, origin, above, origin + 1, above + 1, above};
    for (int i = 0; i < 6; i++) {
        *cells++ = corners[i];
    }
    return cells;
}

static void place_cells(const Lattice *lattice, int per_block, int *cells) {
    for (int k = 0; k == 0 || k < lattice->divisions[2]; k++) {
        for (int j = 0; j == 0 || j < lattice->divisions[1]; j++) {
            for (int i = 0; i < lattice->divisions[0]; i++) {
                const int origin = i + j * lattice->strides[1] + k * lattice->strides[2];
                const bool falls = lattice->box->dimension == 2 && lattice->box->pattern == PATTERN_ALTERNATING &&
                                   (i + lattice->divisions[1] - j) % 2 == 1;
                cells = is_crossed(lattice->box) ? cut_crossed(lattice, origin, cells)
                        : falls                  ? cut_falling(lattice, origin, cells)
                                                 : cut_along_diagonal(lattice, origin, per_block, cells);
            }
        }
    }
}

Mesh *box_mesh(const Box *box, double h, Failure *failure) {
    const double node_count = box_node_count(box, h);
    if (!(h > 0 && node_count <= MAX_NODES)) {
        failure_record(failure, FAILURE_INPUT, "h = %g must be positive and give no more than the limit of %d nodes", h,
                       MAX_NODES);
        return NULL;
    }
    const int per_block = is_crossed(box) ? 4 : box->dimension == 3 ? 6 : box->dimension;
    Mesh *mesh = mesh_create(box->dimension, (long)node_count, per_block * (long)lattice_count(box, h, 0), failure);
    if (mesh == NULL) {
        return NULL;
    }
    Lattice lattice = {.box = box, .strides = {1}};
    for (int axis = 0; axis < box->dimension; axis++) {
        lattice.divisions[axis] = (int)box_divisions(box, axis, h);
    }
    lattice.strides[1] = (is_crossed(box) ? 2 : 1) * lattice.divisions[0] + 1;
    lattice.strides[2] = lattice.strides[1] * (lattice.divisions[1] + 1);
    place_nodes(&lattice, mesh->nodes);
    place_cells(&lattice, per_block, mesh->cells);
    if (!mesh_finish(mesh, failure)) {
        mesh_release(mesh);
        return NULL;
    }
    return mesh;
}
