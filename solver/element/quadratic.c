#include "solver/element/quadratic.h"

#include "solver/base/memory.h"

#include <limits.h>

enum {
    NODE_RUN = 2048,         /* few enough for their edges' values to stay in the cache */
    MAX_FACTORISED = 300000, /* unknowns in 1D and 2D; the factor then takes about 200 MB */
};

typedef struct {
    int low, offset, number;
} EdgeKey;

static int compare_edges(const void *left, const void *right) {
    const EdgeKey *a = left, *b = right;
    return a->offset != b->offset ? a->offset - b->offset : a->low - b->low;
}

/* keys: [edge count]. Within each run of nodes, parallel edges of a regular mesh become consecutive, and the matrices'
 * rows with them, which the vector kernels then read without indices. */
static void sort_edges(const EdgeTable *table, const Quadratic *space, EdgeKey *keys) {
    const int nodes = space->mesh->node_count;
    for (int low = 0, count = 0, first = 0; low < nodes; low++) {
        for (int link = table->latest[low]; link > 0; link = table->before[link - 1]) {
            /* NOLINTNEXTLINE(clang-analyzer-*): a link has ends */
            keys[count++] = (EdgeKey){low, table->ends[link - 1].nodes[1] - low, link - 1};
        }
        if ((low + 1) % NODE_RUN == 0 || low + 1 == nodes) {
            qsort(keys + first, (size_t)(count - first), sizeof *keys, compare_edges);
            first = count;
        }
    }
}

static void renumber_edges(const EdgeTable *table, Quadratic *space, Failure *failure) {
    const Mesh *mesh = space->mesh;
    EdgeKey *keys = ALLOCATE(EdgeKey, table->count, failure);
    space->edges = ALLOCATE(NodeParents, table->count, failure);
    if (failed(failure)) {
        free(keys);
        return;
    }
    sort_edges(table, space, keys);
    int *numbers = table->before;
    for (int edge = 0; edge < table->count; edge++) {
        numbers[keys[edge].number] = edge;
        space->edges[edge] = (NodeParents){{keys[edge].low, keys[edge].low + keys[edge].offset}};
    }
    for (int i = 0; i < space->per_cell * mesh->cell_count; i++) {
        if (space->unknowns[i] >= mesh->node_count) {
            /* NOLINTNEXTLINE(clang-analyzer-*): a missing array is a failure */
            space->unknowns[i] = mesh->node_count + numbers[space->unknowns[i] - mesh->node_count];
        }
    }
    free(keys);
}

static bool number_unknowns(Quadratic *space, Failure *failure) {
    const Mesh *mesh = space->mesh;
    const int corners = mesh->dimension + 1, sides = edges_per_cell(mesh->dimension);
    space->unknowns = ALLOCATE(int, (long)space->per_cell * mesh->cell_count, failure);
    EdgeTable table = {.latest = ALLOCATE(int, mesh->node_count, failure)};
    for (int cell = 0; cell < mesh->cell_count && !failed(failure); cell++) {
        const int *nodes = mesh_cell(mesh, cell);
        int *unknowns = space->unknowns + cell * space->per_cell;
        COPY(unknowns, nodes, corners);
        for (int side = 0; side < sides; side++) {
            const int *ends = EDGE_CORNERS[side];
            unknowns[corners + side] = mesh->node_count + edge_number(&table, nodes[ends[0]], nodes[ends[1]], failure);
        }
    }
    space->size = mesh->node_count + table.count;
    renumber_edges(&table, space, failure);
    edge_table_release(&table);
    return !failed(failure);
}

Quadratic *quadratic_number(Mesh *mesh, Failure *failure) {
    const int per_cell = mesh->dimension + 1 + edges_per_cell(mesh->dimension);
    if ((long)per_cell * per_cell * mesh->cell_count > INT_MAX) {
        failure_record(failure, FAILURE_MACHINE, "%d cells are too many for quadratic elements; the limit is %d",
                       mesh->cell_count, INT_MAX / (per_cell * per_cell));
        return NULL;
    }
    Quadratic *space = ALLOCATE(Quadratic, 1, failure);
    if (space == NULL) {
        return NULL;
    }
    space->mesh = mesh_retain(mesh);
    space->per_cell = per_cell;
    if (!number_unknowns(space, failure)) {
        quadratic_destroy(space);
        return NULL;
    }
    return space;
}

Quadratic *quadratic_create(Mesh *mesh, Failure *failure) {
    Quadratic *space = quadratic_number(mesh, failure);
    if (space != NULL && !quadratic_assemble(space, failure)) {
        quadratic_destroy(space);
        return NULL;
    }
    return space;
}

void quadratic_destroy(Quadratic *space) {
    if (space == NULL) {
        return;
    }
    sparse_destroy(space->laplacian);
    sparse_destroy(space->mass);
    free(space->edges);
    free(space->unknowns);
    mesh_release(space->mesh);
    free(space);
}

void quadratic_basis(int dimension, const double *barycentric, double *values) {
    for (int corner = 0; corner <= dimension; corner++) {
        values[corner] = barycentric[corner] * (2 * barycentric[corner] - 1);
    }
    for (int side = 0; side < edges_per_cell(dimension); side++) {
        values[dimension + 1 + side] = 4 * barycentric[EDGE_CORNERS[side][0]] * barycentric[EDGE_CORNERS[side][1]];
    }
}

void quadratic_gradients(int dimension, const CellGeometry *geometry, const double *barycentric, Point *gradients) {
    const Point *linear = geometry->gradients;
    for (int corner = 0; corner <= dimension; corner++) {
        gradients[corner] = point_scaled(linear[corner], 4 * barycentric[corner] - 1);
    }
    for (int side = 0; side < edges_per_cell(dimension); side++) {
        const int a = EDGE_CORNERS[side][0], b = EDGE_CORNERS[side][1];
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            gradients[dimension + 1 + side].x[axis] =
                4 * (barycentric[a] * linear[b].x[axis] + barycentric[b] * linear[a].x[axis]);
        }
    }
}

double quadratic_value(const Quadratic *space, const double *values, int cell, const double *barycentric) {
    double basis[MAX_QUADRATIC] = {0};
    quadratic_basis(space->mesh->dimension, barycentric, basis);
    double sum = 0;
    for (int i = 0; i < space->per_cell; i++) {
        sum += basis[i] * values[space->unknowns[cell * space->per_cell + i]];
    }
    return sum;
}

void quadratic_prolong(const Quadratic *space, const double *linear, int stride, double *values) {
    const int nodes = space->mesh->node_count;
    for (int node = 0; node < nodes; node++) {
        values[node] = linear[node * stride];
    }
    for (int i = nodes; i < space->size; i++) {
        const int *ends = space->edges[i - nodes].nodes;
        values[i] = 0.5 * (values[ends[0]] + values[ends[1]]);
    }
}

void quadratic_restrict(const Quadratic *space, const double *loads, double *linear) {
    const int nodes = space->mesh->node_count;
    COPY(linear, loads, nodes);
    for (int i = nodes; i < space->size; i++) {
        const int *ends = space->edges[i - nodes].nodes;
        linear[ends[0]] += 0.5 * loads[i];
        linear[ends[1]] += 0.5 * loads[i];
    }
}

SpdSolver *quadratic_two_level(const Quadratic *space, const Sparse *matrix, SpdSolver *linear, Failure *failure) {
    const int dimension = space->mesh->dimension, nodes = space->mesh->node_count;
    Sparse *prolongation = sparse_create(space->size, nodes, 2L * space->size - nodes, failure);
    if (prolongation == NULL) {
        return NULL;
    }
    for (int row = 0, entry = 0; row < space->size; row++) {
        for (int end = 0; end < (row < nodes ? 1 : 2); end++) {
            prolongation->column[entry] = row < nodes ? row : space->edges[row - nodes].nodes[end];
            prolongation->value[entry++] = row < nodes ? 1 : 0.5;
        }
        prolongation->start[row + 1] = entry;
    }
    SpdSolver *solver =
        spd_create_over(matrix, &(Subspace){prolongation, linear}, dimension, SPD_PRECONDITIONER, failure);
    sparse_destroy(prolongation);
    return solver;
}

SpdSolver *quadratic_solver(const Quadratic *space, const Sparse *matrix, SpdSolver *linear, Failure *failure) {
    const int dimension = space->mesh->dimension;
    return linear == NULL && dimension < 3 && space->size <= MAX_FACTORISED
               ? spd_create(matrix, dimension, SPD_MANY_SOLVES, failure)
               : quadratic_two_level(space, matrix, linear, failure);
}
