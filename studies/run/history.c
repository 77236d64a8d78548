/* Observes each step's norms, indicators, errors and Newton iterates. */
#include "solver/measure/range.h"
#include "studies/run/observer.h"

typedef struct {
    int steps, iterates;
    int nodes, cells; /* of the largest mesh */
    int64_t space_time_nodes;
    Range range;
} Totals;

struct ObserverState {
    const Problem *problem;
    Totals totals;
    int step_capacity, iterate_capacity;
    StepRecord *steps;       /* [totals.steps] */
    IterateRecord *iterates; /* [totals.iterates] */
};

static ObserverState *create(const RunTask *task, Failure *failure) {
    ObserverState *history = ALLOCATE(ObserverState, 1, failure);
    if (history != NULL) {
        history->problem = task->plan->problem;
    }
    return history;
}

static void destroy(ObserverState *history) {
    free(history->steps);
    free(history->iterates);
    free(history);
}

static StepRecord step_record(const Sight *sight, const Range *range) {
    static const StepOutcome outcomes[] = {[NEWTON_CONVERGED] = OUTCOME_CONVERGED,
                                           [NEWTON_COUNTED] = OUTCOME_COUNTED,
                                           [NEWTON_STAGNATED] = OUTCOME_STAGNATED,
                                           [NEWTON_CYCLED] = OUTCOME_CYCLED};
    static const Indicators unknown = {NAN, NAN, NAN, NAN, NAN, .gamma_squared = NAN};
    const Step *step = sight->step;
    const SquaredNorms norms = space_norms_of(step->space, step->current, step_fields(step), false);
    const Indicators *indicators = step->indicators != NULL ? step->indicators : &unknown;
    const bool has_iterated = step->newton != NULL && step->index > 0;
    return (StepRecord){.t = step->t,
                        .tau = step->tau,
                        .nodes = step->solved_nodes,
                        .newton_iterations = has_iterated ? step->newton->count : 0,
                        .linear_iterations = step->linear_iterations,
                        .outcome = has_iterated ? outcomes[step->newton->outcome] : OUTCOME_NONE,
                        .u_l2 = sqrt(norms.u),
                        .w_l2 = sqrt(step->summary != NULL ? step->summary->square
                                     : step->lacks_states  ? NAN
                                                           : norms.w),
                        .u_min = range->u_min,
                        .u_max = range->u_max,
                        .w_min = range->w_min,
                        .w_max = range->w_max,
                        .eta = sqrt(indicators_eta_squared(indicators)),
                        .eta_cell = sqrt(indicators->eta_cell_squared),
                        .eta_face = sqrt(indicators->eta_face_squared),
                        .eta_ode = sqrt(indicators->eta_ode_squared),
                        .theta = sqrt(indicators->theta_squared),
                        .gamma = sqrt(indicators->gamma_squared),
                        .error = norms_record(&sight->error)};
}

static bool observe(ObserverState *history, Sight *sight, Failure *failure) {
    const Step *step = sight->step;
    Totals *totals = &history->totals;
    const int iterations = step->newton != NULL ? step->newton->count : 0;
    if (!RESERVE(history->steps, history->step_capacity, totals->steps + 1, failure) ||
        !RESERVE(history->iterates, history->iterate_capacity, totals->iterates + iterations, failure)) {
        return false;
    }
    range_observe(&totals->range, step);
    history->steps[totals->steps++] = step_record(sight, &totals->range);
    for (int i = 0; i < iterations; i++) {
        history->iterates[totals->iterates++] = iterate_record(step->newton, i, step->index, step->t);
    }
    const Mesh *mesh = step->space->mesh;
    if (mesh->node_count > totals->nodes) {
        totals->nodes = mesh->node_count;
        totals->cells = mesh->cell_count;
    }
    totals->space_time_nodes += step->index > 0 ? step->solved_nodes : 0;
    return true;
}

static bool persist(ObserverState *history, const Step *step, Archive *archive, Failure *failure) {
    (void)step;
    ARCHIVE_VALUE(archive, history->totals);
    return ARCHIVE_GROWING(archive, history->steps, history->step_capacity, history->totals.steps, failure) &&
           ARCHIVE_GROWING(archive, history->iterates, history->iterate_capacity, history->totals.iterates, failure);
}

static bool finish(ObserverState *history, RunRecord *record, Failure *failure) {
    (void)failure;
    record->nodes = history->totals.nodes;
    record->cells = history->totals.cells;
    record->space_time_nodes = history->totals.space_time_nodes;
    record->w_bound = range_invariant(history->problem).w_max;
    record->step_count = history->totals.steps;
    record->steps = history->steps;
    record->iterate_count = history->totals.iterates;
    record->iterates = history->iterates;
    return true;
}

const ObserverKind history_observer = {create, destroy, observe, persist, finish};
