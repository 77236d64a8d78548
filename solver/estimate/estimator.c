#include "solver/estimate/kind.h"

#include "solver/base/memory.h"

#include <strings.h>

/* The table of estimators: NAME.c defines NAME_estimator. */
// clang-format off
#define ESTIMATORS(X) \
    X(newton) \
    X(converged) \
    X(faces) \
    X(weighted) \
    X(recovery) \
    X(hierarchical) \
    X(richardson) \
    X(transport)
// clang-format on

#define DECLARE(name) extern const EstimatorKind name##_estimator;
#define ADDRESS(name) &name##_estimator,
ESTIMATORS(DECLARE)
static const EstimatorKind *const KINDS[] = {ESTIMATORS(ADDRESS) NULL};

struct Estimator {
    const EstimatorKind *kind;
    EstimatorState *state;
    double sum; /* a local estimator's estimate² */
    bool wants_cells;
    double *cells;
    int cell_capacity;
};

const EstimatorKind *estimator_kind(int index) {
    const EstimatorKind *const *kind = KINDS;
    for (int i = 0; i != index && *kind != NULL; i++) {
        kind++;
    }
    return *kind;
}

const EstimatorKind *estimator_find(const char *name) {
    for (int i = 0; KINDS[i] != NULL; i++) {
        if (strcasecmp(name, KINDS[i]->name) == 0) {
            return KINDS[i];
        }
    }
    return NULL;
}

const char *estimator_name(const EstimatorKind *kind) {
    return kind->name;
}

bool estimator_is_local(const EstimatorKind *kind) {
    return kind->local != NULL;
}

const char *estimator_misses(const EstimatorKind *kind, bool has_indicators, bool has_states) {
    if (estimator_is_local(kind) && !has_indicators) {
        return "the paper's indicators, which only the scheme newton has";
    }
    return has_states ? NULL : "the model's states as well as u";
}

Estimator *estimator_create(const EstimatorKind *kind, const EstimatorSetup *setup, Failure *failure) {
    Estimator *estimator = ALLOCATE(Estimator, 1, failure);
    if (estimator == NULL) {
        return NULL;
    }
    estimator->kind = kind;
    estimator->wants_cells = setup->wants_cells;
    if (kind->create != NULL) {
        estimator->state = kind->create(setup, failure);
        if (estimator->state == NULL) {
            free(estimator);
            return NULL;
        }
    }
    return estimator;
}

void estimator_destroy(Estimator *estimator) {
    if (estimator == NULL) {
        return;
    }
    if (estimator->state != NULL) {
        estimator->kind->destroy(estimator->state);
    }
    free(estimator->cells);
    free(estimator);
}

static bool add_local(Estimator *estimator, const Step *step, Estimate *estimate, Failure *failure) {
    StepSquares squares = {.cells = estimator->cells};
    if (step->index == 0) {
        estimator->sum = step->initial_error;
    } else if (!estimator->kind->local(estimator->state, step, &squares, failure)) {
        return false;
    }
    estimator->sum += step->tau * squares.square;
    estimate->estimate = sqrt(estimator->sum);
    return true;
}

bool estimator_observe(Estimator *estimator, const Step *step, Estimate *estimate, Failure *failure) {
    const char *missing = estimator_misses(estimator->kind, step->indicators != NULL, !step->lacks_states);
    if (missing != NULL) {
        return FAIL(failure, FAILURE_INPUT, "the estimator %s needs %s", estimator->kind->name, missing);
    }
    if (estimator->wants_cells) {
        const int count = step->space->mesh->cell_count;
        if (!RESERVE(estimator->cells, estimator->cell_capacity, count, failure)) {
            return false;
        }
        CLEAR(estimator->cells, count);
    }
    *estimate = (Estimate){.cells = estimator->cells};
    const EstimatorKind *kind = estimator->kind;
    const bool ok = estimator_is_local(kind)
                        ? add_local(estimator, step, estimate, failure)
                        : kind->observe(estimator->state, step, estimate, estimator->cells, failure);
    if (!ok && failure->kind == FAILURE_COMPUTE) {
        failure_prefix(failure, "estimator %s, step %d", kind->name, step->index);
    }
    return ok;
}

bool estimator_persist(Estimator *estimator, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, estimator->sum);
    return estimator->kind->persist == NULL || estimator->kind->persist(estimator->state, step, archive, failure);
}
