/* An estimator reads a trajectory and gives an estimate of the error over (0, t) after every step. */
#pragma once

#include "solver/element/norms.h"
#include "solver/march/uniform.h"

typedef struct EstimatorKind EstimatorKind;
typedef struct Estimator Estimator;
typedef struct Transport Transport; /* solver/transport/transport.h */

typedef struct {
    const Problem *problem;
    MarchSettings march; /* the run's; under adaptivity tau is only the first step's */
    bool wants_cells;
    bool wants_split; /* of the error into space, time and linearisation, from an estimator that has one */
} EstimatorSetup;

typedef struct {
    double estimate;
    const ErrorSquares *parts; /* the norm's parts, from an estimator that approximates the error itself; or NULL */
    /* [cell_count] when wanted: the local squared error at the step's end, up to a common factor. */
    const double *cells;
    const Transport *transport; /* from `transport`, for its verdict, split and error field; or NULL */
} Estimate;

/* The kinds in the order of their table; NULL past the end. */
const EstimatorKind *estimator_kind(int index);
const EstimatorKind *estimator_find(const char *name);
const char *estimator_name(const EstimatorKind *kind);

/* True when it measures each step's own error and not how errors accumulate, so that it can under-report on fronts. */
bool estimator_is_local(const EstimatorKind *kind);

/* What it needs that such steps lack, in words; NULL when it applies. */
const char *estimator_misses(const EstimatorKind *kind, bool has_indicators, bool has_states);

Estimator *estimator_create(const EstimatorKind *kind, const EstimatorSetup *setup, Failure *failure);
void estimator_destroy(Estimator *estimator);

/* Takes every step in order, from step 0. The estimate's pointers hold until the next call. */
bool estimator_observe(Estimator *estimator, const Step *step, Estimate *estimate, Failure *failure);

/* Saves, or restores into a new estimator; `step` is what trajectory_persist gave. */
bool estimator_persist(Estimator *estimator, const Step *step, Archive *archive, Failure *failure);
