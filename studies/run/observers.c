#include "studies/run/observer.h"

/* The pictures show what the estimates and the activation errors have found, so they come later. */
static const ObserverKind *const kinds[] = {&estimates_observer,  &history_observer,  &samples_observer,
                                            &activation_observer, &pictures_observer, &series_observer,
                                            &warnings_observer};

enum { KIND_COUNT = sizeof kinds / sizeof(const ObserverKind *) };

struct Observers {
    Meter *meter;
    ObserverState *states[KIND_COUNT]; /* NULL where the run has no use for the kind */
    ObserverSeconds seconds;
};

Observers *observers_create(const RunTask *task, int refinements, Failure *failure) {
    Observers *observers = ALLOCATE(Observers, 1, failure);
    if (observers == NULL) {
        return NULL;
    }
    const double start = clock_seconds();
    observers->meter = reference_has_norms(task->reference) ? meter_create(task->reference, failure) : NULL;
    if (observers->meter != NULL) {
        meter_refine(observers->meter, refinements);
    }
    observers->seconds.errors = clock_seconds() - start;
    for (int i = 0; i < KIND_COUNT && !failed(failure); i++) {
        observers->states[i] = kinds[i]->create(task, failure);
    }
    if (failed(failure)) {
        observers_destroy(observers);
        return NULL;
    }
    return observers;
}

void observers_destroy(Observers *observers) {
    if (observers == NULL) {
        return;
    }
    for (int i = 0; i < KIND_COUNT; i++) {
        if (observers->states[i] != NULL) {
            kinds[i]->destroy(observers->states[i]);
        }
    }
    meter_destroy(observers->meter);
    free(observers);
}

static void add_lap(double *seconds, double *clock) {
    const double now = clock_seconds();
    *seconds += now - *clock;
    *clock = now;
}

bool observers_observe(Observers *observers, const Step *step, const Transport *transport, Failure *failure) {
    ObserverSeconds *seconds = &observers->seconds;
    Sight sight = {.step = step, .meter = observers->meter, .transport = transport};
    double clock = clock_seconds();
    if (sight.meter != NULL) {
        meter_observe(sight.meter, step, &sight.error, failure);
        add_lap(&seconds->errors, &clock);
    }
    for (int i = 0; i < KIND_COUNT && !failed(failure); i++) {
        if (observers->states[i] != NULL) {
            kinds[i]->observe(observers->states[i], &sight, failure);
            add_lap(kinds[i] == &estimates_observer ? &seconds->estimators : &seconds->output, &clock);
        }
    }
    return !failed(failure);
}

bool observers_persist(Observers *observers, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, observers->seconds);
    if (observers->meter != NULL) {
        meter_persist(observers->meter, step, archive, failure);
    }
    for (int i = 0; i < KIND_COUNT && !failed(failure); i++) {
        if (observers->states[i] != NULL) {
            kinds[i]->persist(observers->states[i], step, archive, failure);
        }
    }
    return !failed(failure);
}

bool observers_finish(Observers *observers, RunRecord *record, Failure *failure) {
    for (int i = 0; i < KIND_COUNT && !failed(failure); i++) {
        if (observers->states[i] != NULL) {
            kinds[i]->finish(observers->states[i], record, failure);
        }
    }
    return !failed(failure);
}

const Meter *observers_meter(const Observers *observers) {
    return observers->meter;
}

ObserverSeconds observers_seconds(const Observers *observers) {
    return observers->seconds;
}
