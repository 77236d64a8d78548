#include "results/gate/csv.h"
#include "results/gate/gate.h"
#include "results/tables/tables.h"
#include "tests/support/made_up_runs.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct {
    int failures;
    char text[16384];
    Failure failure;
} Outcome;

typedef bool (*Gate)(Store *, const GateTask *, GateReport *, FILE *, Failure *);

static const Rules NO_RULES;

static Outcome run(Gate gate, Store *store, const Rules *rules) {
    Outcome outcome = {0};
    GateReport report = {0};
    const Path path = scratch_path("s.csv");
    const GateTask task = {"s", path.text, rules, false};
    FILE *stream = fmemopen(outcome.text, sizeof outcome.text, "w");
    if (gate_validate(&task, &outcome.failure)) {
        gate(store, &task, &report, stream, &outcome.failure);
    }
    fclose(stream);
    outcome.failures = failed(&outcome.failure) ? -1 : report.failures;
    gate_report_free(&report);
    return outcome;
}

static Store *blessed_sweep(void) {
    Store *store = made_up_sweep("out", 3);
    ck_assert_int_eq(run(gate_bless, store, &NO_RULES).failures, 0);
    return store;
}

/* Passes the baseline through a shell filter, and checks against the result. */
static Outcome check_edited(const char *filter) {
    Store *store = blessed_sweep();
    ck_assert_int_eq(shell("cd $SCRATCH && cp s.csv old && (%s) < old > s.csv && ! cmp -s old s.csv", filter).status,
                     0);
    const Outcome outcome = run(gate_check, store, &NO_RULES);
    store_close(store);
    return outcome;
}

static bool read_plain(const char *text, double *number, Failure *failure) {
    (void)failure;
    char *end = NULL;
    *number = strtod(text, &end);
    return end > text && *end == '\0';
}

START_TEST(a_baseline_is_sorted_exact_and_repeatable) {
    Store *store = blessed_sweep();
    const Shell first = shell("cat $SCRATCH/s.csv");
    ASSERT_CONTAINS(first.out,
                    "run,h,tau,tol,activation_time.a,beats.a,cells,corrected_activation_time.a,effectivity.newton,");
    ASSERT_CONTAINS(first.out, ",parameter.initial.u,parameter.model.k\n1,0.4,0.4,1e-14,1.1600000000000001,1,4,");
    ASSERT_CONTAINS(first.out, ",\"'-max(x, y)^2\",8\n");
    ASSERT_CONTAINS(run(gate_bless, store, &NO_RULES).text, "from the one before: 0");
    ck_assert_str_eq(shell("cat $SCRATCH/s.csv").out, first.out);
    ASSERT_CONTAINS(run(gate_check, store, &NO_RULES).text, "s: passed ");
    store_close(store);
}
END_TEST

START_TEST(drift_is_held_to_each_columns_tolerance) {
    Failure failure = {0};
    Rules rules = {0};
    Store *store = blessed_sweep();
    MadeUpRun made;
    made_up_run(&made, 2, 0.2, 0.2);
    made.steps[2].u_l2 = 1 + 0.9e-6;
    made.steps[2].eta_ode = 1e-17;
    made_up_add(store, &made);
    ck_assert_int_eq(run(gate_check, store, &rules).failures, 0);
    made.steps[2].u_l2 = 1.0000011;
    made.estimates[0][2].estimate *= 1.001;
    made_up_add(store, &made);
    const Outcome outcome = run(gate_check, store, &rules);
    ck_assert_int_eq(outcome.failures, 4);
    ASSERT_CONTAINS(outcome.text, "FAIL s, row 2, u_l2: expected 1, found 1.0000011, tolerance 1e-06");
    ck_assert_double_eq(query_number("out/results.db", "SELECT count(*) FROM verdicts WHERE NOT passed"), 4);
    rules_add_tolerance(&rules, "Estimate.Newton", "1e-4", read_plain, &failure);
    rules_add_tolerance(&rules, "estimate", "0.01", read_plain, &failure);
    rules_add_tolerance(&rules, "effectivity", "0.01", read_plain, &failure);
    rules_add_tolerance(&rules, "default", "1e-5", read_plain, &failure);
    ASSERT_FINE(failure);
    const Outcome loosened = run(gate_check, store, &rules);
    ck_assert_int_eq(loosened.failures, 2);
    ASSERT_CONTAINS(loosened.text, "estimate.newton: ");
    ASSERT_CONTAINS(loosened.text, "effectivity_energy.newton: ");
    Table table;
    ck_assert(tables_build(store, "s", "gate", &table, &failure));
    ck_assert_int_eq(table.rows.count, 3);
    ck_assert_str_eq(rows_text(&table.rows, 0, 0), "FAIL");
    table_free(&table);
    rules_free(&rules);
    store_close(store);
}
END_TEST

START_TEST(verdicts_hold_for_the_same_build_and_parameters) {
    store_close(blessed_sweep());
    for (int change = 0; change < 3; change++) {
        Failure failure = {0};
        Store *store = store_open(scratch_path("out").text, STORE_WRITE, &failure);
        ExecutionRecord execution = made_up_execution("s", 99, 1);
        execution.build = change == 1 ? "another" : execution.build;
        execution.parameter_count -= change == 2;
        MadeUpRun made;
        made_up_run(&made, 1, 0.4, 0.4);
        ck_assert(store_begin(store, &execution, &failure));
        made_up_add(store, &made);
        store_close(store);
        ck_assert_double_eq(query_number("out/results.db", "SELECT count(*) FROM verdicts"), change == 0);
    }
}
END_TEST

START_TEST(nan_and_missed_targets_are_neither_passed_nor_blessed) {
    Store *store = blessed_sweep();
    MadeUpRun made;
    made_up_run(&made, 2, 0.2, 0.2);
    double *const places[] = {&made.steps[1].theta, &made.steps[1].error.wt_l2l2, &made.estimates[1][1].estimate,
                              &made.estimates[1][2].parts.u_l2h1};
    if (_i < COUNT_OF(places)) {
        *places[_i] = _i % 2 == 0 ? INFINITY : NAN;
    } else {
        made.run.target = 1;
        made.run.missed_target = true;
    }
    made_up_add(store, &made);
    ASSERT_CONTAINS(run(gate_check, store, &NO_RULES).text, _i < COUNT_OF(places) ? "NaN or " : "missed its target");
    unlink(scratch_path("s.csv").text);
    ASSERT_CONTAINS(run(gate_bless, store, &NO_RULES).text, "not blessed");
    ASSERT_CONTAINS(run(gate_check, store, &NO_RULES).text, "its baseline is missing");
    store_close(store);
}
END_TEST

static const struct {
    const char *filter, *finding;
} TAMPERED[] = {
    {"sed 3d", "row 2: extra row"},
    {"sed '4p' | sed '5s/^3/4/'", "row 4: missing row"},
    {"sed 's/,8$/,9/'", "model.k: the parameter has changed: expected 9, found 8"},
    {"sed '1s/parameter.model/paramter.model/'", "model.k: the parameter has changed: expected nothing"},
    {"sed '3s/max/min/'", "initial.u: the parameter has changed"},
    {"sed 's/,[^,]*$//'", "model.k: the parameter has changed: expected nothing"},
    {"sed '2s/^1,0.4/1,0.400001/'", "row 1, h: the parameter has changed"},
    {"sed '2s/1.1600000000000001/nan/'", "activation_time.a: expected nan"},
    {"sed '2s/1.1600000000000001/inf/'", "activation_time.a: expected inf"},
    {"sed '2s/1.1600000000000001//'", "activation_time.a: expected nothing"},
    {"sed '2s/0.88888[0-9]*/8.89E-01/'", "looks rounded"},
    {"sed '1s/^/apd.a,/; 2,$s/^/,/; 2s/^/3/'", "apd.a: expected 3, found nothing"},
};

START_TEST(another_baseline_fails) {
    const Outcome outcome = check_edited(TAMPERED[_i].filter);
    ASSERT_FINE(outcome.failure);
    ck_assert_int_eq(outcome.failures, 1);
    ASSERT_CONTAINS(outcome.text, TAMPERED[_i].finding);
}
END_TEST

static const char *const SAVED[] = {
    "printf '\\357\\273\\277'; sed 's/$/\\r/'",
    "tr '\\n' '\\r'",
    "sed 's/,/\\t/g; s/\\t y/, y/' | iconv -t UTF-16",
    "printf '# caf\\351\\n'; sed 's/$/  # note/; 3s/#/;/'",
    "tr a-z A-Z",
    "sed '1s/$/,remarks/; 2s/$/,looked at/'",
    "sed 's/^/   /; s/,/ , /g; s/\\^/**/; s/-/\\xe2\\x88\\x92/g'",
    "echo 'sep=;'; sed 's/,/;/g; s/; y/, y/; 2,$s/\\./,/g; s/$/;;/; 2a;;;;' | tr -d \"'\\\"\"",
    "sed '2,$s/,2500,/,\"2,500\",/; s/,10000,/,10 000,/'",
    "echo 'Results, run by CI,,'; echo; sed '1s/^/,/; 2,$s/^/0,/'",
    "read -r header; echo \"$header\"; cat | tac",
    "sed -E 's/^([^,]*),([^,]*)/\\2,\\1/'",
    "sed 's/\"/\"\"/g; s/.*/\"&\"/'",
    "sed -E 's/([0-9]\\.[0-9]{11})[0-9]*/\\1/g; s/^([0-9]),/\\1.0,/; s/1e-14/1.00E-14/'",
};

START_TEST(a_saved_baseline_still_passes) {
    const Outcome outcome = check_edited(SAVED[_i]);
    ASSERT_FINE(outcome.failure);
    ck_assert_msg(outcome.failures == 0, "%.1000s", outcome.text);
}
END_TEST

static const struct {
    const char *filter, *cause;
} MALFORMED[] = {
    {"true", "the baseline is empty"},
    {"sed 1d", "no line names a column 'run'"},
    {"sed '1s/tau/H/'", "s.csv:1: the column 'H' is given twice"},
    {"sed 3p", "s.csv:4: row 2 is given twice"},
    {"sed '3s/^2/2.5/'", "not a row's number"},
    {"sed '2s/0.4/0,4/'", "is there a decimal comma?"},
    {"sed '2s/0.4/#N\\/A/'", "s.csv:2: h is '#N/A', which is not a number"},
    {"sed '2s/\",8/,8/'", "a quote is not closed"},
    {"sed '4s/,.*/,0.1/'", "the line has 2 values"},
    {"sed '2s/0.4/\"0,4\"/; s/,2500,/,2.500,/'", "groups thousands"},
    {"head -1; seq -f %g,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1 1001", "at most 1000 rows"},
};

START_TEST(a_malformed_baseline_is_refused) {
    Outcome outcome = check_edited(MALFORMED[_i].filter);
    ASSERT_FAIL(outcome.failure, FAILURE_INPUT, MALFORMED[_i].cause);
}
END_TEST

START_TEST(numbers_follow_the_files_decimal_mark) {
    double x = 0;
    ck_assert(csv_number("1.234", MARK_COMMA, &x) && x == 1234);
    ck_assert(csv_number("1.234", MARK_POINT, &x) && x == 1.234);
    ck_assert(csv_number("0,125", MARK_POINT, &x) && x == 0.125);
    ck_assert(csv_number("-1.234.567,5", MARK_UNKNOWN, &x) && x == -1234567.5);
    ck_assert(!csv_number("1,234", MARK_UNKNOWN, &x) && !csv_number("1, 5", MARK_POINT, &x));
    ck_assert(!csv_number("12e4567", MARK_POINT, &x) && !csv_number("", MARK_POINT, &x));
}
END_TEST

/* Row 1 is too coarse for transport, whose estimate is far off there. */
static const struct {
    const char *key, *value;
    int failures;
    const char *finding;
} EXPECTED[] = {
    {"effectivity", "0.88, 0.89", 0, ""},
    {"effectivity.transport", "0.95,1.05", 1, "row 1, effectivity.transport: expected 0.95 to 1.05, found 2.02"},
    {"trusted.effectivity.transport", "0.95, 1.05", 0, ""},
    {"finest.error", "-inf, 2", 0, ""},
    {"row2.error", "4, inf", 1, "found 3.6"},
    {"row4.error", "0, inf", 1, "no such row"},
    {"Order.Error", "0.999, 1.001", 0, ""},
    {"order.error", "1.9, 2.1", 1, "found 1 (rows 1-3, in h)"},
    {"finest.order.estimate.transport", "0.999, 1.001", 0, ""},
    {"row1.order.error", "0, 9", 1, "too few rows"},
    {"order.w_excursion", "-inf, inf", 1, "found nothing"},
    {"limit.velocity", "1.999999, 2.000001", 0, ""},
    {"finest.limit.activation_time.a", "0.999999, 1.000001", 0, ""},
    {"limit.u_l2", "2, 3", 1, "unchanged to rounding"},
    {"apd.a", "0, inf", 1, "does not give apd.a"},
    {"bound.newton", "energy", 0, ""},
    {"bound.newton", "error", 3, "least ratio 0.888888889 at step"},
    {"bound.bubble", "error", 1, "does not give estimate.bubble"},
};

START_TEST(expectations_judge_bless_and_check_alike) {
    Store *store = made_up_sweep("out", 3);
    MadeUpRun made;
    made_up_run(&made, 1, 0.4, 0.4);
    made.estimators[1].is_too_coarse = true;
    made.estimates[1][2].estimate *= 2;
    made_up_add(store, &made);
    run(gate_bless, store, &NO_RULES);
    for (int i = 0; i < COUNT_OF(EXPECTED); i++) {
        Failure failure = {0};
        Rules rules = {0};
        rules_add_expectation(&rules, EXPECTED[i].key, EXPECTED[i].value, read_plain, &failure);
        ASSERT_FINE(failure);
        ck_assert_msg(run(gate_bless, store, &rules).failures == EXPECTED[i].failures, "%s", EXPECTED[i].key);
        const Outcome outcome = run(gate_check, store, &rules);
        ck_assert_int_eq(outcome.failures, EXPECTED[i].failures);
        ASSERT_CONTAINS(outcome.text, EXPECTED[i].finding);
        rules_free(&rules);
    }
    store_close(store);
}
END_TEST

START_TEST(malformed_rules_are_refused) {
    static const char *const CASES[][3] = {
        {"effectivty", "0, 1", "did you mean 'effectivity'"},
        {"error.newton", "0, 1", "unknown quantity"},
        {"error", "1", "is no band"},
        {"error", "0,9, 1,1", "decimal comma"},
        {"error", "1,5", "decimal comma"},
        {"error", "2, 1", "the band is empty"},
        {"error", "nan, 1", "not a number"},
        {"bound.newton", "yes", "is no norm"},
        {"bound.", "error", "name an estimator"},
    };
    Failure failure = {0};
    Rules rules = {0};
    for (int i = 0; i < COUNT_OF(CASES); i++) {
        ck_assert(!rules_add_expectation(&rules, CASES[i][0], CASES[i][1], read_plain, &failure));
        ASSERT_FAIL(failure, FAILURE_INPUT, CASES[i][2]);
    }
    rules_add_tolerance(&rules, "h", "1", read_plain, &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "takes no tolerance");
    rules_add_tolerance(&rules, "error", "-1", read_plain, &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "is no tolerance");
}
END_TEST

START_TEST(studies_share_a_file_and_keep_each_other) {
    Failure failure = {0};
    GateReport report = {0};
    Store *store = made_up_sweep("out", 3);
    Store *other = made_up_store("out", "t, u", 1, 1);
    MadeUpRun made;
    made_up_run(&made, 1, 0.3, 0.3);
    made_up_add(other, &made);
    const Path path = scratch_path("s.csv");
    const GateTask task = {"t, u", path.text, &NO_RULES, true};
    FILE *quiet = fopen("/dev/null", "w");
    gate_bless(other, &task, &report, quiet, &failure);
    ASSERT_CONTAINS(run(gate_check, store, &NO_RULES).text, "its baseline is missing");
    run(gate_bless, store, &NO_RULES);
    run(gate_bless, store, &NO_RULES);
    const Shell parts = shell("cd $SCRATCH; grep -n ^study s.csv; sed -i 's/$/,,\\r/' s.csv");
    ck_assert_str_eq(parts.out, "1:study,s\n6:study,\"t, u\"\n");
    ck_assert(gate_check(other, &task, &report, quiet, &failure) && report.failures == 0);
    ck_assert_int_eq(run(gate_check, store, &NO_RULES).failures, 0);
    shell("sed -i '8s/0.3/x/; 1p' $SCRATCH/s.csv");
    gate_validate(&task, &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "s.csv:9: h is 'x'");
    ASSERT_CONTAINS(run(gate_check, store, &NO_RULES).failure.message, "the study s is given twice");
    fclose(quiet);
    gate_report_free(&report);
    store_close(store);
    store_close(other);
}
END_TEST

START_TEST(junit_counts_failures_and_errors) {
    Failure failure = {0};
    GateReport report = {0};
    Store *store = blessed_sweep();
    shell("sed -i 3d $SCRATCH/s.csv");
    const Path path = scratch_path("s.csv");
    FILE *quiet = fopen("/dev/null", "w");
    gate_check(store, &(GateTask){"s", path.text, &NO_RULES, false}, &report, quiet, &failure);
    gate_report_error(&report, "<a&b>", "Newton \"diverged\"", &failure);
    gate_write_junit(&report, scratch_path("junit.xml").text, &failure);
    ASSERT_FINE(failure);
    ck_assert_int_eq(report.failures, 2);
    const Shell read =
        shell("/usr/bin/python3 -c 'import sys, xml.etree.ElementTree as E\n"
              "for s in E.parse(sys.argv[1]).getroot():\n"
              "  print(s.get(\"name\"), int(s.get(\"tests\")) == len(s), s.get(\"failures\"), s.get(\"errors\"),"
              " *[f.tag + \" \" + f.get(\"message\") for c in s for f in c])' $SCRATCH/junit.xml");
    ck_assert_str_eq(read.out, "s True 1 0 failure extra row: the study has it, and the baseline does not\n"
                               "<a&b> True 0 1 error Newton \"diverged\"\n");
    fclose(quiet);
    gate_report_free(&report);
    store_close(store);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_baseline_is_sorted_exact_and_repeatable);
    tcase_add_test(tests, drift_is_held_to_each_columns_tolerance);
    tcase_add_test(tests, verdicts_hold_for_the_same_build_and_parameters);
    tcase_add_loop_test(tests, nan_and_missed_targets_are_neither_passed_nor_blessed, 0, 5);
    tcase_add_loop_test(tests, another_baseline_fails, 0, COUNT_OF(TAMPERED));
    tcase_add_loop_test(tests, a_saved_baseline_still_passes, 0, COUNT_OF(SAVED));
    tcase_add_loop_test(tests, a_malformed_baseline_is_refused, 0, COUNT_OF(MALFORMED));
    tcase_add_test(tests, numbers_follow_the_files_decimal_mark);
    tcase_add_test(tests, expectations_judge_bless_and_check_alike);
    tcase_add_test(tests, malformed_rules_are_refused);
    tcase_add_test(tests, studies_share_a_file_and_keep_each_other);
    tcase_add_test(tests, junit_counts_failures_and_errors);
}
