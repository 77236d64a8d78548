/* The regression gate. It judges the runs that the store holds for a study: compute them first. */
#pragma once

#include "results/gate/rules.h"
#include "results/store/store.h"

#include <stdio.h>

typedef struct {
    const char *study;
    const char *baseline; /* its path */
    const Rules *rules;
    bool is_shared; /* the command names this file for other studies too */
} GateTask;

/* The verdicts on any number of studies. Start it zeroed. */
typedef struct {
    Rows verdicts;
    int failures; /* exit with status 1 unless it is 0 */
} GateReport;

/* Whether the baseline is readable or missing, to refuse a malformed one before any work. */
bool gate_validate(const GateTask *task, Failure *failure);

/* Compares with the baseline and the expectations, stores the verdicts, adds them to the report, and prints each
 * failure and a summary. A failed check, a missing baseline included, is no Failure. */
bool gate_check(Store *store, const GateTask *task, GateReport *report, FILE *stream, Failure *failure);

/* Writes the baseline, unless a value is NaN or an expectation fails: those go to the report and the stream. */
bool gate_bless(Store *store, const GateTask *task, GateReport *report, FILE *stream, Failure *failure);

/* Records that a study could not be computed, so that the JUnit file says so. */
bool gate_report_error(GateReport *report, const char *study, const char *message, Failure *failure);

bool gate_write_junit(const GateReport *report, const char *path, Failure *failure);
void gate_report_free(GateReport *report);
