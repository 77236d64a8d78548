/* The error itself, from solver/transport. */
#include "solver/estimate/kind.h"

#include "solver/base/memory.h"
#include "solver/transport/transport.h"

struct EstimatorState {
    Transport *transport;
    ErrorSquares squares;
};

static EstimatorState *create(const EstimatorSetup *setup, Failure *failure) {
    EstimatorState *state = ALLOCATE(EstimatorState, 1, failure);
    if (state == NULL) {
        return NULL;
    }
    state->transport =
        transport_create(setup->problem, &setup->march, (TransportWishes){setup->wants_split, false}, failure);
    if (state->transport == NULL) {
        free(state);
        return NULL;
    }
    return state;
}

static void destroy(EstimatorState *state) {
    transport_destroy(state->transport);
    free(state);
}

static bool observe(EstimatorState *state, const Step *step, Estimate *estimate, double *cells, Failure *failure) {
    if (!transport_observe(state->transport, step, failure)) {
        return false;
    }
    state->squares = transport_report(state->transport).squares;
    estimate->estimate = error_full_norm(&state->squares);
    estimate->parts = &state->squares;
    estimate->transport = state->transport;
    if (cells != NULL) {
        transport_cell_errors(state->transport, step->space->mesh, cells);
    }
    return true;
}

static bool persist(EstimatorState *state, const Step *step, Archive *archive, Failure *failure) {
    return transport_persist(state->transport, step, archive, failure);
}

const EstimatorKind transport_estimator = {
    .name = "transport",
    .create = create,
    .destroy = destroy,
    .observe = observe,
    .persist = persist,
};
