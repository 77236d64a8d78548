/* Hierarchical edge bubbles (Deuflhard, Leinen and Yserentant, 1989). Each edge's quadratic bubble b solves the step's
 * equation alone, c = residual(b) / ((M∇b, ∇b) + (b, b)/τ), and the square is ‖Σ c b‖²_H1. */
#include "solver/estimate/kind.h"

#include "solver/base/memory.h"
#include "solver/element/terms.h"
#include "solver/highorder/enriched.h"

/* All owned. The vectors are the enriched problem's, whose basis functions on the edges are the bubbles. */
struct EstimatorState {
    Enriched *enriched;
    double *current, *rate, *residual, *bubbles;
};

static EstimatorState *create(const EstimatorSetup *setup, Failure *failure) {
    (void)setup;
    return ALLOCATE(EstimatorState, 1, failure);
}

static void release(EstimatorState *state) {
    enriched_destroy(state->enriched);
    free(state->current);
    free(state->rate);
    free(state->residual);
    free(state->bubbles);
    CLEAR(state, 1);
}

static void destroy(EstimatorState *state) {
    release(state);
    free(state);
}

static bool follow_mesh(EstimatorState *state, const Space *space, Failure *failure) {
    if (state->enriched != NULL && state->enriched->mesh == space->mesh) {
        return true;
    }
    release(state);
    state->enriched = enriched_create(space, failure);
    if (state->enriched != NULL) {
        state->current = ALLOCATE(double, state->enriched->size, failure);
        state->rate = ALLOCATE(double, state->enriched->size, failure);
        state->residual = ALLOCATE(double, state->enriched->size, failure);
        state->bubbles = ALLOCATE(double, state->enriched->size, failure);
    }
    return state->enriched != NULL && !failed(failure);
}

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    if (!follow_mesh(state, step->space, failure)) {
        return false;
    }
    const Enriched *enriched = state->enriched;
    const Operators *operators = &enriched->operators[QUADRATIC];
    const int size = enriched->space->size;
    enriched_lift(enriched, step->current, state->current);
    quadratic_prolong(enriched->space, step->previous, enriched->problem->fields, state->rate);
    enriched->kernels->combine(&(Sum){2, {state->rate, state->current}, {1 / step->tau, -1 / step->tau}}, size,
                               state->rate);
    enriched_sources(enriched, source_time(step->t), state->current, state->residual);
    enriched->kernels->add_product(operators->fast_stiffness, -1, state->current, 1, state->residual);
    enriched->kernels->add_product(operators->fast_mass, 1, state->rate, 1, state->residual);
    for (int i = enriched->mesh->node_count; i < size; i++) {
        state->bubbles[i] = state->residual[i] / enriched_diagonal(enriched, i, step->tau);
    }
    squares->square =
        sliced_form(operators->fast_mass, state->bubbles) + sliced_form(operators->fast_laplacian, state->bubbles);
    if (squares->cells != NULL) {
        enriched_cell_squares(enriched, state->bubbles, squares->cells);
    }
    add_other_indicators(step, squares);
    return true;
}

const EstimatorKind hierarchical_estimator = {
    .name = "hierarchical",
    .create = create,
    .destroy = destroy,
    .local = local,
};
