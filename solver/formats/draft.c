#include "solver/formats/draft.h"

#include "solver/base/memory.h"
#include "solver/formats/flatten.h"
#include "solver/formats/inspect.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>

/* Below this, no product of coordinates that the solver forms can overflow. */
static const double MAX_COORDINATE = 1e30;

static const struct {
    int dimension;
    const char *plural;
} SHAPES[SHAPE_COUNT] = {
    {0, "points"},   {1, "lines"},  {2, "triangles"}, {3, "tetrahedra"}, {2, "quadrilaterals"},
    {3, "pyramids"}, {3, "prisms"}, {3, "hexahedra"}, {3, "octahedra"},
};

bool draft_expect_nodes(const Draft *draft, int64_t count, const Scanner *scanner) {
    return count <= MAX_NODES - draft->node_count ||
           scan_refuse(scanner, "%" PRId64 " nodes are beyond the limit of %d", draft->node_count + count, MAX_NODES);
}

Point draft_scan_point(const Draft *draft, Scanner *scanner) {
    Point point;
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        point.x[axis] = draft->scale * scan_real(scanner, "a coordinate");
        if (!(fabs(point.x[axis]) <= MAX_COORDINATE)) {
            scan_refuse(scanner, "the coordinate %g is not a number between -%g and %g", point.x[axis], MAX_COORDINATE,
                        MAX_COORDINATE);
        }
    }
    return point;
}

bool draft_add_node(Draft *draft, Point point, const Scanner *scanner) {
    const bool ok = scan_ok(scanner) && draft_expect_nodes(draft, 1, scanner) &&
                    RESERVE(draft->nodes, draft->node_capacity, draft->node_count + 1, scanner->failure);
    if (ok) {
        draft->nodes[draft->node_count++] = point;
    }
    return ok;
}

bool draft_add_element(Draft *draft, ElementType type, const int corners[MAX_CORNERS], const int *regions,
                       int region_count, const Scanner *scanner) {
    const int dimension = SHAPES[type.shape].dimension;
    if (draft->element_count == INT_MAX || draft->cell_count > MAX_CELLS - region_count) {
        return scan_refuse(scanner, "the file's elements are beyond the limit of %d cells", MAX_CELLS);
    }
    const int element = draft->element_count++;
    draft->shape_counts[type.shape]++;
    if (dimension > draft->dimension) {
        draft->dimension = dimension;
        draft->cell_count = 0;
        draft->has_higher_order = false;
    }
    if ((int)type.shape != draft->dimension) {
        return true;
    }
    if (!RESERVE(draft->cells, draft->cell_capacity, draft->cell_count + region_count, scanner->failure)) {
        return false;
    }
    draft->has_higher_order |= type.node_count > dimension + 1;
    for (int i = 0; i < region_count; i++) {
        DraftCell *cell = &draft->cells[draft->cell_count++];
        *cell = (DraftCell){.region = regions[i], .element = element};
        COPY(cell->nodes, corners, dimension + 1);
    }
    return true;
}

static bool check_shapes(const Draft *draft, Failure *failure) {
    if (draft->dimension == 0) {
        return FAIL(failure, FAILURE_INPUT, "it has no cells: no lines, triangles or tetrahedra");
    }
    for (int shape = SHAPE_QUADRILATERAL; shape < SHAPE_COUNT; shape++) {
        if (SHAPES[shape].dimension == draft->dimension && draft->shape_counts[shape] > 0) {
            return FAIL(failure, FAILURE_INPUT, "it has %s among its cells (%d of them); mesh it with %s only",
                        SHAPES[shape].plural, draft->shape_counts[shape], SHAPES[draft->dimension].plural);
        }
    }
    if (draft->has_higher_order) {
        mesh_notice(draft->notices,
                    "second-order and higher %s are read by their corners, so curved sides are straight",
                    SHAPES[draft->dimension].plural);
    }
    return true;
}

static bool fill(Mesh *mesh, Draft *draft, Failure *failure) {
    /* Along a line, only the fibre counts. */
    const bool has_sheets = draft->sheets != NULL && draft->dimension > 1;
    mesh->fibres = draft->fibres != NULL ? ALLOCATE(Point, mesh->cell_count, failure) : NULL;
    mesh->sheets = has_sheets ? ALLOCATE(Point, mesh->cell_count, failure) : NULL;
    mesh->names = draft->names;
    mesh->name_count = draft->name_count;
    draft->names = NULL;
    if (failed(failure)) {
        return false;
    }
    COPY(mesh->nodes, draft->nodes, mesh->node_count);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const DraftCell *given = &draft->cells[cell];
        COPY(mesh->cells + (mesh->dimension + 1) * cell, given->nodes, mesh->dimension + 1);
        mesh->regions[cell] = given->region;
        if (draft->fibres != NULL) {
            mesh->fibres[cell] = draft->fibres[given->element];
        }
        if (has_sheets) {
            mesh->sheets[cell] = draft->sheets[given->element];
        }
    }
    return true;
}

Mesh *draft_finish(Draft *draft, const char *name, Failure *failure) {
    const bool is_read = !failed(failure);
    Mesh *mesh = is_read && check_shapes(draft, failure)
                     ? mesh_create(draft->dimension, draft->node_count, draft->cell_count, failure)
                     : NULL;
    const bool is_filled = mesh != NULL && fill(mesh, draft, failure);
    free(draft->nodes);
    free(draft->cells);
    free(draft->names);
    free(draft->fibres);
    free(draft->sheets);
    if (is_filled && mesh_flatten(mesh, draft->notices, failure) && mesh_reorder(mesh, failure) &&
        mesh_finish(mesh, failure) && mesh_inspect(mesh, draft->notices, failure)) {
        return mesh;
    }
    if (is_read) {
        failure_prefix(failure, "%s", name);
    }
    mesh_release(mesh);
    return NULL;
}
