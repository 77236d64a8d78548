/* All that watches one trajectory: the meter of its reference, then each observer. */
#pragma once

#include "studies/run/observer.h"

typedef struct Observers Observers;

typedef struct {
    double errors, estimators, output;
} ObserverSeconds;

/* `reference` is prepared, or NULL. It and the task outlive the observers. */
Observers *observers_create(const RunTask *task, const Reference *reference, Failure *failure);
void observers_destroy(Observers *observers);

/* `transport` is that of an adaptive pass, or NULL. */
bool observers_observe(Observers *observers, const Step *step, const Transport *transport, Failure *failure);

bool observers_persist(Observers *observers, const Step *step, Archive *archive, Failure *failure);

/* Adds their parts to the record, and the estimators' time to its `seconds`. The parts stay theirs. */
bool observers_finish(Observers *observers, RunRecord *record, Failure *failure);

const Meter *observers_meter(const Observers *observers);
ObserverSeconds observers_seconds(const Observers *observers);
