#include "reference/spectral/galerkin.h"
#include "tests/support/measured.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#define FRONT_MODEL "[tissue]\nconductivity = 0.01\n[model]\nname = aliev-panfilov\nepsilon = 0.01\n"
#define FRONT FRONT_MODEL "[initial]\nu = exp(-((x-1)^2 + y^2)/0.05)\n"

static Measured measure(int dimension, const char *problem, double end_time, RunPlan plan) {
    Subject subject = {0};
    subject_open(&subject, dimension, problem, end_time);
    Reference *reference = prepared_reference(&subject, &spectral_reference);
    const Measured measured = measure_run(&subject, reference, plan);
    reference_destroy(reference);
    subject_close(&subject);
    return measured;
}

/* The expected values of these two are from an independent cosine-Galerkin code with 96 × 96 modes, good to 1%. */
START_TEST(the_papers_second_row_matches_an_independent_code) {
    const Measured measured = measure(2, PAPER_PROBLEM, 16, (RunPlan){.h = 0.05, .tau = 0.1});
    assert_errors(&measured.first, (double[]){0.0556362, 0.0449353, 0.0578596, 0.00342741, 0.0157043}, 0.005);
    assert_errors(&measured.last, (double[]){0.0828679, 0.0449353, 0.088523, 0.0226842, 0.0334633}, 0.005);
    ck_assert(!measured.verdict.is_too_coarse && measured.verdict.accuracy < 0.005);
}
END_TEST

START_TEST(the_front_matches_an_independent_code) {
    const Measured measured = measure(2, FRONT, 4, (RunPlan){.h = 0.05, .tau = 0.1});
    assert_errors(&measured.first, (double[]){0.0272248, 0.00105679, 0.000784709, 1.92674e-05, 6.78102e-05}, 0.01);
    assert_errors(&measured.last, (double[]){0.520218, 0.0495719, 0.017066, 0.00260957, 0.00280228}, 0.005);
}
END_TEST

/* u = w = e^{−t} everywhere, and one implicit Euler step to t = 1 gives 1 − t/2. The error peaks at t = ln 2. A
 * constant's dual norm is its L2 norm. */
START_TEST(decay_matches_a_case_worked_by_hand) {
    const Measured measured =
        measure(_i, "[model]\nstates = w\nf = u\ng_w = w\n[initial]\nu = 1\nw = 1\n", 1, (RunPlan){.h = 0.5, .tau = 1});
    const double square = (1 - exp(-2)) / 2, peak = (1 - log(2)) / 2;
    const double rate = sqrt(square - (1 - exp(-1)) + 0.25);
    assert_errors(&measured.last, (double[]){sqrt(square - 1 + 7.0 / 12), peak, rate, peak, rate}, 1e-4);
    ASSERT_RELATIVE(measured.first_node, exp(-1) - 0.5, 1e-4);
    ASSERT_RELATIVE(measured.cell_sum, 2 * pow(exp(-1) - 0.5, 2), 1e-4);
}
END_TEST

/* With no diffusion to speak of, u = cos πx does not move. With one cell the run is the L2 projection
 * 12/π² (1 − 2x), whose L2 error is (1/2 − 48/π⁴)^½. */
START_TEST(a_single_cell_matches_a_case_worked_by_hand) {
    const Measured measured =
        measure(1, "[tissue]\nconductivity = 1e-12\n[model]\nstates = w\nf = 0\ng_w = 0\n[initial]\nu = cos(pi*x)\n", 2,
                (RunPlan){.h = 1, .tau = 1});
    const double l2 = 0.5 - 48 / pow(M_PI, 4), slope = 24 / (M_PI * M_PI);
    const double gradient = M_PI * M_PI / 2 - 4 * slope + slope * slope;
    ASSERT_RELATIVE(measured.last.u_linf_l2, l2, 1e-6);
    ASSERT_RELATIVE(measured.last.u_l2h1, 2 * (l2 + gradient), 1e-6);
    ASSERT_RELATIVE(measured.cell_sum, l2 + gradient, 1e-4);
}
END_TEST

/* u' = u(1 − u) from 0.1. A higher level takes more spans. */
static double logistic_error(int level, int *spans) {
    Failure failure = {0};
    Subject subject = {0};
    subject_open(&subject, 1,
                 "[tissue]\nconductivity = 1e-9\n[model]\nstates = w\nf = u*(u-1)\ng_w = 0\n[initial]\nu = 0.1\n", 4);
    const BoxProblem problem = {subject.problem, &subject.box, {{1e-9}}, 4};
    Galerkin *galerkin = galerkin_create(&problem, level, &failure);
    for (*spans = 0; galerkin_span(galerkin)->end < 4; ++*spans) {
        ck_assert(galerkin_advance(galerkin, &failure));
    }
    const double error = galerkin_span(galerkin)->levels[SPAN_STEPS][0] - 1 / (1 + 9 * exp(-4));
    galerkin_destroy(galerkin);
    subject_close(&subject);
    return fabs(error);
}

START_TEST(the_time_integration_has_order_four) {
    int few, many;
    const double ratio = logistic_error(3, &few) / logistic_error(12, &many);
    ck_assert_double_eq_tol(log(ratio) / log((double)many / few), 4, 0.4);
}
END_TEST

/* The tolerance allows for the fine reference's own error. */
static const struct {
    int dimension;
    const char *problem;
    double fine_h, fine_tau, tolerance;
} AGAINST_FINE[] = {
    {1, FRONT_MODEL "[initial]\nu = 0\n[stimulus]\ncurrent = 3 * (x < 0.3) * (t > 0.1) * (t < 0.3)\n", 1.0 / 600,
     0.0005, 0.02},
    {1, "[model]\nname = aliev-panfilov-1996\n[initial]\nu = x\nw = x^2\n[stimulus]\ncurrent = x * sin(9*t)\n",
     1.0 / 200, 0.0002, 0.02},
    {3,
     "[tissue]\nconductivity = 0.1, 0.03\nfibre = 0, 1, 0\n[model]\nname = aliev-panfilov\n[initial]\nu = 0.5 + "
     "0.2*cos(pi*x) * cos(pi*y) + 0.1*cos(pi*z)\n",
     1.0 / 12, 0.01, 0.08},
};

START_TEST(a_much_finer_run_gives_the_same_errors) {
    Subject subject = {0};
    subject_open(&subject, AGAINST_FINE[_i].dimension, AGAINST_FINE[_i].problem, 0.4);
    subject_set_fine(&subject, AGAINST_FINE[_i].fine_h, AGAINST_FINE[_i].fine_tau);
    Reference *spectral = prepared_reference(&subject, &spectral_reference),
              *fine = prepared_reference(&subject, &fine_reference);
    const RunPlan plan = {.h = subject.box.dimension == 1 ? 0.1 : 0.5, .tau = subject.box.dimension == 1 ? 0.1 : 0.2};
    const Measured found = measure_run(&subject, spectral, plan), expected = measure_run(&subject, fine, plan);
    assert_same_errors(&found.last, &expected.last, AGAINST_FINE[_i].tolerance);
    ASSERT_RELATIVE(found.cell_sum, expected.cell_sum, AGAINST_FINE[_i].tolerance);
    reference_destroy(spectral);
    reference_destroy(fine);
    subject_close(&subject);
}
END_TEST

START_TEST(errors_depend_on_neither_the_mesh_shown_nor_a_checkpoint_nor_other_runs) {
    Subject subject = {0};
    subject_open(&subject, 2, FRONT, 0.5);
    Reference *reference = prepared_reference(&subject, &spectral_reference);
    const Measured plain = measure_run(&subject, reference, (RunPlan){.h = 0.1, .tau = 0.1});
    const Measured changing = measure_run(&subject, reference, (RunPlan){0.1, 0.1, .changes_mesh = true});
    measure_run(&subject, reference, (RunPlan){.h = 0.04, .tau = 0.05});
    const Measured resumed = measure_run(&subject, reference, (RunPlan){0.1, 0.1, .resumes_at = 3});
    assert_same_errors(&changing.last, &plain.last, 1e-9);
    ck_assert_mem_eq(&resumed.last, &plain.last, sizeof plain.last);
    ck_assert_str_eq(resumed.verdict.description, plain.verdict.description);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

START_TEST(the_accuracy_stated_holds_where_convergence_is_slow) {
    Subject subject = {0};
    subject_open(&subject, 1,
                 "[tissue]\nconductivity = 0.01\n[model]\nname = aliev-panfilov\n[initial]\nu = x < 0.25\n", 0.5);
    Measured measured[2];
    for (int strict = 0; strict < 2; strict++) {
        subject.setup.accuracy = strict ? 0.01 : 0.05;
        Reference *reference = prepared_reference(&subject, &spectral_reference);
        measured[strict] = measure_run(&subject, reference, (RunPlan){.h = 0.025, .tau = 0.1});
        ck_assert(measured[strict].verdict.accuracy <= subject.setup.accuracy &&
                  !measured[strict].verdict.is_too_coarse);
        reference_destroy(reference);
    }
    assert_same_errors(&measured[0].last, &measured[1].last, measured[0].verdict.accuracy);
    subject_close(&subject);
}
END_TEST

/* A jump that does not diffuse, against a mesh nearly as fine as the last cosine. */
START_TEST(an_accuracy_out_of_reach_is_flagged) {
    const Measured measured = measure(1, "[model]\nstates = w\nf = 0\ng_w = -w\n[initial]\nu = 0\nw = x < 0.3001\n",
                                      0.01, (RunPlan){.h = 0.002, .tau = 0.01});
    ck_assert(measured.verdict.is_too_coarse && measured.verdict.accuracy > 0.005);
    ASSERT_CONTAINS(measured.verdict.description, "4096 modes");
    ASSERT_CONTAINS(measured.verdict.description, "kind = fine");
}
END_TEST

static const char *const REFUSED[][2] = {
    {PAPER_PROBLEM, "not a mesh file"},
    {PAPER_PROBLEM "[tissue]\nconductivity = 1, 0.2\nfibre = 1, 1\n", "do not run along the axes"},
    {PAPER_PROBLEM "[tissue]\nconductivity = 1, 0.2\nfibre = cos(x), sin(x)\n", "varies in space"},
    {"[model]\nname = aliev-panfilov\n[exact]\nu = x*t\nw = 0\n", "flux through the boundary"},
    {PAPER_PROBLEM "[stimulus]\ncurrent = x < 0.001\n", "cannot resolve the stimulus"},
};

START_TEST(where_it_does_not_apply_it_says_why) {
    Failure failure = {0};
    Subject subject = {0};
    subject_open(&subject, 2, REFUSED[_i][0], 1);
    subject.setup.box = _i == 0 ? NULL : subject.setup.box;
    Reference *reference = reference_create(&spectral_reference, &subject.setup, &failure);
    ck_assert(reference == NULL || !reference_prepare(reference, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(failure.message, REFUSED[_i][1]);
    ASSERT_CONTAINS(failure.message, "kind = fine");
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

START_TEST(a_solution_that_blows_up_is_a_failure) {
    Failure failure = {0};
    Subject subject = {0};
    subject_open(&subject, 1, "[model]\nstates = w\nf = -u^2\ng_w = 0\n[initial]\nu = 1\n", 2);
    const BoxProblem problem = {subject.problem, &subject.box, {{1}}, 2};
    Galerkin *galerkin = galerkin_create(&problem, 0, &failure);
    while (galerkin_advance(galerkin, &failure)) {
        ck_assert(galerkin_span(galerkin)->end < 1.01);
    }
    ASSERT_CONTAINS(failure.message, "blows up");
    galerkin_destroy(galerkin);
    subject_close(&subject);
}
END_TEST

/* The steep edge needs many modes at first, and few once it has diffused and the error has grown. */
START_TEST(the_resolution_may_fall_again_and_survives_a_checkpoint) {
    const char *problem = FRONT_MODEL "[initial]\nu = 1 / (1 + exp(150*(x - 0.25)))\n";
    const Measured plain = measure(1, problem, 3, (RunPlan){.h = 0.05, .tau = 0.05});
    const Measured resumed = measure(1, problem, 3, (RunPlan){0.05, 0.05, .resumes_at = 1 + 20 * _i});
    ck_assert_mem_eq(&resumed.last, &plain.last, sizeof plain.last);
    ck_assert(!plain.verdict.is_too_coarse);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_resolution_may_fall_again_and_survives_a_checkpoint, 0, 2);
    tcase_add_test(tests, the_papers_second_row_matches_an_independent_code);
    tcase_add_test(tests, the_front_matches_an_independent_code);
    tcase_add_loop_test(tests, decay_matches_a_case_worked_by_hand, 1, 4);
    tcase_add_test(tests, a_single_cell_matches_a_case_worked_by_hand);
    tcase_add_test(tests, the_time_integration_has_order_four);
    tcase_add_loop_test(tests, a_much_finer_run_gives_the_same_errors, 0, 3);
    tcase_add_test(tests, errors_depend_on_neither_the_mesh_shown_nor_a_checkpoint_nor_other_runs);
    tcase_add_test(tests, the_accuracy_stated_holds_where_convergence_is_slow);
    tcase_add_test(tests, an_accuracy_out_of_reach_is_flagged);
    tcase_add_loop_test(tests, where_it_does_not_apply_it_says_why, 0, 5);
    tcase_add_test(tests, a_solution_that_blows_up_is_a_failure);
}
