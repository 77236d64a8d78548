/* True measurements and activation times, from every kind of reference, against closed forms and independent codes. */
#include "tests/studies/program.h"

#include <math.h>

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

/* `allowed` is the expected value's own uncertainty. */
static void assert_holds(const char *quantity, const char *probe, double expected, double allowed, double accuracy) {
    char sql[200];
    snprintf(sql, sizeof sql, "SELECT value FROM truths WHERE quantity = '%s' AND probe = '%s'", quantity, probe);
    const double value = stored(sql);
    snprintf(sql, sizeof sql, "SELECT uncertainty FROM truths WHERE quantity = '%s' AND probe = '%s'", quantity, probe);
    const double bar = stored(sql);
    ck_assert_msg(fabs(value - expected) <= bar + allowed && bar <= accuracy * value, "%s.%s is %.9g ± %.2g, not %.9g",
                  quantity, probe, value, bar, expected);
}

/* Nagumo's front along the coordinate s passes s = 6 + 1.4 t. It is within 1e-5 of flat at the walls. */
#define NAGUMO "[model]\nstates = w\nf = 8*u*(u - 0.15)*(u - 1)\ng_w = 0\n[reference]\nkind = auto\n"
#define FRONT(s) "[initial]\nu = 1/(1 + exp(2*(" s " - 6)))\n"
#define SHORT_RUN "[sweep]\nend_time = 3\ntau = 0.1\n"

/* A strip of 16 × 0.8 with unequal cells, which runs along (0.6, 0.8, 0); if folded, its second half runs along z. */
static void write_strip(bool is_folded) {
    enum { COLUMNS = 24 };
    FILE *points = fopen(scratch_path("strip.pts").text, "w"), *cells = fopen(scratch_path("strip.elem").text, "w");
    ck_assert(points != NULL && cells != NULL);
    fprintf(points, "%d\n", 2 * (COLUMNS + 1));
    fprintf(cells, "%d\n", 2 * COLUMNS);
    for (int n = 0; n < 2 * (COLUMNS + 1); n++) {
        const int column = n / 2;
        const double s = (column + (column % (COLUMNS / 2) != 0 ? 0.25 * sin(n * n) : 0)) * 16 / COLUMNS,
                     r = 0.8 * (n % 2);
        const double flat = is_folded ? fmin(s, 8) : s;
        fprintf(points, "%.17g %.17g %.17g\n", 0.6 * flat - 0.8 * r, 0.8 * flat + 0.6 * r, s - flat);
        if (n < 2 * COLUMNS) {
            fprintf(cells, "Tr %d %d %d 1\n", n, n + 1, n + 2);
        }
    }
    fclose(points);
    fclose(cells);
}

#define STRIP "[domain]\nmesh = strip.pts\n"

static const struct {
    const char *study, *method;
    bool is_folded;
} FRONTS[] = {
    {"[domain]\nshape = interval\nsize = 16\n[probes]\na = 7\nb = 9.5\n" FRONT("x") NAGUMO SHORT_RUN "h = 1\n",
     "cosines", false},
    {"[domain]\nshape = cube\nsize = 0.3, 16, 0.2\n[tissue]\nconductivity = 0.2, 1, 0.5\n[probes]\na = 0.1, 7, 0\nb = "
     "0.1, 9.5, 0\n" FRONT("y") NAGUMO SHORT_RUN "h = 1\n",
     "cosines", false},
    {STRIP "[probes]\na = 4.2, 5.6\nb = 5.7, 7.6\n" FRONT("0.6*x + 0.8*y") NAGUMO SHORT_RUN, "quadratic elements",
     false},
    {STRIP "[probes]\na = 4.2, 5.6, 0\nb = 4.8, 6.4, 1.5\n" FRONT("0.6*x + 0.8*y + z") NAGUMO SHORT_RUN,
     "quadratic elements", true},
};

START_TEST(the_error_bars_hold_a_plane_front) {
    write_strip(FRONTS[_i].is_folded);
    scratch_file("s.ini", FRONTS[_i].study);
    const Shell printed = expect_status(0, "monoverify reference s --set reference.accuracy=0.002");
    ASSERT_CONTAINS(printed.out, "velocity.b");
    ASSERT_CONTAINS(printed.out, FRONTS[_i].method);
    assert_holds("activation_time", "a", 1 / 1.4, 1e-5, 0.002);
    assert_holds("activation_time", "b", 3.5 / 1.4, 1e-5, 0.002);
    assert_holds("velocity", "b", (FRONTS[_i].is_folded ? hypot(1, 1.5) : 2.5) / 2.5 * 1.4, 1e-5, 0.002);
    ck_assert(stored("SELECT count(*) FROM truths WHERE quantity = 'apd' AND value IS NULL AND uncertainty = 0") == 2);
}
END_TEST

/* With cosine collocation in NumPy on 512 modes, extrapolated in τ. */
START_TEST(a_stiff_model_and_a_stimulus_with_an_edge) {
    scratch_file("s.ini", "[domain]\nshape = interval\nsize = 10\n[model]\nname = ten-tusscher-2006-epi\n[tissue]\n"
                          "conductivity = 0.1\n[stimulus]\ncurrent = 40*(x < 1.5)*(t < 2)\n[measure]\nactivation = 0\n"
                          "[probes]\na = 4\nb = 8\n[sweep]\nend_time = 14\nh = 1\ntau = 1\n[reference]\nkind = auto\n");
    expect_status(0, "monoverify reference s --set reference.accuracy=0.001");
    assert_holds("activation_time", "a", 5.5477, 0.0005, 0.001);
    assert_holds("activation_time", "b", 11.9223, 0.0005, 0.001);
}
END_TEST

/* Nested meshes once agreed on a misplaced edge. The value is from tests/effectivity/truth, whose grid has lines there.
 */
START_TEST(the_edges_of_a_scar_are_resolved) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\nsize = 6.952\n[tissue]\n"
                 "conductivity = (4.163 < x < 4.359) ? 0.00302 : 0.0392\n[model]\nname = fitzhugh-nagumo\n"
                 "a = 0.08717\nepsilon = 0.00317\n[stimulus]\ncurrent = 0.3*(x < 1.408)*(t <= 2.94)\n[probes]\n"
                 "b = 5.61\n[sweep]\nend_time = 55\nh = 1\ntau = 1\n[reference]\nkind = auto\n");
    expect_status(0, "monoverify reference s");
    assert_holds("activation_time", "b", 49.83856, 1e-4, 0.005);
}
END_TEST

/* A current of 1 on x < a, whose edge lies between two points of some lattices and not of others. Once it has spread,
 * u(1) = a t − a (1 − a²)/(6 M). */
START_TEST(a_stimulus_keeps_its_charge_on_every_lattice) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\n[model]\nstates = w\nf = 0\ng_w = 0\n[tissue]\nconductivity = 10\n"
                 "[stimulus]\ncurrent = x < 3/16\n[probes]\np = 1\n[sweep]\nend_time = 3\nh = 1\ntau = 1\n"
                 "[reference]\nkind = auto\n");
    expect_status(0, "monoverify reference s --set reference.accuracy=1e-4 --set reference.max_nodes=260");
    const double edge = 3.0 / 16, lag = edge * (1 - edge * edge) / 60;
    assert_holds("activation_time", "p", (0.5 + lag) / edge, 0, 1e-4);
}
END_TEST

/* The corner of a chequerboard converges at order 1. The value is from tests/effectivity/truth. */
START_TEST(a_slow_part_of_the_error_is_not_overlooked) {
    scratch_file("s.ini", "[domain]\nshape = square\nsize = 0.88\n[tissue]\n"
                          "conductivity = (x - 0.44)*(y - 0.44) < 0 ? 0.065 : 0.325\n[model]\nname = aliev-panfilov\n"
                          "a = 0.09081\nepsilon = 0.0673\n[initial]\nu = 1/(1 + exp((x - 0.22)/0.0842))\n[probes]\n"
                          "b = 0.685, 0.704\n[sweep]\nend_time = 1.425\nh = 1\ntau = 1\n[reference]\nkind = auto\n");
    expect_status(0, "monoverify reference s --set reference.accuracy=0.02");
    assert_holds("activation_time", "b", 0.840757, 5e-5, 0.02);
}
END_TEST

/* u' = √(1 − t) from 0 reaches ½ where (1 − t)^1.5 = ¼. */
START_TEST(formulas_need_not_hold_beyond_the_end) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\n[model]\nstates = w\nf = 0\ng_w = 0\n[stimulus]\ncurrent = sqrt(1 - t)\n"
                 "[probes]\np = 1\n[sweep]\nend_time = 1\nh = 1\ntau = 1\n[reference]\nkind = auto\n");
    expect_status(0, "monoverify reference s");
    assert_holds("activation_time", "p", 1 - pow(0.25, 2.0 / 3), 0, 0.005);
}
END_TEST

START_TEST(at_its_limit_it_gives_a_wider_bar_and_says_so) {
    write_strip(false);
    scratch_file("s.ini", FRONTS[2].study);
    const Shell run = expect_status(
        0, "monoverify run s --set reference.norms=no --set reference.accuracy=1e-5 --set reference.max_nodes=2500");
    ASSERT_CONTAINS(run.err, "stops short of the accuracy asked for");
    ASSERT_CONTAINS(run.out, "fall short");
    assert_holds("activation_time", "b", 2.5, 1e-5, 0.2);
    ck_assert(stored("SELECT reference_too_coarse AND reference_accuracy > 1e-5 FROM runs") == 1);
    expect_output("monoverify reference s --set reference.max_nodes=1000", "only two resolutions");
    assert_holds("activation_time", "b", 2.5, 1e-5, 0.5);
    expect_error(2, "monoverify reference s --set reference.max_nodes=100", "raise [reference] max_nodes");
}
END_TEST

/* The same run against the formula of the front. */
START_TEST(the_norms_on_a_mesh_file_are_those_against_the_exact_solution) {
    write_strip(false);
    scratch_file("s.ini", STRIP FRONT("0.6*x + 0.8*y") NAGUMO "[sweep]\nend_time = 1\ntau = 0.125\n");
    scratch_file("e.ini", STRIP "[exact]\nu = 1/(1 + exp(2*(0.6*x + 0.8*y - 6 - 1.4*t)))\nw = 0\nsources = no\n" NAGUMO
                                "[sweep]\nend_time = 1\ntau = 0.125\n");
    expect_status(0, "monoverify run s e");
    ck_assert(stored("SELECT max(reference_too_coarse) = 0 AND max(reference_accuracy) <= 0.005 FROM runs") == 1);
    static const char *const SELECTIONS[] = {"error FROM errors",          "u_l2h1 FROM errors",
                                             "u_linf_l2 FROM errors",      "ut_l2_dual FROM errors",
                                             "rms FROM activation_errors", "max FROM activation_errors"};
    for (int i = 0; i < COUNT_OF(SELECTIONS); i++) {
        double values[2];
        for (int study = 0; study < 2; study++) {
            char sql[128];
            snprintf(sql, sizeof sql, "SELECT %s WHERE study = '%c' ORDER BY 1 DESC", SELECTIONS[i], "se"[study]);
            values[study] = stored(sql);
        }
        ASSERT_RELATIVE(values[0], values[1], 0.01);
    }
}
END_TEST

/* u' = u from 1/4, everywhere alike. The paper's scheme multiplies it by 1/(1 − τ) in each step. */
#define GROWTH                                                                                                         \
    "[domain]\nshape = interval\n[model]\nstates = w\nf = -u\ng_w = 0\n[probes]\np = 0.3\n[sweep]\nend_time = 1\nh = " \
    "1/4\ntau = 0.2\n"
#define GROWING "[initial]\nu = 0.25\n"

static double implicit_crossing(double tau) {
    const double steps = floor(log(2) / -log(1 - tau)), before = 0.25 * pow(1 - tau, -steps);
    return tau * (steps + (0.5 - before) / (before * tau / (1 - tau)));
}

static const char *const GROWTHS[] = {
    GROWTH GROWING "[reference]\nkind = auto\n",
    GROWTH GROWING "[reference]\nkind = spectral\n",
    GROWTH "[exact]\nu = 0.25*exp(t)\nw = 0\nsources = no\n[reference]\nkind = exact\n",
    GROWTH GROWING "[reference]\nkind = fine\nh = 1/7\ntau = 0.01\n",
};

START_TEST(every_kind_gives_the_errors_of_the_activation_times) {
    scratch_file("s.ini", GROWTHS[_i]);
    const double truth = _i == 3 ? implicit_crossing(0.01) : log(2), error = truth - implicit_crossing(0.2);
    expect_output("monoverify run s", "errors of the activation times");
    ASSERT_RELATIVE(stored("SELECT truth FROM measurements WHERE quantity = 'activation_time'"), truth, 1e-5);
    ASSERT_RELATIVE(stored("SELECT true_error FROM measurements WHERE quantity = 'activation_time'"), error, 1e-4);
    ASSERT_RELATIVE(stored("SELECT mean FROM activation_errors"), error, 1e-4);
    ASSERT_RELATIVE(stored("SELECT rms FROM activation_errors"), error, 1e-4);
    ASSERT_RELATIVE(stored("SELECT max FROM activation_errors"), error, 1e-4);
    ck_assert(stored("SELECT points = 5 AND missed + spurious = 0 FROM activation_errors") == 1);
    ck_assert(stored("SELECT count(uncertainty) FROM truths WHERE value NOTNULL") == (_i != 3));
    ck_assert(stored("SELECT count(*) FROM errors") == 6);

    expect_status(0, "monoverify run s --set reference.norms=no --set sweep.end_time=0.65");
    ck_assert(stored("SELECT spurious = 5 AND missed = 0 AND rms IS NULL FROM activation_errors") == 1);
    ck_assert(stored("SELECT count(*) FROM errors") == 0);
    expect_status(0, "monoverify run s --set reference.norms=no --set sweep.end_time=0.72 --set sweep.scheme=godunov");
    ck_assert(stored("SELECT missed = 5 AND spurious = 0 FROM activation_errors") == 1);
}
END_TEST

START_TEST(the_gate_takes_expectations_on_them) {
    scratch_file("s.ini", GROWTH GROWING
                 "[reference]\nkind = auto\nnorms = no\n[expect]\nactivation_error_rms = 0.07, 0.08\n"
                 "missed_points = 0, 0\nerror_activation_time.p = 0.07, 0.08\ntrue_activation_time = 0.693, 0.694\n");
    expect_status(0, "monoverify bless s && monoverify check s");
    expect_output("monoverify check s --set 'expect.activation_error_rms=0, 0.01' || echo failed $?", "failed 1");
}
END_TEST

START_TEST(the_view_shows_the_latest_truth) {
    scratch_file("s.ini", GROWTHS[0]);
    static const char *const COMMANDS[] = {"reference", "run", "reference", "run"};
    static const double TIMES[] = {0.2, 0.4, 0.6, 0.4};
    for (int i = 0; i < COUNT_OF(COMMANDS); i++) {
        char command[128];
        snprintf(command, sizeof command, "monoverify %s s --set 'initial.u=0.5*exp(-%g)'", COMMANDS[i], TIMES[i]);
        expect_status(0, command);
        ck_assert(stored("SELECT count(*) FROM truths") == 2);
        assert_holds("activation_time", "p", TIMES[i], 0, 0.005);
    }
}
END_TEST

START_TEST(the_report_draws_them) {
    scratch_file("s.ini", FRONTS[0].study);
    expect_status(0, "monoverify run s --set probes.c=8 --set probes.d=8.5 --set probes.e=9 --set reference.norms=no "
                     "--set 'sweep.scheme=newton, strang' && monoverify plot s");
    expect_status(0, "cd monoverify-out/s/figures && grep -q 'true activation time' arrival.svg && grep -q 'from a to "
                     "b' path.svg && "
                     "grep -q 'RMS error of the activation' schemes.svg && grep -q 'its true error' activation.svg");
}
END_TEST

START_TEST(a_flagged_row_points_to_the_remedy) {
    scratch_file("s.ini", FRONTS[0].study);
    expect_output("monoverify run s --set reference.kind=none --set estimate.variants=transport --set sweep.h=4",
                  "reference.kind=auto");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_error_bars_hold_a_plane_front, 0, COUNT_OF(FRONTS));
    tcase_add_test(tests, a_stiff_model_and_a_stimulus_with_an_edge);
    tcase_add_test(tests, the_edges_of_a_scar_are_resolved);
    tcase_add_test(tests, a_stimulus_keeps_its_charge_on_every_lattice);
    tcase_add_test(tests, a_slow_part_of_the_error_is_not_overlooked);
    tcase_add_test(tests, formulas_need_not_hold_beyond_the_end);
    tcase_add_test(tests, at_its_limit_it_gives_a_wider_bar_and_says_so);
    tcase_add_test(tests, the_norms_on_a_mesh_file_are_those_against_the_exact_solution);
    tcase_add_loop_test(tests, every_kind_gives_the_errors_of_the_activation_times, 0, COUNT_OF(GROWTHS));
    tcase_add_test(tests, the_gate_takes_expectations_on_them);
    tcase_add_test(tests, the_view_shows_the_latest_truth);
    tcase_add_test(tests, the_report_draws_them);
    tcase_add_test(tests, a_flagged_row_points_to_the_remedy);
}
