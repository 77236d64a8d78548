/* Observes the solution at the probes, and what is measured there. */
#include "solver/measure/corrected.h"
#include "studies/run/observer.h"
#include "studies/run/truths.h"

struct ObserverState {
    const ProbePoints *points;
    const Truth *truth; /* or NULL */
    Probes *computed;
    CorrectedProbes *corrected;
    int step_count;
    int capacities[MAX_MARKS];
    SampleRecord *samples[MAX_MARKS]; /* [step_count] for each probe */
    ProbeRecord records[MAX_MARKS];
    MeasurementRecord *measurements;
};

static void destroy(ObserverState *state) {
    probes_destroy(state->computed);
    corrected_destroy(state->corrected);
    for (int i = 0; i < state->points->count; i++) {
        free(state->samples[i]);
    }
    free(state->measurements);
    free(state);
}

static ObserverState *create(const RunTask *task, Failure *failure) {
    const ProbePoints *points = &task->plan->study->probes;
    ObserverState *state = points->count > 0 ? ALLOCATE(ObserverState, 1, failure) : NULL;
    if (state == NULL) {
        return NULL;
    }
    state->points = points;
    state->truth = reference_truth(task->reference);
    state->computed = probes_create(points->points, points->count, points->levels, failure);
    state->corrected = corrected_create(points->points, points->count, points->levels, failure);
    if (failed(failure)) {
        destroy(state);
        return NULL;
    }
    return state;
}

static double first_state_at(const Step *step, const Location *location) {
    const Mesh *mesh = step->space->mesh;
    const int fields = step_fields(step);
    if (fields == 1) {
        return NAN;
    }
    double value = 0;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        value += location->barycentric[corner] * step->current[mesh_cell(mesh, location->cell)[corner] * fields + 1];
    }
    return value;
}

static bool observe(ObserverState *state, Sight *sight, Failure *failure) {
    if (!probes_observe(state->computed, sight->step, failure)) {
        return false;
    }
    const double *u = probes_values(state->computed);
    const Location *locations = probes_locations(state->computed);
    for (int i = 0; i < state->points->count; i++) {
        if (!RESERVE(state->samples[i], state->capacities[i], state->step_count + 1, failure)) {
            return false;
        }
        state->samples[i][state->step_count] =
            (SampleRecord){sight->step->t, u[i], first_state_at(sight->step, &locations[i])};
    }
    state->step_count++;
    if (sight->transport != NULL) {
        corrected_observe(state->corrected, sight->step, sight->transport, locations);
    }
    return true;
}

static bool persist(ObserverState *state, const Step *step, Archive *archive, Failure *failure) {
    (void)step;
    probes_persist(state->computed, archive);
    corrected_persist(state->corrected, archive);
    ARCHIVE_VALUE(archive, state->step_count);
    for (int i = 0; i < state->points->count; i++) {
        if (!ARCHIVE_GROWING(archive, state->samples[i], state->capacities[i], state->step_count, failure)) {
            return false;
        }
    }
    return true;
}

static void add_beat(ObserverState *state, int probe, int beat, RunRecord *record, Failure *failure) {
    for (ProbeQuantity quantity = 0; quantity < quantities_at(probe); quantity++) {
        const Corrected corrected = corrected_measure(state->corrected, quantity, probe, beat);
        MeasurementRecord *added = APPEND(state->measurements, record->measurement_count, failure);
        if (added != NULL) {
            *added = true_measurement(state->points, state->truth, (Measurand){beat, probe, quantity});
            added->value = probes_measure(state->computed, quantity, probe, beat);
            added->corrected = corrected.value;
            added->uncertainty = corrected.uncertainty;
        }
    }
}

static bool finish(ObserverState *state, RunRecord *record, Failure *failure) {
    for (int i = 0; i < state->points->count; i++) {
        const double *x = state->points->points[i].x;
        state->records[i] =
            (ProbeRecord){state->points->entries[i]->key, x[0], x[1], x[2], state->step_count, state->samples[i]};
        for (int beat = 0; beat == 0 || beat < probes_beat_count(state->computed, i) ||
                           beat < corrected_beat_count(state->corrected, i) || beat < true_beat_count(state->truth, i);
             beat++) {
            add_beat(state, i, beat, record, failure);
        }
    }
    record->probe_count = state->points->count;
    record->probes = state->records;
    record->measurements = state->measurements;
    return !failed(failure);
}

const ObserverKind samples_observer = {create, destroy, observe, persist, finish};
