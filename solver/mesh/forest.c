#include "solver/mesh/forest.h"

#include "solver/base/memory.h"
#include "solver/mesh/bisect.h"

/* A forest's shape lists the wishes of its branches, depth first: HALVED, before those of the two children, or the
 * number of times that a leaf is to be bisected throughout. */
enum { HALVED = 255 };

static bool bisect_throughout(Bisection *bisection, int simplex, int times, Failure *failure) {
    if (times == 0) {
        return true;
    }
    const int children = bisection->count;
    return bisection_split(bisection, simplex, failure) && bisect_throughout(bisection, children, times - 1, failure) &&
           bisect_throughout(bisection, children + 1, times - 1, failure);
}

static bool follow_shape(Bisection *bisection, int simplex, const unsigned char **shape, Failure *failure) {
    const int wish = *(*shape)++;
    if (wish != HALVED) {
        return bisect_throughout(bisection, simplex, wish, failure);
    }
    const int children = bisection->count;
    return bisection_split(bisection, simplex, failure) && follow_shape(bisection, children, shape, failure) &&
           follow_shape(bisection, children + 1, shape, failure);
}

typedef struct {
    const Bisection *bisection;
    Forest *forest;
    int *numbers; /* [bisection->node_count] one more than each node's number in the mesh, or 0 */
    int node_count, cell_count;
    int root;
} Collector;

static void collect_cell(Collector *collector, const MarkedSimplex *simplex) {
    Mesh *mesh = collector->forest->mesh;
    const int cell = collector->cell_count++;
    mesh_inherit_cell(mesh, cell, collector->forest->roots, collector->root);
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        const int node = simplex->nodes[corner];
        if (collector->numbers[node] == 0) {
            mesh->nodes[collector->node_count] = collector->bisection->nodes[node].point;
            collector->numbers[node] = ++collector->node_count;
        }
        mesh->cells[cell * (mesh->dimension + 1) + corner] = collector->numbers[node] - 1;
    }
}

static void collect_branch(Collector *collector, int index, int depth) {
    const MarkedSimplex *simplex = &collector->bisection->simplices[index];
    Branch *branch = &collector->forest->branches[collector->forest->count++];
    *branch = (Branch){.depth = depth, .cell = collector->cell_count};
    if (simplex->children == 0) {
        collect_cell(collector, simplex);
    } else {
        collect_branch(collector, simplex->children, depth + 1);
        collect_branch(collector, simplex->children + 1, depth + 1);
        branch->edge[0] = collector->numbers[simplex->nodes[0]] - 1;
        branch->edge[1] = collector->numbers[simplex->nodes[1]] - 1;
        branch->middle = collector->numbers[simplex->middle] - 1;
    }
    branch->end = collector->forest->count;
}

static Forest *forest_allocate(Mesh *roots, int count, Failure *failure) {
    Forest *forest = ALLOCATE(Forest, 1, failure);
    if (forest == NULL) {
        return NULL;
    }
    *forest = (Forest){.roots = mesh_retain(roots),
                       .branches = ALLOCATE(Branch, count, failure),
                       .root_nodes = ALLOCATE(int, roots->node_count, failure),
                       .references = 1};
    if (forest->branches == NULL || forest->root_nodes == NULL) {
        forest_release(forest);
        return NULL;
    }
    return forest;
}

static bool collect_forest(const Bisection *bisection, Forest *forest, Failure *failure) {
    const Mesh *roots = forest->roots;
    Collector collector = {bisection, forest, .numbers = ALLOCATE(int, bisection->node_count, failure)};
    forest->mesh =
        mesh_create(roots->dimension, bisection->node_count, (bisection->count + roots->cell_count) / 2, failure);
    const bool ok = collector.numbers != NULL && forest->mesh != NULL && mesh_inherit(forest->mesh, roots, failure);
    for (; ok && collector.root < roots->cell_count; collector.root++) {
        collect_branch(&collector, collector.root, 0);
    }
    for (int node = 0; ok && node < roots->node_count; node++) {
        forest->root_nodes[node] = collector.numbers[node] - 1;
    }
    free(collector.numbers);
    return ok;
}

static Forest *forest_grow(Mesh *roots, const unsigned char *shape, Failure *failure) {
    Bisection bisection;
    bool ok = bisection_start(&bisection, roots, failure);
    for (int root = 0; ok && root < roots->cell_count; root++) {
        ok = follow_shape(&bisection, root, &shape, failure);
    }
    if (ok && bisection.count == roots->cell_count) {
        bisection_release(&bisection);
        return forest_create(roots, failure);
    }
    Forest *forest =
        ok && bisection_close(&bisection, failure) ? forest_allocate(roots, bisection.count, failure) : NULL;
    ok = forest != NULL && collect_forest(&bisection, forest, failure);
    bisection_release(&bisection);
    if (!ok || !mesh_finish(forest->mesh, failure)) {
        forest_release(forest);
        return NULL;
    }
    return forest;
}

Forest *forest_create(Mesh *roots, Failure *failure) {
    Forest *forest = forest_allocate(roots, roots->cell_count, failure);
    if (forest == NULL) {
        return NULL;
    }
    forest->mesh = mesh_retain(roots);
    forest->count = roots->cell_count;
    for (int cell = 0; cell < roots->cell_count; cell++) {
        forest->branches[cell] = (Branch){.end = cell + 1, .cell = cell};
    }
    for (int node = 0; node < roots->node_count; node++) {
        forest->root_nodes[node] = node;
    }
    return forest;
}

Forest *forest_retain(Forest *forest) {
    if (forest != NULL) {
        forest->references++;
    }
    return forest;
}

void forest_release(Forest *forest) {
    if (forest == NULL || --forest->references > 0) {
        return;
    }
    mesh_release(forest->roots);
    mesh_release(forest->mesh);
    free(forest->branches);
    free(forest->root_nodes);
    free(forest);
}

Forest *forest_adapt(const Forest *forest, const unsigned char *wishes, Failure *failure) {
    unsigned char *shape = ALLOCATE(unsigned char, forest->count, failure);
    if (shape == NULL) {
        return NULL;
    }
    for (int branch = 0, length = 0; branch < forest->count;) {
        const bool stays_halved = !branch_is_leaf(forest, branch) && wishes[branch] > 0;
        shape[length++] = stays_halved ? HALVED : wishes[branch];
        branch = stays_halved ? branch + 1 : forest->branches[branch].end;
    }
    Forest *adapted = forest_grow(forest->roots, shape, failure);
    free(shape);
    return adapted;
}

static unsigned char *copy_shape(const Forest *forest, int from, int to, unsigned char *shape) {
    for (int branch = from; branch < to; branch++) {
        *shape++ = branch_is_leaf(forest, branch) ? 0 : HALVED;
    }
    return shape;
}

static bool forest_refines(const Forest *fine, const Forest *coarse) {
    for (int i = 0, j = 0; fine != coarse && i < coarse->count; i++) {
        if (!branch_is_leaf(coarse, i) && branch_is_leaf(fine, j)) {
            return false;
        }
        j = branch_is_leaf(coarse, i) ? fine->branches[j].end : j + 1;
    }
    return true;
}

bool forest_equals(const Forest *a, const Forest *b) {
    return a->count == b->count && forest_refines(a, b);
}

Forest *forest_union(Forest *a, Forest *b, Failure *failure) {
    if (forest_refines(a, b)) {
        return forest_retain(a);
    }
    if (forest_refines(b, a)) {
        return forest_retain(b);
    }
    unsigned char *shape = ALLOCATE(unsigned char, (long)a->count + b->count, failure);
    if (shape == NULL) {
        return NULL;
    }
    unsigned char *next = shape;
    for (int i = 0, j = 0; i < a->count;) {
        const bool both_halved = !branch_is_leaf(a, i) && !branch_is_leaf(b, j);
        const int a_end = both_halved ? i + 1 : a->branches[i].end;
        const int b_end = both_halved ? j + 1 : b->branches[j].end;
        next = branch_is_leaf(a, i) ? copy_shape(b, j, b_end, next) : copy_shape(a, i, a_end, next);
        i = a_end;
        j = b_end;
    }
    Forest *both = forest_grow(a->roots, shape, failure);
    free(shape);
    return both;
}

bool forest_persist(Forest **forest, Mesh *roots, Archive *archive, Failure *failure) {
    const bool is_restoring = archive_is_restoring(archive);
    int count = is_restoring ? 0 : (*forest)->count;
    ARCHIVE_VALUE(archive, count);
    if (count < roots->cell_count) {
        return FAIL(failure, FAILURE_MACHINE, "the checkpoint does not hold a refinement of this mesh");
    }
    unsigned char *shape = ALLOCATE(unsigned char, count, failure);
    if (shape == NULL) {
        return false;
    }
    if (!is_restoring) {
        copy_shape(*forest, 0, count, shape);
    }
    ARCHIVE_ARRAY(archive, shape, count);
    if (is_restoring) {
        *forest = forest_grow(roots, shape, failure);
    }
    free(shape);
    return *forest != NULL;
}
