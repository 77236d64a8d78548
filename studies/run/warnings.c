/* Observes what makes a run's numbers mean something else than they seem to. */
#include "solver/element/charge.h"
#include "solver/element/terms.h"
#include "solver/element/unseen.h"
#include "studies/run/observer.h"

static const double CHARGE_ERROR = 0.03;

/* A plain value. */
typedef struct {
    Charge charge;
    Whereabouts charge_place, hidden;
} DataFindings;

struct ObserverState {
    const RunTask *task;
    DataFindings found;
};

static ObserverState *create(const RunTask *task, Failure *failure) {
    ObserverState *state = ALLOCATE(ObserverState, 1, failure);
    if (state != NULL) {
        state->task = task;
    }
    return state;
}

static void destroy(ObserverState *state) {
    free(state);
}

/* An adaptive run has refined where it needed to, and `transport` has judged it. */
static bool observe(ObserverState *state, Sight *sight, Failure *failure) {
    const Problem *problem = state->task->plan->problem;
    const Mesh *mesh = sight->step->space->mesh;
    if (sight->step->index > 0 || state->task->plan->study->adapt.is_on || problem->spatial_count == 0) {
        return true;
    }
    Unseen unseen = unseen_find(problem, mesh, ALL_DATUM_ROLES & ~(1U << DATUM_STIMULUS), NULL, failure);
    if (unseen_hidden_role(&unseen) != DATUM_ROLE_COUNT) {
        state->found.hidden = unseen_describe(&unseen, unseen_hidden_role(&unseen), mesh);
    }
    Quadrature *rule = quadrature_create(mesh->dimension, terms_of(problem).scheme_degree, failure);
    if (!failed(failure) && scheme_of(state->task->row->scheme)->has_indicators) { /* the others' charge is exact */
        state->found.charge = stimulus_charge(problem, mesh, rule, failure);
        unseen.roles[DATUM_STIMULUS].at = state->found.charge.at;
        state->found.charge_place = unseen_describe(&unseen, DATUM_STIMULUS, mesh);
    }
    free(rule);
    return !failed(failure);
}

static bool persist(ObserverState *state, const Step *step, Archive *archive, Failure *failure) {
    (void)step;
    ARCHIVE_VALUE(archive, state->found);
    return !failed(failure);
}

#define WARN(record, ...)                                                                                              \
    snprintf((record)->warnings[(record)->warning_count++].text, sizeof(WarningRecord), __VA_ARGS__)

/* A u that stays low has only failed to fire. */
static void check_levels(const RunTask *task, RunRecord *record) {
    const ProbePoints *probes = &task->plan->study->probes;
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < record->step_count; i++) {
        low = fmin(low, record->steps[i].u_min);
        high = fmax(high, record->steps[i].u_max);
    }
    const PulseLevels *levels = &probes->levels;
    const bool fits = task->plan->problem->is_in_millivolts
                          ? low < levels->recovery &&
                                (high > levels->activation || high < (levels->activation + levels->recovery) / 2)
                          : high < 2 && low < levels->activation && low > -fmax(high / 2, 0.02);
    if (probes->has_default_level && (probes->count > 0 || task->row->has_vtu) && !fits) {
        WARN(record,
             "u runs from %.3g to %.3g, which the default levels do not fit (activation = %g, recovery = %g); set both "
             "in "
             "[measure]",
             low, high, probes->levels.activation, probes->levels.recovery);
    }
}

static bool finish(ObserverState *state, RunRecord *record, Failure *failure) {
    const DataFindings *found = &state->found;
    if (fabs(found->charge.error) > CHARGE_ERROR) {
        WARN(record,
             "the run injects %.0f%% of the stimulus's charge, because its cells do not resolve %s; refine there, or "
             "put "
             "the electrode's edges on the mesh's",
             fabs(100 * (1 + found->charge.error)), found->charge_place.text);
    }
    if (found->hidden.text[0] != '\0') {
        WARN(record, "%s has a feature narrower than a cell, which the run may miss altogether; refine there",
             found->hidden.text);
    }
    check_levels(state->task, record);
    return !failed(failure);
}

const ObserverKind warnings_observer = {create, destroy, observe, persist, finish};
