#include "solver/mesh/bisect.h"

#include "solver/base/memory.h"

/* Edges are ordered by length, and then by their nodes. */
typedef struct {
    float length; /* squared; in single precision, so that lengths that differ by rounding are equal */
    int high, low;
} EdgeRank;

static EdgeRank edge_rank(const Mesh *mesh, int a, int b) {
    return (EdgeRank){(float)point_distance_squared(mesh->nodes[a], mesh->nodes[b]), a > b ? a : b, a > b ? b : a};
}

static bool outranks(EdgeRank a, EdgeRank b) {
    return a.length != b.length ? a.length > b.length : a.high != b.high ? a.high > b.high : a.low > b.low;
}

static EdgeRank longest_edge(const Mesh *mesh, const int *nodes, int count) {
    EdgeRank longest = {.length = -1};
    for (int i = 1; i < count; i++) {
        for (int j = 0; j < i; j++) {
            const EdgeRank edge = edge_rank(mesh, nodes[i], nodes[j]);
            longest = outranks(edge, longest) ? edge : longest;
        }
    }
    return longest;
}

static MarkedSimplex marked_cell(const Mesh *mesh, int cell) {
    const int *nodes = mesh_cell(mesh, cell);
    const EdgeRank edge = longest_edge(mesh, nodes, mesh->dimension + 1);
    MarkedSimplex simplex = {.nodes = {edge.low, edge.high}};
    for (int corner = 0, place = 2; corner <= mesh->dimension && place < MAX_CORNERS; corner++) {
        if (nodes[corner] != edge.low && nodes[corner] != edge.high) {
            simplex.nodes[place++] = nodes[corner];
        }
    }
    for (int i = 0; mesh->dimension == 3 && i < 2; i++) {
        const int face[] = {simplex.nodes[i], simplex.nodes[2], simplex.nodes[3]};
        const EdgeRank marked = longest_edge(mesh, face, 3);
        simplex.peaks[i] = face[0] + face[1] + face[2] - marked.low - marked.high;
    }
    return simplex;
}

bool bisection_start(Bisection *bisection, const Mesh *mesh, Failure *failure) {
    *bisection = (Bisection){.dimension = mesh->dimension, .sweep = 1};
    if (!RESERVE(bisection->nodes, bisection->node_capacity, mesh->node_count, failure) ||
        !RESERVE(bisection->simplices, bisection->capacity, mesh->cell_count, failure)) {
        return false;
    }
    for (int node = 0; node < mesh->node_count; node++) {
        bisection->nodes[bisection->node_count++] = (BisectionNode){.point = mesh->nodes[node]};
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        bisection->simplices[bisection->count++] = marked_cell(mesh, cell);
    }
    return true;
}

void bisection_release(Bisection *bisection) {
    free(bisection->nodes);
    free(bisection->simplices);
}

/* The midpoint of an edge, or 0 while it has none. */
static inline int find_middle(const Bisection *bisection, int a, int b) {
    int middle = bisection->nodes[a > b ? a : b].first;
    while (middle != 0 && bisection->nodes[middle].older != (a > b ? b : a)) {
        middle = bisection->nodes[middle].next;
    }
    return middle;
}

/* Needs room for one more node. */
static int make_middle(Bisection *bisection, int a, int b) {
    int middle = find_middle(bisection, a, b);
    if (middle == 0) {
        BisectionNode *nodes = bisection->nodes;
        BisectionNode *higher = &nodes[a > b ? a : b];
        middle = bisection->node_count++;
        nodes[middle] = (BisectionNode){
            .point = point_midway(nodes[a].point, nodes[b].point), .older = a > b ? b : a, .next = higher->first};
        higher->first = middle;
        nodes[a].touched = nodes[b].touched = bisection->sweep;
    }
    return middle;
}

/* The inherited face's mark is the child's edge to be halved. The two cut faces are marked opposite the new node, and
 * so is the new face, unless the parent is flagged and its marked edges lie in one plane: then the new face is marked
 * from the new node to the node that those edges share. */
static MarkedSimplex tetrahedron_child(const MarkedSimplex *parent, int side) {
    const int kept = parent->nodes[side];
    const int peak = parent->peaks[side];
    const int middle = parent->middle;
    if (peak == kept) {
        return (MarkedSimplex){.nodes = {parent->nodes[2], parent->nodes[3], kept, middle}, .peaks = {middle, middle}};
    }
    const bool is_planar = parent->peaks[0] == parent->peaks[1];
    return (MarkedSimplex){.nodes = {kept, parent->nodes[2] + parent->nodes[3] - peak, peak, middle},
                           .peaks = {middle, is_planar && parent->is_flagged ? peak : middle},
                           .is_flagged = is_planar && !parent->is_flagged};
}

/* In 1D and 2D the order of the nodes makes consecutive descendants neighbours (in 2D, along Sierpiński's curve). */
static MarkedSimplex child_of(const MarkedSimplex *parent, int dimension, int side) {
    if (dimension == 3) {
        return tetrahedron_child(parent, side);
    }
    MarkedSimplex child = {.nodes = {[2] = parent->middle}};
    child.nodes[side] = parent->nodes[side];
    child.nodes[1 - side] = dimension == 1 ? parent->middle : parent->nodes[2];
    return child;
}

bool bisection_split(Bisection *bisection, int simplex, Failure *failure) {
    if ((bisection->node_count == bisection->node_capacity &&
         !RESERVE(bisection->nodes, bisection->node_capacity, bisection->node_count + 1L, failure)) ||
        (bisection->count + 2 > bisection->capacity &&
         !RESERVE(bisection->simplices, bisection->capacity, bisection->count + 2L, failure))) {
        return false;
    }
    MarkedSimplex *parent = &bisection->simplices[simplex];
    parent->middle = make_middle(bisection, parent->nodes[0], parent->nodes[1]);
    parent->children = bisection->count;
    for (int side = 0; side < 2; side++) {
        bisection->simplices[bisection->count++] = child_of(parent, bisection->dimension, side);
    }
    return true;
}

/* Looks only at edges whose ends were both touched in sweep `since` or later. */
static bool has_hanging_node(const Bisection *bisection, const MarkedSimplex *simplex, int since) {
    for (int i = 1; i <= bisection->dimension; i++) {
        for (int j = 0; j < i && bisection->nodes[simplex->nodes[i]].touched >= since; j++) {
            if (bisection->nodes[simplex->nodes[j]].touched >= since &&
                find_middle(bisection, simplex->nodes[i], simplex->nodes[j]) != 0) {
                return true;
            }
        }
    }
    return false;
}

bool bisection_close(Bisection *bisection, Failure *failure) {
    for (int old_count = 0; old_count < bisection->count;) {
        const int since = bisection->sweep++;
        old_count = bisection->count;
        for (int i = 0; i < bisection->count; i++) {
            const MarkedSimplex *simplex = &bisection->simplices[i];
            if (simplex->children == 0 && has_hanging_node(bisection, simplex, i < old_count ? since : 1) &&
                !bisection_split(bisection, i, failure)) {
                return false;
            }
        }
    }
    return true;
}
