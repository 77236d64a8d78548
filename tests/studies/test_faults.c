/* Studies that invite a wrong or a made-up number, in faults/. Their true values are from independent finite
 * differences or the `spectral` reference, and hold to about 1%. */
#include "tests/studies/program.h"

#include <math.h>

#define FAULTS "tests/studies/faults"

static Shell run_fault(const char *name, const char *options) {
    return shell("$MONOVERIFY run " FAULTS "/%s.ini --threads 1 --out $SCRATCH/monoverify-out %s", name, options);
}

static Shell expect_run(const char *name, const char *options) {
    const Shell result = run_fault(name, options);
    ck_assert_msg(result.status == 0, "%.1000s", result.err);
    return result;
}

static double number(const char *sql) {
    return query_number(DATABASE, sql);
}

#define ESTIMATE "SELECT estimate FROM estimates WHERE estimator = 'transport' ORDER BY step DESC"

static const struct {
    const char *name;
    double error;
    bool must_be_trusted;
} ERRORS[] = {{"electrode-1d", 4.293, true}, {"thin-scar", 11.09, false},    {"pinned-front", 28.98, false},
              {"s1s2", 7.436, false},        {"flag-flicker", 3.937, false}, {"not-a-lower-bound", 438.5, false}};

START_TEST(an_estimate_is_right_or_flagged_and_its_doubt_holds) {
    expect_run(ERRORS[_i].name, "");
    const bool is_flagged = number("SELECT too_coarse FROM estimators") > 0;
    const double miss = fabs(ERRORS[_i].error / number(ESTIMATE) - 1);
    ck_assert(is_flagged ? !ERRORS[_i].must_be_trusted : miss <= 0.05);
    ck_assert_double_le(miss, number("SELECT doubt FROM estimators") + 0.01);
}
END_TEST

START_TEST(steps_are_shortened_where_the_doubt_in_time_is_large) {
    expect_run("oscillator", "");
    ck_assert_double_eq(
        number("SELECT count(*) FROM runs JOIN estimators USING (run) JOIN estimates v USING (run) JOIN errors e "
               "USING (run, step) WHERE step = steps AND NOT too_coarse AND abs(estimate/error - 1) < 0.05"),
        3);
}
END_TEST

static const struct {
    const char *name, *selection;
    double truth;
} MEASUREMENTS[] = {{"thin-scar", "quantity = 'activation_time' AND probe = 'far'", 23.65},
                    {"lost-march", "quantity = 'velocity'", 0.66507},
                    {"missed-capture", "quantity = 'activation_time' AND probe = 'near'", 44.14},
                    {"missed-capture", "quantity = 'activation_time' AND probe = 'far'", 52.91}};

START_TEST(an_error_bar_holds_the_truth) {
    expect_run(MEASUREMENTS[_i].name, "");
    char sql[256];
    snprintf(sql, sizeof sql, "SELECT abs(corrected - %g) - uncertainty FROM measurements WHERE %s",
             MEASUREMENTS[_i].truth, MEASUREMENTS[_i].selection);
    ck_assert_double_le(number(sql), 1e-3 * MEASUREMENTS[_i].truth); /* for the true value's own error */
}
END_TEST

static const struct {
    const char *name, *options, *words;
} SAYINGS[] = {
    {"electrode-1d", "",
     "injects 0% of the stimulus's charge, because its cells do not resolve the stimulus near x = 5.12"},
    {"thin-scar", "--set estimate.variants=newton", "the conductivity near x = 5.1"},
    {"missed-capture", "", "occurs only in the true solution"},
    {"millivolt-levels", "", "which the default levels do not fit"},
    {"stimulus-misses-tissue", "", "the stimulus is zero on the whole mesh"},
    {"stimulus-misses-tissue", "", "activation\\_time.a"},
    {"unused-model-key", "--set model.rates=6",
     "no formula uses rates of \\[model\\], so it changes nothing; the nearest name in use is rate."},
    {"stiff-state", "--set estimate.wanted_error=5%", "for an error of 5% in u, keep h and reduce tau"},
    {"units", "", "follow the table of causes"},
};

START_TEST(what_a_reader_must_know_is_said) {
    char options[128];
    snprintf(options, sizeof options, "--format markdown %s", SAYINGS[_i].options);
    const Shell result = expect_run(SAYINGS[_i].name, options);
    ASSERT_CONTAINS(result.out, SAYINGS[_i].words);
    ck_assert(strncmp(result.out, "In ", 3) == 0);
}
END_TEST

START_TEST(sound_studies_get_no_warning) {
    ck_assert(!contains(expect_run("unused-model-key", "").out, "Warning"));
    ck_assert(!contains(expect_run("millivolt-levels", "--set measure.activation=-30 --set measure.recovery=-70").out,
                        "Warning"));
}
END_TEST

START_TEST(a_march_that_gave_up_leaves_no_value_and_passes_the_gate) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\n[model]\nf = -u^2\n[initial]\nu = 1\n[sweep]\nend_time = 1.5\nh = 0.5\n"
                 "tau = 0.3\niterations = 1\n[estimate]\nvariants = transport\nwanted_error = 1\n[probes]\na = 0.5\n"
                 "[measure]\nactivation = 2\nrecovery = 1\n");
    expect_output("monoverify run s.ini", "transport gave up");
    ck_assert_double_eq(number("SELECT count(advice) + count(doubt) + count(space) FROM estimators"), 0);
    ck_assert_double_eq(number("SELECT count(corrected) + count(error) FROM measurements"), 0);
    ck_assert_double_eq(number("SELECT count(*) FROM estimates WHERE step = 5"), 0);
    expect_status(0, "monoverify bless s.ini && monoverify check s.ini && monoverify report s.ini");
}
END_TEST

START_TEST(relative_errors_do_not_depend_on_units) {
    expect_run("units", "");
    const double in_cm = number("SELECT relative FROM relative_errors WHERE field = 'u'"), norm = number(ESTIMATE);
    expect_run("units", "--set domain.size=20 --set tissue.conductivity=0.1 --set sweep.h=0.25 "
                        "--set 'stimulus.current=0.5*(x < 1.5)*(t <= 1)'");
    ASSERT_RELATIVE(number("SELECT relative FROM relative_errors WHERE field = 'u'"), in_cm, 0.005);
    ASSERT_RELATIVE(number(ESTIMATE) / norm, 1.97 / 5.35, 0.02);
}
END_TEST

START_TEST(a_removable_singularity_is_evaluated) {
    expect_run("rate-singularity", "");
    ASSERT_RELATIVE(number("SELECT w_l2 FROM steps ORDER BY step DESC"), 0.0099452, 1e-5);
}
END_TEST

START_TEST(a_state_and_a_map_get_distinct_names) {
    expect_run("array-name", "");
    expect_output("grep -ho 'Name=\"[a-z ]*activation_time' monoverify-out/array-name/vtu/*0.vtu",
                  "Name=\"state activation_time\nName=\"activation_time\n");
}
END_TEST

START_TEST(newton_goes_on_from_a_cycle) {
    ASSERT_CONTAINS(expect_run("hard-gates", "--set estimate.variants=newton").out, "Newton cycled");
    ck_assert_double_gt(number("SELECT min(gamma) FROM steps WHERE outcome = 'cycled'"), 1e-6);
    ASSERT_RELATIVE(number("SELECT value FROM measurements WHERE quantity = 'velocity'"), 0.45545, 0.03);
}
END_TEST

START_TEST(a_failed_step_names_its_cause) {
    const Shell runaway = run_fault("runaway", "");
    ck_assert_int_eq(runaway.status, 3);
    ASSERT_CONTAINS(runaway.err, "left the model's range");
    ASSERT_CONTAINS(runaway.err, "u lies between -");
    ASSERT_CONTAINS(runaway.err, "the stimulus's sign");
}
END_TEST

START_TEST(adaptivity_refines_at_an_unseen_stimulus) {
    expect_run("adapt-never-refines", "--set sweep.end_time=4 --set adapt.target=5%");
    const double reached = number("SELECT relative FROM relative_errors WHERE field = 'u'");
    ck_assert(reached > 0.01 && reached <= 0.05);
    ck_assert_double_gt(number("SELECT max(u_max) FROM steps"), 0.9);
    expect_run("adapt-small-electrode", "--set sweep.end_time=0.2 --set adapt.target=20%");
    ck_assert_double_gt(number("SELECT max(u_max) FROM steps"), 0.5);
}
END_TEST

static const char *const NOTES[] = {"see ticket #12", "fine; for now", "\"two\nlines, one # note\"", "#12"};

START_TEST(a_baseline_may_have_notes) {
    scratch_file("note", NOTES[_i]);
    const Shell result = shell(
        "cp " FAULTS "/baseline-note.ini $SCRATCH && sed 's/,note,/,ticket #,/' " FAULTS
        "/baseline-note.baseline.csv | "
        "awk -v note=\"$(cat $SCRATCH/note)\" '{ sub(/see ticket #12/, note) } 1' >$SCRATCH/b.csv && cd $SCRATCH && "
        "$MONOVERIFY check baseline-note.ini --baseline b.csv");
    ck_assert_msg(result.status == 0, "%.1000s%.1000s", result.out, result.err);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_estimate_is_right_or_flagged_and_its_doubt_holds, 0, COUNT_OF(ERRORS));
    tcase_add_test(tests, steps_are_shortened_where_the_doubt_in_time_is_large);
    tcase_add_loop_test(tests, an_error_bar_holds_the_truth, 0, COUNT_OF(MEASUREMENTS));
    tcase_add_loop_test(tests, what_a_reader_must_know_is_said, 0, COUNT_OF(SAYINGS));
    tcase_add_test(tests, sound_studies_get_no_warning);
    tcase_add_test(tests, a_march_that_gave_up_leaves_no_value_and_passes_the_gate);
    tcase_add_test(tests, relative_errors_do_not_depend_on_units);
    tcase_add_test(tests, a_removable_singularity_is_evaluated);
    tcase_add_test(tests, a_state_and_a_map_get_distinct_names);
    tcase_add_test(tests, newton_goes_on_from_a_cycle);
    tcase_add_test(tests, a_failed_step_names_its_cause);
    tcase_add_test(tests, adaptivity_refines_at_an_unseen_stimulus);
    tcase_add_loop_test(tests, a_baseline_may_have_notes, 0, COUNT_OF(NOTES));
}
