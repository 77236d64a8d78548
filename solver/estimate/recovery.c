/* Zienkiewicz and Zhu's (1987) gradient recovery: ‖G − ∇u‖², where G is the P1 field whose value at a node is the mean
 * of ∇u around it, weighted by measure. Each material is averaged alone, since the true gradient jumps where M does.
 * On a curved mesh the cells around a node are unfolded first, and each sheet of a junction is averaged alone. */
#include "solver/estimate/kind.h"

#include "solver/base/memory.h"
#include "solver/mesh/linear.h"
#include "solver/mesh/unfold.h"

typedef struct {
    Point gradient;
    double measure;
} NodePatch;

struct EstimatorState {
    NodePatch *cells, *nodes;
    int cell_capacity, node_capacity;
    Mesh *curved;   /* retained; NULL on a flat mesh */
    FanPlace *fans; /* [cell_count][corners] of that. `nodes` then holds the fans, with gradients in their axes */
};

static EstimatorState *create(const EstimatorSetup *setup, Failure *failure) {
    (void)setup;
    return ALLOCATE(EstimatorState, 1, failure);
}

static void destroy(EstimatorState *state) {
    free(state->cells);
    free(state->nodes);
    free(state->fans);
    mesh_release(state->curved);
    free(state);
}

static bool follow_mesh(EstimatorState *state, Mesh *mesh, Failure *failure) {
    if (mesh_is_curved(mesh) && mesh != state->curved) {
        mesh_release(state->curved);
        free(state->fans);
        state->curved = mesh_retain(mesh);
        state->fans = mesh_unfold(mesh, failure);
    }
    return !failed(failure);
}

/* The patch around a corner, and the cell's gradient in the terms of that. */
static NodePatch *patch_at(const EstimatorState *state, const Mesh *mesh, int cell, int corner, Point *gradient) {
    *gradient = state->cells[cell].gradient;
    if (state->fans == NULL) {
        return &state->nodes[mesh_cell(mesh, cell)[corner]];
    }
    const FanPlace *place = &state->fans[cell * (mesh->dimension + 1) + corner];
    *gradient = (Point){{point_dot(*gradient, place->axes[0]), point_dot(*gradient, place->axes[1])}};
    return &state->nodes[place->fan - 1];
}

static void add_to_nodes(EstimatorState *state, const Step *step, int cell) {
    const Mesh *mesh = step->space->mesh;
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    const NodePatch own = {linear_gradient(mesh, cell, &geometry, step->current, step->space->problem->fields),
                           geometry.measure};
    state->cells[cell] = own;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        Point gradient;
        NodePatch *node = patch_at(state, mesh, cell, corner, &gradient);
        *node = (NodePatch){point_moved(node->gradient, own.measure, gradient), node->measure + own.measure};
    }
}

static double cell_square(const EstimatorState *state, const Mesh *mesh, int cell) {
    double gaps[MAX_DIMENSION][MAX_CORNERS] = {{0}}, square = 0;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        Point own;
        const NodePatch *node = patch_at(state, mesh, cell, corner, &own);
        Point gap = point_difference(point_scaled(node->gradient, 1 / node->measure), own);
        if (state->fans != NULL) {
            const Point *axes = state->fans[cell * (mesh->dimension + 1) + corner].axes;
            gap = point_moved(point_scaled(axes[0], gap.x[0]), gap.x[1], axes[1]);
        }
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            gaps[axis][corner] = gap.x[axis];
        }
    }
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        square += linear_product(state->cells[cell].measure, mesh->dimension, gaps[axis], gaps[axis]);
    }
    return square;
}

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    const Mesh *mesh = step->space->mesh;
    const Problem *problem = step->space->problem;
    const int patches = mesh_is_curved(mesh) ? mesh->cell_count * (mesh->dimension + 1) : mesh->node_count;
    if (!follow_mesh(state, step->space->mesh, failure) ||
        !RESERVE(state->cells, state->cell_capacity, mesh->cell_count, failure) ||
        !RESERVE(state->nodes, state->node_capacity, patches, failure)) {
        return false;
    }
    for (const Material *material = problem->materials; material < problem->materials + problem->material_count;
         material++) {
        CLEAR(state->nodes, patches);
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            if (problem_material(problem, mesh->regions[cell]) == material) {
                add_to_nodes(state, step, cell);
            }
        }
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            const bool is_inside = problem_material(problem, mesh->regions[cell]) == material;
            const double square = is_inside ? cell_square(state, mesh, cell) : 0;
            squares->square += square;
            if (squares->cells != NULL) {
                squares->cells[cell] += square;
            }
        }
    }
    add_other_indicators(step, squares);
    return true;
}

const EstimatorKind recovery_estimator = {
    .name = "recovery",
    .create = create,
    .destroy = destroy,
    .local = local,
};
