/* Two-grid Richardson extrapolation: the run is made again with h/2 and τ/2. With an error of the scheme's order p,
 * e ≈ (fine − coarse)/(1 − 2⁻ᵖ), and that is measured in the error's own norms. */
#include "solver/estimate/kind.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/element/dual.h"
#include "solver/march/companion.h"
#include "solver/mesh/linear.h"

struct EstimatorState {
    Companion *fine;
    DualNorm dual; /* on the fine mesh */
    double *loads; /* [2][its nodes] */
    ErrorSquares squares;
};

static double factor_squared(const EstimatorState *state) {
    return pow(1 - pow(2, -scheme_of(state->fine->settings.scheme)->order), -2);
}

static void destroy(EstimatorState *state) {
    dual_norm_release(&state->dual);
    companion_destroy(state->fine);
    free(state->loads);
    free(state);
}

static EstimatorState *create(const EstimatorSetup *setup, Failure *failure) {
    EstimatorState *state = ALLOCATE(EstimatorState, 1, failure);
    if (state != NULL && (state->fine = companion_create(&setup->march, true, failure)) == NULL) {
        destroy(state);
        return NULL;
    }
    return state;
}

static bool follow_mesh(EstimatorState *state, const Step *step, Failure *failure) {
    if (state->fine->base == step->space->mesh) {
        return true;
    }
    dual_norm_release(&state->dual);
    free(state->loads);
    state->loads = NULL;
    if (companion_follow(state->fine, step, failure)) {
        const Space *space = state->fine->space;
        state->dual = (DualNorm){space->mass, space->laplacian, .dimension = space->mesh->dimension};
        state->loads = ALLOCATE(double, 2 * space->mesh->node_count, failure);
    }
    return !failed(failure);
}

/* The difference is linear in time, so its norms peak at the ends of a step. */
static void measure_end(EstimatorState *state) {
    const SquaredNorms end = space_norms(state->fine->space, state->fine->after);
    state->squares.u_linf_l2 = fmax(state->squares.u_linf_l2, factor_squared(state) * end.u);
    state->squares.w_linf_l2 = fmax(state->squares.w_linf_l2, factor_squared(state) * end.w);
}

/* ∫‖d‖² = τ (‖mean‖² + ‖change‖²/12) and ∫‖∂t d‖² = ‖change‖²/τ. */
static void measure_step(EstimatorState *state, double tau, Failure *failure) {
    const Companion *fine = state->fine;
    const Space *space = fine->space;
    const int nodes = space->mesh->node_count;
    vector_combine(space->size, 0.5, fine->after, 0.5, fine->before, fine->values);
    const SquaredNorms mean = space_norms(space, fine->values);
    vector_combine(space->size, 1, fine->after, -1, fine->before, fine->values);
    const SquaredNorms change = space_norms(space, fine->values);
    field_get(nodes, space->problem->fields, 0, fine->values, state->loads + nodes);
    sparse_apply(space->mass, state->loads + nodes, state->loads);
    state->squares.u_l2h1 += factor_squared(state) * tau * (mean.u + mean.gradient + (change.u + change.gradient) / 12);
    state->squares.ut_l2_dual +=
        factor_squared(state) * dual_norm_squared(&state->dual, state->loads, DUAL_ESTIMATE_TOLERANCE, failure) / tau;
    state->squares.wt_l2l2 += factor_squared(state) * change.w / tau;
    measure_end(state);
}

/* ‖d_u‖²_H1 + ‖d_w‖²_L2 on a fine cell. */
static double cell_square(const Space *space, const double *values, int cell) {
    const int corners = space->mesh->dimension + 1, fields = space->problem->fields;
    const int *nodes = mesh_cell(space->mesh, cell);
    const CellGeometry geometry = mesh_cell_geometry(space->mesh, cell);
    const Point gradient = linear_gradient(space->mesh, cell, &geometry, values, fields);
    double square = geometry.measure * point_dot(gradient, gradient);
    for (int field = 0; field < fields; field++) {
        double ends[MAX_CORNERS] = {0};
        for (int corner = 0; corner < corners; corner++) {
            ends[corner] = values[nodes[corner] * fields + field];
        }
        square += linear_product(geometry.measure, corners - 1, ends, ends);
    }
    return square;
}

static bool observe(EstimatorState *state, const Step *step, Estimate *estimate, double *cells, Failure *failure) {
    if (!follow_mesh(state, step, failure)) {
        return false;
    }
    if (step->index == 0 && companion_project_initial(state->fine, step, failure)) {
        measure_end(state);
    }
    for (int half = 0; half < 2 && step->index > 0 && !failed(failure); half++) {
        if (companion_advance(state->fine, step, half / 2.0, (half + 1) / 2.0, failure)) {
            measure_step(state, step->tau / 2, failure);
        }
    }
    const Space *space = state->fine->space;
    for (int cell = 0; cells != NULL && cell < space->mesh->cell_count; cell++) {
        cells[cell >> space->mesh->dimension] += factor_squared(state) * cell_square(space, state->fine->after, cell);
    }
    estimate->estimate = error_full_norm(&state->squares);
    estimate->parts = &state->squares;
    return !failed(failure);
}

static bool persist(EstimatorState *state, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, state->squares);
    return follow_mesh(state, step, failure) && companion_persist(state->fine, step, archive, failure);
}

const EstimatorKind richardson_estimator = {
    .name = "richardson",
    .create = create,
    .destroy = destroy,
    .observe = observe,
    .persist = persist,
};
