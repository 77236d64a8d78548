#include "solver/mesh/box.h"

#include <math.h>
#include <stddef.h>

typedef struct {
    const Box *box;
    int divisions[MAX_DIMENSION]; /* zero beyond the dimension */
    int strides[MAX_DIMENSION];   /* between the numbers of neighbouring grid nodes */
} Grid;

static bool is_crossed(const Box *box) {
    return box->dimension == 2 && box->pattern == PATTERN_CROSSED;
}

double box_divisions(const Box *box, int axis, double h) {
    return fmax(1, ceil(box->size.x[axis] / h * (1 - 1e-9)));
}

/* The product over the axes of divisions + extra. */
static double grid_count(const Box *box, double h, int extra) {
    double count = 1;
    for (int axis = 0; axis < box->dimension; axis++) {
        count *= box_divisions(box, axis, h) + extra;
    }
    return count;
}

double box_node_count(const Box *box, double h) {
    return grid_count(box, h, 1) + (is_crossed(box) ? grid_count(box, h, 0) : 0);
}

static Point grid_point(const Grid *grid, Point index) {
    Point point = {{0}};
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        if (grid->divisions[axis] > 0) {
            point.x[axis] = grid->box->size.x[axis] * (index.x[axis] / grid->divisions[axis]);
        }
    }
    return point;
}

/* In the crossed pattern each row of corners is followed by a row of centres. */
static void place_nodes(const Grid *grid, Point *nodes) {
    for (int k = 0; k <= grid->divisions[2]; k++) {
        for (int j = 0; j <= grid->divisions[1]; j++) {
            for (int i = 0; i <= grid->divisions[0]; i++) {
                *nodes++ = grid_point(grid, (Point){{i, j, k}});
            }
            for (int i = 0; is_crossed(grid->box) && j < grid->divisions[1] && i < grid->divisions[0]; i++) {
                *nodes++ = grid_point(grid, (Point){{i + 0.5, j + 0.5, 0}});
            }
        }
    }
}

static int *cut_crossed(const Grid *grid, int origin, int *cells) {
    const int around[] = {origin, origin + 1, origin + 1 + grid->strides[1], origin + grid->strides[1], origin};
    for (int side = 0; side < 4; side++) {
        *cells++ = around[side];
        *cells++ = around[side + 1];
        *cells++ = origin + grid->divisions[0] + 1;
    }
    return cells;
}

/* Kuhn's simplices: one for each order in which a path along the axes can reach the opposite corner. */
static int *cut_along_diagonal(const Grid *grid, int origin, int count, int *cells) {
    static const int PATHS[6][MAX_DIMENSION] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0}, {2, 1, 0}, {2, 0, 1}, {0, 2, 1}};
    for (int path = 0; path < count; path++) {
        int node = origin;
        *cells++ = node;
        for (int leg = 0; leg < MAX_DIMENSION && leg < grid->box->dimension; leg++) {
            node += grid->strides[PATHS[path][leg]];
            *cells++ = node;
        }
    }
    return cells;
}

static void place_cells(const Grid *grid, int per_block, int *cells) {
    for (int k = 0; k == 0 || k < grid->divisions[2]; k++) {
        for (int j = 0; j == 0 || j < grid->divisions[1]; j++) {
            for (int i = 0; i < grid->divisions[0]; i++) {
                const int origin = i + j * grid->strides[1] + k * grid->strides[2];
                cells = is_crossed(grid->box) ? cut_crossed(grid, origin, cells)
                                              : cut_along_diagonal(grid, origin, per_block, cells);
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
    Mesh *mesh = mesh_create(box->dimension, (long)node_count, per_block * (long)grid_count(box, h, 0), failure);
    if (mesh == NULL) {
        return NULL;
    }
    Grid grid = {.box = box, .strides = {1}};
    for (int axis = 0; axis < box->dimension; axis++) {
        grid.divisions[axis] = (int)box_divisions(box, axis, h);
    }
    grid.strides[1] = (is_crossed(box) ? 2 : 1) * grid.divisions[0] + 1;
    grid.strides[2] = grid.strides[1] * (grid.divisions[1] + 1);
    place_nodes(&grid, mesh->nodes);
    place_cells(&grid, per_block, mesh->cells);
    if (!mesh_finish(mesh, failure)) {
        mesh_release(mesh);
        return NULL;
    }
    return mesh;
}
