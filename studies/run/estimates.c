/* Runs the study's estimators beside the trajectory. */
#include "solver/transport/advice.h"
#include "studies/run/correlation.h"
#include "studies/run/observer.h"

enum { CORRELATED_INSTANTS = 16 };

typedef struct {
    double seconds;
    bool has_parts, has_report;
    Correlation correlation;
    TransportReport report;
} Findings;

typedef struct {
    const EstimatorKind *kind;
    Estimator *estimator; /* NULL for the transport that an adaptive pass brings with it */
    Findings summary;
    int capacity;
    EstimateRecord *estimates; /* [step_count] */
    Advice advice;
} Variant;

struct ObserverState {
    const RunTask *task;
    int count, step_count;
    Variant variants[MAX_VARIANTS];
    EstimatorRecord records[MAX_VARIANTS];
    FieldRecord fields[MAX_FIELDS];
};

static void destroy(ObserverState *state) {
    for (int i = 0; i < state->count; i++) {
        estimator_destroy(state->variants[i].estimator);
        free(state->variants[i].estimates);
    }
    free(state);
}

static ObserverState *create(const RunTask *task, Failure *failure) {
    ObserverState *state = ALLOCATE(ObserverState, 1, failure);
    if (state == NULL) {
        return NULL;
    }
    const Study *study = task->plan->study;
    const EstimatorSetup setup = plan_estimator_setup(task->plan, task->row);
    state->task = task;
    for (int i = 0; i < study->variants.count && !failed(failure); i++) {
        const EstimatorKind *kind = study->variants.kinds[i];
        if (plan_estimator_applies(task->row, kind)) {
            const bool is_brought = study->adapt.is_on && kind == estimator_find("transport");
            state->variants[state->count].kind = kind;
            state->variants[state->count++].estimator = is_brought ? NULL : estimator_create(kind, &setup, failure);
        }
    }
    if (failed(failure)) {
        destroy(state);
        return NULL;
    }
    return state;
}

/* The true local error, then room for as many more values; NULL at the steps that are not compared. */
static double *local_errors(const ObserverState *state, const Sight *sight, Failure *failure) {
    const Step *step = sight->step;
    const double interval = state->task->plan->study->end_time / CORRELATED_INSTANTS;
    bool is_compared = false;
    for (int instant = 1; instant <= CORRELATED_INSTANTS && state->task->plan->wants_correlation; instant++) {
        is_compared |= step_holds_time(step, instant * interval);
    }
    double *errors = is_compared ? ALLOCATE(double, 2L * step->space->mesh->cell_count, failure) : NULL;
    if (errors != NULL) {
        meter_local_error(sight->meter, step, errors, NULL, failure);
    }
    return errors;
}

static bool observe_variant(Variant *variant, Sight *sight, double *local, EstimateRecord *record, Failure *failure) {
    const int cell_count = sight->step->space->mesh->cell_count;
    Findings *summary = &variant->summary;
    Estimate estimate = {0};
    if (variant->estimator != NULL) {
        const double start = clock_seconds();
        if (!estimator_observe(variant->estimator, sight->step, &estimate, failure)) {
            return false;
        }
        summary->seconds += clock_seconds() - start;
    } else {
        estimate.transport = sight->transport;
        if (local != NULL) {
            transport_cell_errors(sight->transport, sight->step->space->mesh, local + cell_count);
            estimate.cells = local + cell_count;
        }
    }
    if (estimate.transport != NULL) {
        sight->transport = estimate.transport;
        summary->report = transport_report(estimate.transport);
        summary->has_report = true;
        estimate.parts = &summary->report.squares;
        estimate.estimate = error_full_norm(estimate.parts);
    }
    *record = (EstimateRecord){.is_absent = summary->report.is_lost, .estimate = estimate.estimate};
    if (estimate.parts != NULL) {
        summary->has_parts = true;
        record->parts = norms_record(estimate.parts);
    }
    if (local != NULL && estimate.cells != NULL && !record->is_absent) {
        correlation_add(&summary->correlation, cell_count, estimate.cells, local);
    }
    return true;
}

static bool observe(ObserverState *state, Sight *sight, Failure *failure) {
    double *local = local_errors(state, sight, failure);
    for (int i = 0; i < state->count && !failed(failure); i++) {
        Variant *variant = &state->variants[i];
        if (RESERVE(variant->estimates, variant->capacity, state->step_count + 1, failure)) {
            observe_variant(variant, sight, local, &variant->estimates[state->step_count], failure);
        }
    }
    free(local);
    state->step_count++;
    return !failed(failure);
}

static bool persist(ObserverState *state, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, state->step_count);
    for (int i = 0; i < state->count && !failed(failure); i++) {
        Variant *variant = &state->variants[i];
        ARCHIVE_VALUE(archive, variant->summary);
        if (ARCHIVE_GROWING(archive, variant->estimates, variant->capacity, state->step_count, failure) &&
            variant->estimator != NULL) {
            estimator_persist(variant->estimator, step, archive, failure);
        }
    }
    return !failed(failure);
}

static void add_split(const RunTask *task, Variant *variant, EstimatorRecord *record) {
    const Study *study = task->plan->study;
    const TransportReport *report = &variant->summary.report;
    const Resolution run = {.dimension = task->plan->problem->cell_dimension,
                            .h = domain_is_box(&study->domain) ? plan_h(task->plan, task->row->mesh) : NAN,
                            .tau = task->row->tau,
                            .newton = task->row->newton};
    const double wanted = study->variants.wanted_error;
    variant->advice = transport_advise(report, &run, isnan(wanted) ? transport_relative_error(report, 0) / 2 : wanted,
                                       isnan(wanted) || study->variants.is_relative);
    record->space = report->split.space;
    record->time = report->split.time;
    record->linearisation = report->split.linearisation;
    /* An estimate that is in doubt cannot tell that a wish is met. */
    const bool changes =
        variant->advice.h_factor * variant->advice.tau_factor * variant->advice.linearisation_factor < 1;
    record->advice = report->is_trusted || (changes && report->doubt < 1) ? variant->advice.text : NULL;
}

static void add_fields(ObserverState *state, const TransportReport *report, RunRecord *record) {
    const Problem *problem = state->task->plan->problem;
    for (int field = 0; field < problem->fields; field++) {
        state->fields[field] =
            (FieldRecord){problem->field_names[field], report->field_sizes[field], report->field_errors[field]};
    }
    record->field_count = problem->fields;
    record->fields = state->fields;
}

static bool finish(ObserverState *state, RunRecord *record, Failure *failure) {
    (void)failure;
    for (int i = 0; i < state->count; i++) {
        Variant *variant = &state->variants[i];
        const Findings *summary = &variant->summary;
        state->records[i] =
            (EstimatorRecord){.name = estimator_name(variant->kind),
                              .estimates = variant->estimates,
                              .is_local = estimator_is_local(variant->kind),
                              .has_parts = summary->has_parts,
                              .seconds = variant->estimator != NULL ? summary->seconds : NAN,
                              .correlation = correlation_value(&summary->correlation),
                              .space = NAN,
                              .time = NAN,
                              .linearisation = NAN,
                              .is_too_coarse = summary->has_report && !summary->report.is_trusted,
                              .verdict = *summary->report.reason != '\0' ? summary->report.reason : NULL,
                              .doubt = summary->has_report ? summary->report.doubt : NAN};
        if (summary->has_report && !summary->report.is_lost) {
            add_fields(state, &summary->report, record);
            if (variant->estimator != NULL && !isnan(summary->report.split.space)) {
                add_split(state->task, variant, &state->records[i]);
            }
        }
        record->seconds += summary->seconds;
    }
    record->estimator_count = state->count;
    record->estimators = state->records;
    return true;
}

const ObserverKind estimates_observer = {create, destroy, observe, persist, finish};
