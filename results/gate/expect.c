/* Holds the runs to what theory expects. An expectation that finds nothing to judge fails. */
#include "results/gate/judge.h"
#include "solver/base/text.h"

#include <stdio.h>

typedef struct {
    Judge *judge;
    const SeriesSet *sweep;
    const Expectation *expectation;
    Item item;
} Trial;

static bool is_selected(const Summary *summary, const Expectation *expectation, int row) {
    if (expectation->rows == ROWS_FINEST) {
        return row == summary_finest_row(summary);
    }
    if (expectation->rows == ROWS_ONE) {
        return summary_run(summary, row) == expectation->run;
    }
    bool is_trusted = !(summary_number(summary, (Item){Q_REFERENCE_TOO_COARSE, 0}, row) > 0);
    for (int i = 0; i < summary_member_count(summary, SCOPE_ESTIMATOR); i++) {
        is_trusted &= !(summary_number(summary, (Item){Q_TOO_COARSE, i}, row) > 0);
    }
    return expectation->rows == ROWS_ALL || is_trusted;
}

static Verdict verdict_on(const Trial *trial, int run, double found) {
    return (Verdict){
        .kind = CHECK_EXPECTATION, .run = run, .quantity = trial->expectation->key, .found = as_real(found)};
}

static void judge_band(const Trial *trial, int run, double found, const char *remark) {
    const Expectation *expectation = trial->expectation;
    Verdict verdict = verdict_on(trial, run, found);
    verdict.passed = found >= expectation->low && found <= expectation->high;
    char value[32] = "nothing";
    if (!isnan(found)) {
        snprintf(value, sizeof value, "%.9g", found);
    }
    judge_add(trial->judge, verdict, "expected %.9g to %.9g, found %s%s%s%s", expectation->low, expectation->high,
              value, remark != NULL ? " (" : "", remark != NULL ? remark : "", remark != NULL ? ")" : "");
}

static void judge_limit(const Trial *trial, const Series *series, int position, int run) {
    const Extrapolation result = series_extrapolate(series, trial->judge->summary, trial->item, position);
    judge_band(trial, run, result.limit,
               result.trend == TREND_TOO_FEW ? "a limit needs three rows" : trend_remark(result.trend));
}

static void judge_series(const Trial *trial, const Series *series) {
    const Summary *summary = trial->judge->summary;
    if (trial->expectation->kind == EXPECT_LIMIT) {
        judge_limit(trial, series, series->count - 1, summary_run(summary, series->rows[series->count - 1]));
        return;
    }
    Label remark = summary_label_rows(summary, series->rows, series->count);
    text_append(remark.text, sizeof remark.text, ", ", "in %s", quantity_kind(series->against)->name);
    judge_band(trial, 0, series_fit(series, summary, trial->item), remark.text);
}

static void judge_bound(const Trial *trial, int row) {
    const Summary *summary = trial->judge->summary;
    const bool is_energy = trial->expectation->is_energy;
    const int member = trial->item.member;
    const double least =
        summary_number(summary, (Item){is_energy ? Q_EFFECTIVITY_ENERGY_MIN : Q_EFFECTIVITY_MIN, member}, row);
    const double step =
        summary_number(summary, (Item){is_energy ? Q_WEAKEST_STEP_ENERGY : Q_WEAKEST_STEP, member}, row);
    Verdict verdict = verdict_on(trial, summary_run(summary, row), least);
    verdict.passed = least >= 1;
    if (isnan(least)) {
        judge_add(trial->judge, verdict, "there is no error to bound: that needs a [reference]");
    } else {
        judge_add(trial->judge, verdict,
                  "expected the estimate above the %s error at every step, found their least ratio %.9g at step %.0f",
                  is_energy ? "energy-norm" : "full-norm", least, step);
    }
}

static void judge_row(const Trial *trial, int row) {
    const Summary *summary = trial->judge->summary;
    const ExpectationKind kind = trial->expectation->kind;
    const int run = summary_run(summary, row);
    int position = 0;
    const Series *series = series_set_locate(trial->sweep, row, &position);
    if (kind == EXPECT_VALUE) {
        judge_band(trial, run, summary_number(summary, trial->item, row), NULL);
    } else if (kind == EXPECT_BOUND) {
        judge_bound(trial, row);
    } else if (kind == EXPECT_ORDER && series != NULL && position > 0) {
        judge_band(trial, run, series_set_order(trial->sweep, summary, trial->item, row), NULL);
    } else if (kind == EXPECT_LIMIT && series != NULL && position > 1) {
        judge_limit(trial, series, position, run);
    }
}

static void judge_expectation(Judge *judge, const SeriesSet *sweep, const Expectation *expectation) {
    const Summary *summary = judge->summary;
    Trial trial = {judge, sweep, expectation, {Q_H, 0}};
    Label name;
    snprintf(name.text, sizeof name.text, "%s%s", expectation->kind == EXPECT_BOUND ? "estimate." : "",
             expectation->quantity);
    if (!summary_find(summary, name.text, &trial.item)) {
        judge_add(judge, verdict_on(&trial, 0, NAN),
                  "the study does not give %s: check its [reference], and the name of the estimator or probe",
                  name.text);
        return;
    }
    const int before = judge->verdicts.count;
    const bool needs_series = expectation->kind == EXPECT_ORDER || expectation->kind == EXPECT_LIMIT;
    const bool is_of_series = needs_series && expectation->rows == ROWS_ALL;
    for (int i = 0; is_of_series && i < sweep->leading_count; i++) {
        judge_series(&trial, &sweep->series[i]);
    }
    for (int row = 0; !is_of_series && row < summary->row_count; row++) {
        if (is_selected(summary, expectation, row)) {
            judge_row(&trial, row);
        }
    }
    if (judge->verdicts.count == before) {
        judge_add(judge, verdict_on(&trial, 0, NAN), "there is nothing to judge: %s",
                  needs_series ? "the sweep has too few rows that refine h or tau" : "no such row");
    }
}

void judge_expectations(Judge *judge) {
    SeriesSet sweep;
    if (series_set_find(judge->summary, &sweep, judge->failure)) {
        for (int i = 0; i < judge->rules->expectation_count; i++) {
            judge_expectation(judge, &sweep, &judge->rules->expectations[i]);
        }
    }
    free(sweep.series);
}
