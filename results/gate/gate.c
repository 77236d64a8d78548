#include "results/gate/gate.h"

#include "results/gate/baseline.h"
#include "results/gate/judge.h"
#include "results/text/escape.h"
#include "solver/base/text.h"

#include <sys/stat.h>

bool gate_validate(const GateTask *task, Failure *failure) {
    Baseline baseline;
    baseline_read(task->baseline, task->study, &baseline, failure);
    baseline_free(&baseline);
    return !failed(failure);
}

static void print_line(FILE *stream, const char *study, const char *place, const char *message) {
    escape_write(stream, ESCAPE_TERMINAL, study);
    escape_write(stream, ESCAPE_TERMINAL, place);
    fputs(": ", stream);
    escape_write(stream, ESCAPE_TERMINAL, message);
    fputc('\n', stream);
}

static void print_failures(const Judge *judge, const char *study, FILE *stream) {
    const Rows *verdicts = &judge->verdicts;
    for (int i = 0; i < verdicts->count; i++) {
        if (rows_integer(verdicts, i, VERDICT_PASSED) == 0) {
            const Label subject = verdict_subject(verdicts, i);
            char place[sizeof subject.text + 2];
            snprintf(place, sizeof place, "%s%s", subject.text[0] != '\0' ? ", " : "", subject.text);
            fputs("FAIL ", stream);
            print_line(stream, study, place, rows_text(verdicts, i, VERDICT_MESSAGE));
        }
    }
}

static void add_to_report(GateReport *report, const char *study, const Judge *judge) {
    report->verdicts.width = VERDICT_WIDTH + 1;
    report->failures += judge->failures;
    for (int i = 0; i < judge->verdicts.count; i++) {
        rows_add(&report->verdicts, rows_row(&judge->verdicts, i), judge->failure);
        rows_add(&report->verdicts, VALUES(as_text(study)), judge->failure);
    }
}

static int count_checks(const Judge *judge, CheckKind kind) {
    int count = 0;
    for (int i = 0; i < judge->verdicts.count; i++) {
        count += strcmp(rows_text(&judge->verdicts, i, VERDICT_KIND), check_name(kind)) == 0;
    }
    return count;
}

enum { CONCLUSION_SIZE = 4400 };

/* The part in which check and bless differ. It writes the last line of the output. */
typedef void (*GateAction)(Judge *judge, const GateTask *task, const Baseline *found, char conclusion[CONCLUSION_SIZE]);

static void check(Judge *judge, const GateTask *task, const Baseline *found, char conclusion[CONCLUSION_SIZE]) {
    const char *path = task->baseline;
    Baseline expected;
    if (baseline_read(path, task->study, &expected, judge->failure)) {
        judge_drift(judge, &expected, found);
    } else {
        judge_add(judge, (Verdict){.kind = CHECK_BASELINE},
                  "its baseline is missing; if the numbers are right, write it to %s with `monoverify bless`", path);
    }
    baseline_free(&expected);
    if (judge->failures > 0) {
        snprintf(conclusion, CONCLUSION_SIZE, "failed %d of %d checks against %s", judge->failures,
                 judge->verdicts.count, path);
    } else {
        snprintf(conclusion, CONCLUSION_SIZE, "passed %d comparisons with the baseline and %d with theory",
                 count_checks(judge, CHECK_DRIFT), count_checks(judge, CHECK_EXPECTATION));
    }
}

/* How many checks the old baseline fails; -1 when there is none that can be read. */
static int count_changes(const Judge *judge, const GateTask *task, const Baseline *found) {
    Failure attempt = {0};
    Judge trial = {.summary = judge->summary, .rules = judge->rules, .failure = &attempt};
    Baseline old = {0};
    struct stat status;
    const bool is_read = stat(task->baseline, &status) == 0 && S_ISREG(status.st_mode) &&
                         baseline_read(task->baseline, task->study, &old, &attempt);
    if (is_read) {
        judge_drift(&trial, &old, found);
    }
    if (attempt.kind == FAILURE_MACHINE) {
        *judge->failure = attempt;
    }
    baseline_free(&old);
    rows_free(&trial.verdicts);
    return is_read ? trial.failures : -1;
}

static void bless(Judge *judge, const GateTask *task, const Baseline *found, char conclusion[CONCLUSION_SIZE]) {
    if (judge->failures > 0) {
        snprintf(conclusion, CONCLUSION_SIZE, "not blessed, since no baseline can excuse these failures");
        return;
    }
    const char *path = task->baseline;
    const int changes = count_changes(judge, task, found);
    snprintf(conclusion, CONCLUSION_SIZE, "wrote the baseline %s", path);
    if (changes >= 0) {
        text_append(conclusion, CONCLUSION_SIZE, "; ", "differences beyond the tolerance from the one before: %d",
                    changes);
    }
    if (baseline_write(found, path, task->study, task->is_shared, judge->failure)) {
        judge_add(judge, (Verdict){.kind = CHECK_BASELINE, .passed = true}, "blessed as %s", path);
    }
}

static bool run_gate(Store *store, const GateTask *task, GateAction action, GateReport *report, FILE *stream,
                     Failure *failure) {
    Summary summary;
    Baseline found = {0};
    Judge judge = {.summary = &summary, .rules = task->rules, .failure = failure};
    char conclusion[CONCLUSION_SIZE] = "";
    if (summary_load(store, task->study, &summary, failure) && baseline_collect(store, &summary, &found, failure)) {
        judge_soundness(&judge);
        judge_expectations(&judge);
    }
    if (!failed(failure)) {
        action(&judge, task, &found, conclusion);
    }
    if (!failed(failure)) {
        print_failures(&judge, task->study, stream);
        print_line(stream, task->study, "", conclusion);
        add_to_report(report, task->study, &judge);
        store_set_verdicts(store, task->study, &judge.verdicts, failure);
    }
    rows_free(&judge.verdicts);
    baseline_free(&found);
    summary_free(&summary);
    return !failed(failure);
}

bool gate_check(Store *store, const GateTask *task, GateReport *report, FILE *stream, Failure *failure) {
    return run_gate(store, task, check, report, stream, failure);
}

bool gate_bless(Store *store, const GateTask *task, GateReport *report, FILE *stream, Failure *failure) {
    return run_gate(store, task, bless, report, stream, failure);
}

bool gate_report_error(GateReport *report, const char *study, const char *message, Failure *failure) {
    Judge judge = {.failure = failure};
    judge_add(&judge, (Verdict){.kind = CHECK_ERROR}, "%s", message);
    add_to_report(report, study, &judge);
    rows_free(&judge.verdicts);
    return !failed(failure);
}

void gate_report_free(GateReport *report) {
    rows_free(&report->verdicts);
    report->failures = 0;
}
