#include "solver/transport/advice.h"
#include "tests/support/estimated.h"
#include "tests/support/measured.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <stdio.h>

#define FRONT(m) "[tissue]\nconductivity = " m "\n[model]\nname = aliev-panfilov\nepsilon = 0.01\n"
#define BUMP "[initial]\nu = exp(-(x^2 + y^2 + z^2)/0.05)\n"
#define FORMULAS(f, g) "[model]\nstates = w\nf = " f "\ng_w = " g "\n"

static ErrorSquares true_error(const EstimatedRun *run, const ReferenceKind *kind) {
    Subject subject = {0};
    subject_open(&subject, run->dimension, run->problem, run->end_time);
    subject.setup.accuracy = 0.002;
    Reference *reference = prepared_reference(&subject, kind);
    const ErrorSquares error = measure_run(&subject, reference, (RunPlan){.h = run->h, .tau = run->tau}).last;
    reference_destroy(reference);
    subject_close(&subject);
    return error;
}

START_TEST(every_column_matches_the_true_error_of_a_front) {
    const EstimatedRun run = {.problem = FRONT("0.01") BUMP, .dimension = _i, .h = 0.05, .tau = 0.1, .end_time = 1};
    const ErrorSquares truth = true_error(&run, &spectral_reference);
    const TransportReport report = estimate_run(run).report;
    assert_same_errors(&report.squares, &truth, 0.02);
    ck_assert(report.is_trusted && report.reason[0] == '\0');
}
END_TEST

START_TEST(turning_fibres_and_a_boundary_flux_are_followed) {
    const char *texts[] = {FRONT("0.2, 0.05\nfibre = 1, x") "[exact]\nu = sin(x + 2*y - t)/2\nw = x*t\n",
                           FRONT("0.2, 0.05\nfibre = 1, x, y") "[exact]\nu = sin(x + y - z - t)/2\nw = x*t\n"};
    const EstimatedRun run = {.problem = texts[_i - 2], .dimension = _i, .h = 0.25, .tau = 0.1, .end_time = 0.3};
    const ErrorSquares truth = true_error(&run, &exact_reference);
    ASSERT_RELATIVE(estimate_run(run).estimate, error_full_norm(&truth), 0.01);
}
END_TEST

/* u = e^−t and w = e^−2t everywhere: all of the error is implicit Euler's. */
START_TEST(a_flat_solution_has_a_signed_error_in_time_alone) {
    const Estimated found = estimate_run((EstimatedRun){.problem = FORMULAS("u", "2*w") "[initial]\nu = 1\nw = 1\n",
                                                        .dimension = 2,
                                                        .h = 0.25,
                                                        .tau = 0.05,
                                                        .end_time = 1,
                                                        .has_no_split = _i});
    ASSERT_RELATIVE(found.u_error, exp(-1) - pow(1.05, -20), 0.02);
    ASSERT_RELATIVE(found.w_error, exp(-2) - pow(1.1, -20), 0.02);
    ASSERT_RELATIVE(found.u_at_node, found.u_error, 1e-9);
    if (_i == 0) {
        ck_assert_double_le(found.report.split.space, 0.01 * found.estimate);
        ASSERT_RELATIVE(found.report.split.time, found.estimate, 0.01);
    }
    ck_assert(isnan(found.report.split.time) == _i);
    ck_assert_msg(found.report.is_trusted, "%s", found.report.reason);
}
END_TEST

START_TEST(each_part_of_the_split_follows_its_own_cause) {
    EstimatedRun run = {.problem = FRONT("0.01") BUMP, .dimension = 1, .h = 0.025, .tau = 0.04, .end_time = 1};
    const ErrorSplit base = estimate_run(run).report.split;
    ck_assert_double_lt(base.linearisation, 1e-9);
    run.iterations = 1;
    const ErrorSplit unconverged = estimate_run(run).report.split;
    ck_assert_double_gt(unconverged.linearisation, 1e-4);
    ASSERT_RELATIVE(unconverged.time, base.time, 1e-3);
    run.iterations = 0;
    run.tau /= 2;
    const ErrorSplit shorter = estimate_run(run).report.split;
    ASSERT_RELATIVE(shorter.time, base.time / 2, 0.05);
    ASSERT_RELATIVE(shorter.space, base.space, 0.01);
    run.h /= 2;
    const ErrorSplit finer = estimate_run(run).report.split;
    ASSERT_RELATIVE(finer.time, shorter.time, 0.02);
    ASSERT_RELATIVE(finer.space, base.space / 2, 0.05);
}
END_TEST

START_TEST(the_same_function_on_changing_meshes_has_the_same_error) {
    EstimatedRun run = {.problem = FRONT("0.1") "[initial]\nu = cos(x + y + z)\n",
                        .dimension = _i,
                        .h = _i / 12.0,
                        .tau = 0.1,
                        .end_time = 0.7};
    const Estimated fixed = estimate_run(run);
    run.refined_from = 2;
    const Estimated changing = estimate_run(run);
    ASSERT_RELATIVE(changing.estimate, fixed.estimate, 0.01);
    ASSERT_RELATIVE(changing.u_error, fixed.u_error, 0.1);
}
END_TEST

/* With f = −current and fast diffusion, u ends at the injected charge, 0.2137 × 0.33 × 2, which the run misses both in
 * time and in the cell that the edge cuts. */
START_TEST(a_stimulus_injects_its_true_charge) {
    EstimatedRun run = {
        .problem = FORMULAS("0", "0") "[initial]\nu = 0\n[stimulus]\ncurrent = 2*(x < 0.2137)*(0.2 < t <= 0.53)\n",
        .dimension = _i,
        .h = _i / 9.0,
        .tau = 0.1,
        .end_time = 2};
    const double charge = 0.2137 * 0.33 * 2;
    const Estimated found = estimate_run(run);
    ck_assert_double_gt(fabs(found.u - charge), 0.03 * charge);
    ASSERT_RELATIVE(found.u + found.u_error, charge, 0.004);
    run.resumes_at = 3;
    ck_assert(estimate_run(run).estimate == found.estimate);
}
END_TEST

/* Steps have grown to 8 τ in the quiet before it. */
START_TEST(long_steps_do_not_pass_over_a_brief_stimulus) {
    const Estimated found = estimate_run((EstimatedRun){
        .problem = FORMULAS("0", "0") "[initial]\nu = 0\n[stimulus]\ncurrent = exp(-((t - 3.4)/0.05)^2)\n",
        .dimension = 1,
        .h = 0.25,
        .tau = 0.1,
        .end_time = 5});
    ASSERT_RELATIVE(found.u + found.u_error, 0.05 * sqrt(M_PI), 0.01);
}
END_TEST

/* Each side's w decays at its own rate, so w jumps where the run's cannot. */
START_TEST(states_jump_between_regions) {
    uint64_t seed = 1;
    Mesh *mesh = irregular_box(2, 0.25, &seed);
    const Estimated found = estimate_run(
        (EstimatedRun){.problem = FORMULAS("0", "r*w") "r = 1\n[tissue 2]\nr = 3\n[initial]\nu = 0\nw = 1\n",
                       .mesh = mesh,
                       .tau = 0.05,
                       .end_time = 0.5});
    ck_assert_double_lt(mesh->nodes[0].x[0], 0.25);
    ASSERT_RELATIVE(found.w + found.w_error, exp(-0.5), 1e-3);
    /* P1 misses a jump J by about J²h/(4√3) in L2², even at best. */
    ck_assert_double_gt(found.report.split.space, (exp(-0.5) - exp(-1.5)) * sqrt(0.25 / (4 * sqrt(3))));
    mesh_release(mesh);
}
END_TEST

/* With short explicit steps; implicitly once those fail; and implicitly from the start, in a model with scales. */
START_TEST(a_stiff_state_is_followed) {
    static const char *const problems[] = {FORMULAS("u", "500*(w - u)") "[initial]\nu = 1\nw = 0\n",
                                           FORMULAS("u", "1e7*(w - u)") "[initial]\nu = 1\nw = 0\n",
                                           FORMULAS("u", "500*(w - u)") "w.scale = 1\n[initial]\nu = 1\nw = 0\n"};
    const Estimated found =
        estimate_run((EstimatedRun){.problem = problems[_i], .dimension = 1, .h = 0.5, .tau = 0.1, .end_time = 1});
    ASSERT_RELATIVE(found.w + found.w_error, exp(-1) * (_i == 1 ? 1 : 500.0 / 499), 1e-3);
    ck_assert_msg(found.report.is_trusted || _i == 1, "%s", found.report.reason);
}
END_TEST

START_TEST(what_it_cannot_judge_is_flagged) {
    const char *cases[][2] = {
        {FRONT("0.0005") BUMP, "h is too coarse"},
        {FRONT("0.01") "[initial]\nu = x < 0.33\n", "too"},
        {FRONT("abs(x - 0.51) < 0.001 ? 1e-5 : 0.01") BUMP, "the conductivity near x = 0.5"},
        {FRONT("0.01") "a = abs(x - 0.51) < 1e-4 ? 500 : 0.15\n" BUMP, "a coefficient of the model near x = 0.5"},
        {FRONT("0.01") "[stimulus]\ncurrent = 90*(abs(x - 0.1*t - 0.111) < 0.001)\n", "the stimulus near x = "},
        {FRONT("0.01") "[initial]\nu = 50*(abs(x - 0.511) < 0.0005)\n", "the initial value near x = 0.51"},
    };
    const Estimated found =
        estimate_run((EstimatedRun){.problem = cases[_i][0], .dimension = 1, .h = 0.05, .tau = 0.1, .end_time = 3});
    ck_assert(!found.report.is_trusted);
    ASSERT_CONTAINS(found.report.reason, cases[_i][1]);
}
END_TEST

/* u = 1/(1 − t) ends at t = 1, which the run, with one iteration in each step, does not notice. */
START_TEST(a_march_that_gave_up_gives_no_value) {
    const Estimated found = estimate_run((EstimatedRun){.problem = FORMULAS("-u^2", "0") "[initial]\nu = 1\n",
                                                        .dimension = 1,
                                                        .h = 0.5,
                                                        .tau = 0.3,
                                                        .end_time = 1.5,
                                                        .iterations = 1});
    ck_assert(found.report.is_lost && !found.report.is_trusted);
    ck_assert(isnan(found.estimate) && isnan(found.u_error) && isnan(found.report.split.time));
    ASSERT_CONTAINS(found.report.reason, "could not be followed beyond t = 0.9");
}
END_TEST

/* With f = −current and fast diffusion, u ends at the charge of a ball that no quadrature point meets. */
START_TEST(a_narrow_stimulus_injects_its_true_charge) {
    static const double volumes[] = {0, 2e-3, M_PI * 1e-6, 4 * M_PI / 3 * 1e-9};
    char problem[256];
    snprintf(problem, sizeof problem,
             FORMULAS("0", "0") "[stimulus]\ncurrent = %g*((x - 0.31)^2 + (y - %g)^2 + (z - %g)^2 < 1e-6)*(t <= 0.2)\n",
             1 / volumes[_i], _i > 1 ? 0.43 : 0, _i > 2 ? 0.59 : 0);
    const Estimated found =
        estimate_run((EstimatedRun){.problem = problem, .dimension = _i, .h = 0.5, .tau = 0.1, .end_time = 1});
    ck_assert_double_eq(found.u, 0);
    ASSERT_RELATIVE(found.u_error, 0.2, 0.01);
}
END_TEST

START_TEST(a_solution_at_rest_has_no_error) {
    const Estimated found = estimate_run((EstimatedRun){
        .problem = _i ? FRONT("1") "[initial]\nu = 0\n" : FORMULAS("u - 0.3", "w - u") "[initial]\nu = 0.3\nw = 0.3\n",
        .dimension = 2,
        .h = 0.25,
        .tau = 0.1,
        .end_time = 2});
    ck_assert_double_lt(found.estimate, 1e-9);
    ck_assert_msg(found.report.is_trusted, "%s", found.report.reason);
}
END_TEST

START_TEST(following_the_advice_reaches_the_target) {
    EstimatedRun run = {.problem = FRONT("0.01") BUMP, .dimension = 1, .h = 0.04, .tau = 0.1, .end_time = 2};
    const Estimated coarse = estimate_run(run);
    const Advice advice =
        transport_advise(&coarse.report, &(Resolution){1, run.h, run.tau, {0}}, coarse.estimate / 4, false);
    run.h *= advice.h_factor;
    run.tau *= advice.tau_factor;
    const double share = estimate_run(run).estimate / (coarse.estimate / 4);
    ck_assert_msg(share > 0.7 && share <= 1, "%g of the target", share);
}
END_TEST

static TransportReport report_of(double space, double time, double linearisation) {
    return (TransportReport){.squares.u_l2h1 = space * space + time * time + linearisation * linearisation,
                             .split = {space, time, linearisation},
                             .order = 1};
}

START_TEST(advice_names_what_to_change) {
    const NewtonSettings tol = {STOP_UPDATE, .tol = 0.1}, sigma = {STOP_INDICATOR, .sigma = 1},
                         once = {STOP_ITERATIONS, .iterations = 1};
    const struct {
        TransportReport report;
        Resolution run;
        const char *text;
    } cases[] = {
        {report_of(0.06, 0.8, 0), {2, 0.1, 0.2, tol}, "for an error of 0.1, keep h and reduce tau to about 0.02"},
        {report_of(1, 0, 0), {2, 0.1, 0.2, tol}, "reduce h to about 0.01 and keep tau"},
        {{.squares.u_l2h1 = 1, .split.time = 1, .order = 2},
         {2, 0.1, 0.2, tol},
         "keep h and reduce tau to about 0.063"},
        /* The least 1/(h²τ) gives two thirds of the square to space. */
        {report_of(1, 1, 0), {2, 1, 1, tol}, "reduce h to about 0.082 and reduce tau to about 0.058"},
        {report_of(0.3, 0.01, 0), {3, NAN, 0.2, tol}, "raise refine by 2 and keep tau"},
        {report_of(0.01, 0.01, 1), {2, NAN, 0.2, tol}, "reduce tol to about 0.01, keep the mesh and keep tau"},
        {report_of(0.01, 0.01, 1), {2, 0.1, 0.2, sigma}, "reduce sigma to about 0.01,"},
        {report_of(0.01, 0.01, 1), {2, 0.1, 0.2, once}, "raise iterations to 2,"},
        {report_of(0.01, 0.01, 0), {2, 0.1, 0.2, tol}, "within 0.1 already"},
    };
    const Advice advice = transport_advise(&cases[_i].report, &cases[_i].run, 0.1, false);
    ASSERT_CONTAINS(advice.text, cases[_i].text);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_column_matches_the_true_error_of_a_front, 1, 3);
    tcase_add_loop_test(tests, turning_fibres_and_a_boundary_flux_are_followed, 2, 4);
    tcase_add_loop_test(tests, a_flat_solution_has_a_signed_error_in_time_alone, 0, 2);
    tcase_add_test(tests, each_part_of_the_split_follows_its_own_cause);
    tcase_add_loop_test(tests, the_same_function_on_changing_meshes_has_the_same_error, 1, 4);
    tcase_add_loop_test(tests, a_stimulus_injects_its_true_charge, 1, 4);
    tcase_add_test(tests, long_steps_do_not_pass_over_a_brief_stimulus);
    tcase_add_test(tests, states_jump_between_regions);
    tcase_add_loop_test(tests, a_stiff_state_is_followed, 0, 3);
    tcase_add_loop_test(tests, what_it_cannot_judge_is_flagged, 0, 6);
    tcase_add_test(tests, a_march_that_gave_up_gives_no_value);
    tcase_add_loop_test(tests, a_narrow_stimulus_injects_its_true_charge, 1, 4);
    tcase_add_loop_test(tests, a_solution_at_rest_has_no_error, 0, 2);
    tcase_add_test(tests, following_the_advice_reaches_the_target);
    tcase_add_loop_test(tests, advice_names_what_to_change, 0, 9);
}
