/* Checks the cells and links their faces. Faces are grouped by their lowest node, then sorted by their other nodes. */
#include "solver/base/memory.h"
#include "solver/mesh/mesh.h"

#include <math.h>

/* A cell whose measure is below this share of its size to the power d is flat to within rounding. */
static const double FLATNESS = 1e-13;

/* Work at a junction grows as the square of its cells. */
enum { MAX_CELLS_AT_FACE = 64 };

typedef struct {
    uint64_t others; /* the nodes after the lowest */
    int face;        /* cell × MAX_CORNERS + corner, which splits without a division */
} FaceKey;

static bool refuse_cell(const Mesh *mesh, int cell, const char *cause, Failure *failure) {
    const Point centre = mesh_centroid(mesh, cell);
    return FAIL(failure, FAILURE_INPUT, "the cell at (%g, %g, %g) %s", centre.x[0], centre.x[1], centre.x[2], cause);
}

static bool check_cell(const Mesh *mesh, int cell, Failure *failure) {
    const int *nodes = mesh_cell(mesh, cell);
    double size_squared = 0;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        if (nodes[corner] < 0 || nodes[corner] >= mesh->node_count) {
            return FAIL(failure, FAILURE_INPUT, "cell %d has the missing node %d", cell, nodes[corner]);
        }
        const double square = point_distance_squared(mesh->nodes[nodes[corner]], mesh->nodes[nodes[0]]);
        size_squared = square > size_squared ? square : size_squared;
    }
    const double size = sqrt(size_squared);
    const double full = mesh->dimension == 1 ? size : mesh->dimension == 2 ? size_squared : size * size_squared;
    const double measure = mesh_cell_measure(mesh, cell);
    return (isnormal(measure) && measure > FLATNESS * full) ||
           refuse_cell(mesh, cell, "is degenerate: it has no length, area or volume", failure);
}

static inline int lower(int a, int b) {
    return a < b ? a : b;
}

static inline int higher(int a, int b) {
    return a < b ? b : a;
}

/* The lowest node of a face and, in `others`, the rest. Below 3D a node is repeated to make three. */
static inline int face_nodes(const Mesh *mesh, int cell, int corner, uint64_t *others) {
    const int *nodes = mesh_cell(mesh, cell);
    const int a = nodes[corner == 0];
    const int b = mesh->dimension > 1 ? nodes[1 + (corner <= 1)] : a;
    const int c = mesh->dimension > 2 ? nodes[2 + (corner <= 2)] : lower(a, b);
    const int low = lower(a, lower(b, c));
    const int high = higher(a, higher(b, c));
    *others = (uint64_t)(a + b + c - low - high) << 32 | (uint64_t)high;
    return low;
}

static int compare_keys(const void *left, const void *right) {
    const FaceKey *a = left;
    const FaceKey *b = right;
    return a->others != b->others ? (a->others > b->others) - (a->others < b->others) : a->face - b->face;
}

/* The keys come in the order of their cells, which equal ones keep. */
static void sort_keys(FaceKey *keys, int count) {
    if (count > 64) {
        qsort(keys, (size_t)count, sizeof *keys, compare_keys);
        return;
    }
    for (int i = 1; i < count; i++) {
        const FaceKey key = keys[i];
        int place = i;
        for (; place > 0 && keys[place - 1].others > key.others; place--) {
            keys[place] = keys[place - 1];
        }
        keys[place] = key;
    }
}

static int opposite_node(const Mesh *mesh, FaceKey key) {
    return mesh_cell(mesh, key.face / MAX_CORNERS)[key.face % MAX_CORNERS];
}

/* keys: [count] the sides of one face. */
static bool link_ring(Mesh *mesh, const FaceKey *keys, int count, Failure *failure) {
    if (count > (mesh_is_curved(mesh) ? MAX_CELLS_AT_FACE : 2)) {
        return refuse_cell(mesh, keys[1].face / MAX_CORNERS,
                           mesh_is_curved(mesh) ? "has a face that more than 64 cells share"
                                                : "has a face that more than two cells share",
                           failure);
    }
    for (int i = 0; i < count; i++) {
        const int cell = keys[i].face / MAX_CORNERS;
        for (int j = 0; j < i; j++) {
            if (opposite_node(mesh, keys[j]) == opposite_node(mesh, keys[i])) {
                return refuse_cell(mesh, cell, "is given twice", failure);
            }
        }
        mesh->neighbours[cell * (mesh->dimension + 1) + keys[i].face % MAX_CORNERS] =
            count > 1 ? keys[i + 1 < count ? i + 1 : 0].face / MAX_CORNERS : -1;
    }
    return true;
}

static bool link_faces(Mesh *mesh, FaceKey *keys, int count, Failure *failure) {
    sort_keys(keys, count);
    for (int first = 0, end = 1; first < count; end++) {
        if (end == count || keys[end].others != keys[first].others) {
            if (!link_ring(mesh, keys + first, end - first, failure)) {
                return false;
            }
            first = end;
        }
    }
    return true;
}

/* Chains the faces of each lowest node from `first`, through the neighbours' own array. */
static void chain_faces(Mesh *mesh, int *first) {
    const int corners = mesh->dimension + 1;
    memset(first, -1, (size_t)mesh->node_count * sizeof *first);
    for (int cell = mesh->cell_count - 1; cell >= 0; cell--) {
        for (int corner = 0; corner < corners; corner++) {
            uint64_t others = 0;
            const int node = face_nodes(mesh, cell, corner, &others);
            mesh->neighbours[cell * corners + corner] = first[node];
            first[node] = cell * MAX_CORNERS + corner;
        }
    }
}

static bool find_neighbours(Mesh *mesh, int *first, Failure *failure) {
    FaceKey *keys = NULL;
    int capacity = 0;
    bool ok = true;
    chain_faces(mesh, first);
    for (int node = 0; ok && node < mesh->node_count; node++) {
        int count = 0;
        for (int face = first[node]; ok && face >= 0;) {
            ok = count < capacity || RESERVE(keys, capacity, count + 64, failure);
            if (ok) {
                face_nodes(mesh, face / MAX_CORNERS, face % MAX_CORNERS, &keys[count].others);
                keys[count++].face = face;
                face = mesh->neighbours[face / MAX_CORNERS * (mesh->dimension + 1) + face % MAX_CORNERS];
            }
        }
        ok = ok && link_faces(mesh, keys, count, failure);
    }
    free(keys);
    return ok;
}

bool mesh_finish(Mesh *mesh, Failure *failure) {
    mesh_count_axes(mesh);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (!check_cell(mesh, cell, failure)) {
            return false;
        }
    }
    free(mesh->neighbours);
    mesh->neighbours = ALLOCATE(int, (mesh->dimension + 1) * mesh->cell_count, failure);
    int *first = ALLOCATE(int, mesh->node_count, failure);
    const bool ok = mesh->neighbours != NULL && first != NULL && find_neighbours(mesh, first, failure);
    free(first);
    return ok;
}
