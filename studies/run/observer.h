/* An observer reads the steps of one trajectory and adds its part to the run's record.
 * A new one is one file and one line in the table of observers.c. */
#pragma once

#include "solver/transport/transport.h"
#include "studies/run/plan.h"

typedef struct {
    const Plan *plan;
    int index; /* of the row, from 0 */
    const Row *row;
    const char *folder;   /* OUT/STUDY; it exists */
    Reference *reference; /* prepared, or NULL */
} RunTask;

/* A step, and what is known of its error. */
typedef struct {
    const Step *step;
    Meter *meter;                    /* NULL without a reference's norms; it has observed the step */
    ErrorSquares error;              /* the meter's */
    const Transport *transport;      /* NULL without that estimator; it has observed the step */
    const double *activation_errors; /* [node] at the last step, where the truth is known; otherwise NULL */
} Sight;

static inline bool sight_has_error_field(const Sight *sight) {
    return sight->transport != NULL && !transport_is_lost(sight->transport);
}

typedef struct ObserverState ObserverState; /* each kind defines its own */

typedef struct {
    /* NULL without a failure when the run has no use for it. The task outlives the state. */
    ObserverState *(*create)(const RunTask *task, Failure *failure);
    void (*destroy)(ObserverState *state);
    /* Takes every step in order, from step 0. It may add to the sight, for the observers after it. */
    bool (*observe)(ObserverState *state, Sight *sight, Failure *failure);
    /* Saves, or restores into a new state; `step` is what trajectory_persist gave. */
    bool (*persist)(ObserverState *state, const Step *step, Archive *archive, Failure *failure);
    /* After the last step. What it puts in the record stays its own. */
    bool (*finish)(ObserverState *state, RunRecord *record, Failure *failure);
} ObserverKind;

extern const ObserverKind estimates_observer, history_observer, samples_observer, activation_observer,
    pictures_observer, series_observer, warnings_observer;

/* Whether the VTU files in the task's folder are those of this run. */
bool series_is_written(const RunTask *task, Failure *failure);

static inline NormsRecord norms_record(const ErrorSquares *squares) {
    return (NormsRecord){sqrt(squares->u_l2h1), sqrt(squares->u_linf_l2), sqrt(squares->ut_l2_dual),
                         sqrt(squares->w_linf_l2), sqrt(squares->wt_l2l2)};
}

static inline IterateRecord iterate_record(const NewtonHistory *history, int index, int step, double t) {
    const NewtonIterate *iterate = &history->iterates[index];
    return (IterateRecord){
        step, index + 1, t, iterate->update, iterate->gamma, iterate->error, iterate->linear_iterations};
}

/* Saves or restores the first `count` items of an array that grows by RESERVE. */
#define ARCHIVE_GROWING(archive, array, capacity, count, failure)                                                      \
    (RESERVE(array, capacity, count, failure) && (ARCHIVE_ARRAY(archive, array, count), true))

/* All that watches one trajectory: the meter of its reference, then each observer. */
typedef struct Observers Observers;

typedef struct {
    double errors, estimators, output;
} ObserverSeconds;

/* The task outlives the observers. `refinements` are the meter's. */
Observers *observers_create(const RunTask *task, int refinements, Failure *failure);
void observers_destroy(Observers *observers);

/* `transport` is that of an adaptive pass, or NULL. */
bool observers_observe(Observers *observers, const Step *step, const Transport *transport, Failure *failure);

bool observers_persist(Observers *observers, const Step *step, Archive *archive, Failure *failure);

/* Adds their parts to the record, and the estimators' time to its `seconds`. The parts stay theirs. */
bool observers_finish(Observers *observers, RunRecord *record, Failure *failure);

const Meter *observers_meter(const Observers *observers);
ObserverSeconds observers_seconds(const Observers *observers);
