/* Zienkiewicz and Zhu's (1987) gradient recovery: ‖G − ∇u‖², where G is the P1 field whose value at a node is the mean
 * of ∇u around it, weighted by measure. Each material is averaged alone, since the true gradient jumps where M does. */
#include "solver/estimate/kind.h"

#include "solver/base/memory.h"
#include "solver/mesh/linear.h"

typedef struct {
    Point gradient;
    double measure;
} NodePatch;

struct EstimatorState {
    NodePatch *cells, *nodes;
    int cell_capacity, node_capacity;
};

static EstimatorState *create(const EstimatorSetup *setup, Failure *failure) {
    (void)setup;
    return ALLOCATE(EstimatorState, 1, failure);
}

static void destroy(EstimatorState *state) {
    free(state->cells);
    free(state->nodes);
    free(state);
}

static void add_to_nodes(EstimatorState *state, const Step *step, int cell) {
    const Mesh *mesh = step->space->mesh;
    const int *nodes = mesh_cell(mesh, cell);
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    const NodePatch own = {linear_gradient(mesh, cell, &geometry, step->current, step->space->problem->fields),
                           geometry.measure};
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        NodePatch *node = &state->nodes[nodes[corner]];
        *node = (NodePatch){point_moved(node->gradient, own.measure, own.gradient), node->measure + own.measure};
    }
    state->cells[cell] = own;
}

static double cell_square(const EstimatorState *state, const Mesh *mesh, int cell) {
    double square = 0;
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        double gaps[MAX_CORNERS] = {0};
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            const NodePatch *node = &state->nodes[mesh_cell(mesh, cell)[corner]];
            gaps[corner] = node->gradient.x[axis] / node->measure - state->cells[cell].gradient.x[axis];
        }
        square += linear_product(state->cells[cell].measure, mesh->dimension, gaps, gaps);
    }
    return square;
}

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    const Mesh *mesh = step->space->mesh;
    const Problem *problem = step->space->problem;
    if (!RESERVE(state->cells, state->cell_capacity, mesh->cell_count, failure) ||
        !RESERVE(state->nodes, state->node_capacity, mesh->node_count, failure)) {
        return false;
    }
    for (const Material *material = problem->materials; material < problem->materials + problem->material_count;
         material++) {
        CLEAR(state->nodes, mesh->node_count);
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
