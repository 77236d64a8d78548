/* Takes the snapshots that figures show: u and, beside `transport`, the estimated and the true error. */
#include "solver/transport/transport.h"
#include "studies/run/observer.h"

typedef enum { LAYER_U, LAYER_ESTIMATED_ERROR, LAYER_TRUE_ERROR, LAYER_COUNT } Layer;

struct ObserverState {
    const Output *output;
    int count; /* taken so far */
    Snapshot layers[MAX_MARKS][LAYER_COUNT];
    SnapshotRecord records[MAX_MARKS];
};

static ObserverState *create(const RunTask *task, Failure *failure) {
    ObserverState *state = task->row->has_snapshots ? ALLOCATE(ObserverState, 1, failure) : NULL;
    if (state != NULL) {
        state->output = &task->plan->study->output;
    }
    return state;
}

static void destroy(ObserverState *state) {
    for (int i = 0; i < state->count; i++) {
        for (Layer layer = 0; layer < LAYER_COUNT; layer++) {
            snapshot_release(&state->layers[i][layer]);
        }
    }
    free(state);
}

static void take_errors(const Sight *sight, const Slice *slice, Snapshot layers[LAYER_COUNT], Failure *failure) {
    const Step *step = sight->step;
    double *nodes = ALLOCATE(double, step->space->mesh->node_count, failure);
    if (nodes == NULL) {
        return;
    }
    transport_nodal_error(sight->transport, step->space->mesh, 0, nodes);
    if (snapshot_of_nodes(step, nodes, slice, &layers[LAYER_ESTIMATED_ERROR], failure) && sight->meter != NULL &&
        meter_local_error(sight->meter, step, NULL, nodes, failure)) {
        snapshot_of_nodes(step, nodes, slice, &layers[LAYER_TRUE_ERROR], failure);
    }
    free(nodes);
}

static bool observe(ObserverState *state, Sight *sight, Failure *failure) {
    const Times *times = &state->output->snapshots;
    while (!failed(failure) && state->count < times->count &&
           step_holds_time(sight->step, times->values[state->count])) {
        const double t = times->values[state->count];
        Snapshot *layers = state->layers[state->count++];
        if (snapshot_of_solution(sight->step, 0, t, &state->output->slice, &layers[LAYER_U], failure) &&
            sight_has_error_field(sight)) {
            take_errors(sight, &state->output->slice, layers, failure);
        }
    }
    return !failed(failure);
}

static bool persist(ObserverState *state, const Step *step, Archive *archive, Failure *failure) {
    (void)step;
    ARCHIVE_VALUE(archive, state->count);
    for (int i = 0; i < state->count; i++) {
        for (Layer layer = 0; layer < LAYER_COUNT && !failed(failure); layer++) {
            snapshot_persist(&state->layers[i][layer], archive, failure);
        }
    }
    return !failed(failure);
}

static const double *values_of(const Snapshot *snapshot) {
    return snapshot->point_count > 0 ? snapshot->values : NULL;
}

static bool finish(ObserverState *state, RunRecord *record, Failure *failure) {
    (void)failure;
    for (int i = 0; i < state->count; i++) {
        Snapshot *u = &state->layers[i][LAYER_U];
        /* A snapshot gives a point on a line two coordinates, and the store one. */
        for (int point = 0; u->corners == 2 && point < u->point_count; point++) {
            u->points[point] = u->points[2 * point];
        }
        state->records[i] = (SnapshotRecord){.t = u->t,
                                             .dimension = u->corners - 1,
                                             .point_count = u->point_count,
                                             .cell_count = u->cell_count,
                                             .points = u->points,
                                             .cells = u->cells,
                                             .u = u->values,
                                             .estimated_error = values_of(&state->layers[i][LAYER_ESTIMATED_ERROR]),
                                             .true_error = values_of(&state->layers[i][LAYER_TRUE_ERROR]),
                                             .plane = *u->plane != '\0' ? u->plane : NULL};
    }
    record->snapshot_count = state->count;
    record->snapshots = state->records;
    return true;
}

const ObserverKind pictures_observer = {create, destroy, observe, persist, finish};
