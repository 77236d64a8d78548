/* Runs with numbers in closed form, for testing what comes after the numerics.
 *
 * A run takes two steps to t = 1. With s = t (h + τ), the error's parts are s × (2, 3, 4, 6, 4), which makes the energy
 * norm 7 s and the full norm 9 s. "newton" estimates 8 s, and "transport" 1.01 times each part. η², ϑ², γ² are as
 * 9 : 16 : 0. Probe "a" activates at 1 + h², and the velocity at "b" is 2 − h. */
#pragma once

#include "results/store/store.h"

typedef struct {
    RunRecord run; /* points into the rest, so do not copy the whole */
    StepRecord steps[3];
    EstimateRecord estimates[2][3];
    EstimatorRecord estimators[2];
    MeasurementRecord measurements[3];
} MadeUpRun;

/* Its key follows from h and τ. */
void made_up_run(MadeUpRun *made, int run, double h, double tau);

ExecutionRecord made_up_execution(const char *study, uint64_t key, int run_count);

/* A store in that sub-folder of the scratch folder, with an execution begun. */
Store *made_up_store(const char *folder, const char *study, uint64_t key, int run_count);

void made_up_add(Store *store, const MadeUpRun *made);

/* The study "s" with h = τ = 0.4, 0.2, ... */
Store *made_up_sweep(const char *folder, int run_count);

#define ASSERT_FINE(failure) ck_assert_msg(!failed(&(failure)), "%s", (failure).message)

/* Asserts the kind and a part of the message, and clears the failure. */
#define ASSERT_FAIL(failure, expected_kind, part)                                                                      \
    do {                                                                                                               \
        ASSERT_CONTAINS((failure).message, part);                                                                      \
        ck_assert_int_eq((failure).kind, expected_kind);                                                               \
        (failure) = (Failure){0};                                                                                      \
    } while (0)
