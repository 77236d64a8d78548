#include "solver/adapt/adaptive.h"
#include "solver/base/memory.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <xxhash.h>

#define MODEL "[model]\nname = aliev-panfilov\n"
#define FRONT MODEL "[tissue]\nconductivity = 0.01\n[initial]\nu = exp(-(x^2 + y^2 + z^2)/0.05)\n"
#define PULSE MODEL "[tissue]\nconductivity = 0.05\n[stimulus]\ncurrent = 4*exp(-x^2/0.02)*(t >= 0.37)*(t < 0.52)\n"

enum { MAX_TIMES = 4096 };

typedef struct {
    Failure failure;
    Mesh *mesh;
    Problem *problem;
    AdaptSettings settings;
    Adaptive *adaptive;
    int resume_interval; /* when not 0, the run is saved, destroyed and restored after this many steps */
    /* Of the last pass. */
    uint64_t hash;
    int steps, most_nodes, last_nodes, traced_steps;
    double times[MAX_TIMES];
    double eta, theta;
} Run;

static Run run_of(int dimension, double h, const char *text, double target) {
    Run run = {.mesh = unit_box(dimension, h),
               .settings = {.march = {.end_time = 1, .tau = 0.1, .newton = {STOP_INDICATOR, .sigma = 0.1}},
                            .target = target,
                            .max_nodes = 100000,
                            .min_tau = 1e-7,
                            .max_passes = 8}};
    run.problem = problem_from_text(text, run.mesh, 1, &run.failure);
    ASSERT_OK(run.failure);
    return run;
}

static void run_release(Run *run) {
    adaptive_destroy(run->adaptive);
    problem_destroy(run->problem);
    mesh_release(run->mesh);
}

static void note_step(Run *run, const Step *step) {
    if (step->index == 0) {
        run->hash = 0;
        run->most_nodes = run->traced_steps = 0;
        run->eta = run->theta = 0;
    }
    run->steps = step->index;
    run->times[step->index % MAX_TIMES] = step->t;
    run->hash = XXH64(step->current, (size_t)step->space->size * sizeof(double), run->hash);
    run->last_nodes = step->solved_nodes;
    run->most_nodes = step->solved_nodes > run->most_nodes ? step->solved_nodes : run->most_nodes;
    run->traced_steps += step->index > 0 && !isnan(step->newton->iterates[0].error);
    run->eta += step->tau * indicators_eta_squared(step->indicators);
    run->theta += step->tau * step->indicators->theta_squared;
}

static const Step *resume(Run *run, Trajectory *pass) {
    Failure *failure = &run->failure;
    const Path path = scratch_path("checkpoint");
    Archive *archive = archive_create(path.text, 1, failure);
    ck_assert(adaptive_persist(run->adaptive, archive, failure) && trajectory_persist(*pass, archive, failure) != NULL);
    ck_assert(archive_close(archive, failure));
    trajectory_destroy(*pass);
    adaptive_destroy(run->adaptive);
    run->adaptive = adaptive_create(run->mesh, run->problem, &run->settings, failure);
    archive = archive_open(path.text, 1, failure);
    ck_assert(adaptive_persist(run->adaptive, archive, failure));
    *pass = adaptive_pass(run->adaptive, failure);
    const Step *step = trajectory_persist(*pass, archive, failure);
    ck_assert(archive_close(archive, failure));
    return step;
}

static bool take_pass(Run *run) {
    Trajectory pass = adaptive_pass(run->adaptive, &run->failure);
    const Step *step = NULL;
    do {
        step = trajectory_next(pass, &run->failure);
        if (step != NULL) {
            note_step(run, step);
        }
        if (step != NULL && run->resume_interval > 0 && step->index % run->resume_interval == 0) {
            step = resume(run, &pass);
        }
    } while (step != NULL && !step->is_last);
    trajectory_destroy(pass);
    return step != NULL && adaptive_judge(run->adaptive, &run->failure);
}

static AdaptReport complete(Run *run) {
    run->adaptive = adaptive_create(run->mesh, run->problem, &run->settings, &run->failure);
    ASSERT_OK(run->failure);
    while (take_pass(run) && adaptive_report(run->adaptive).verdict == ADAPT_UNFINISHED) {
    }
    return adaptive_report(run->adaptive);
}

static const AdaptPass *last_pass(const AdaptReport *report) {
    return &report->passes[report->pass_count - 1];
}

START_TEST(the_target_is_met_and_the_passes_are_recorded) {
    const double targets[] = {0, 0.02, 0.08, 0.07};
    Run run = run_of(_i, _i == 3 ? 0.25 : 0.1, _i == 3 ? PAPER_PROBLEM : FRONT, targets[_i]);
    const AdaptReport report = complete(&run);
    ASSERT_OK(run.failure);
    const AdaptPass *last = last_pass(&report);
    ck_assert_int_eq(report.verdict, ADAPT_MET);
    ck_assert(last->is_trusted && !last->is_trial && report.passes[0].is_trial);
    ck_assert(last->estimate <= targets[_i] && last->estimate > 0.5 * targets[_i]);
    ck_assert_int_eq(last->steps, run.steps);
    ck_assert_int_eq(last->max_nodes, run.most_nodes);
    ck_assert_int_gt(run.most_nodes, run.mesh->node_count);
    ck_assert_int_lt(3 * last->meshes, last->steps);
    int rejected = 0;
    for (int i = 0; i < report.pass_count; i++) {
        rejected += report.passes[i].rejected_steps;
    }
    ck_assert_int_eq(rejected, report.rejection_count);
    ck_assert(!adaptive_judge(run.adaptive, &run.failure));
    run_release(&run);
}
END_TEST

START_TEST(a_single_pass_has_the_bits_of_the_uniform_run) {
    Run run = run_of(_i, 0.25, PAPER_PROBLEM, 1e-3);
    run.settings.max_passes = 1;
    run.settings.output_count = 1;
    run.settings.output_times = (const double[]){0.3};
    const AdaptReport report = complete(&run);
    ck_assert_int_eq(report.verdict, ADAPT_MISSED);
    ASSERT_CONTAINS(report.shortfall, "max_passes = 1");
    Run uniform = {0};
    const Trajectory trajectory = uniform_trajectory(run.mesh, run.problem, &run.settings.march, &run.failure);
    for (int index = 0; index <= 10; index++) {
        note_step(&uniform, trajectory_next(trajectory, &run.failure));
    }
    ck_assert_uint_eq(run.hash, uniform.hash);
    ck_assert_double_eq(run.eta, uniform.eta);
    ck_assert_double_eq(run.theta, uniform.theta);
    trajectory_destroy(trajectory);
    run_release(&run);
}
END_TEST

static bool lands_on(const Run *run, double t) {
    for (int i = 0; i <= run->steps; i++) {
        if (fabs(run->times[i] - t) < 1e-15) {
            return true;
        }
    }
    return false;
}

static int rejections_for(const AdaptReport *report, const char *cause) {
    int count = 0;
    for (int i = 0; i < report->rejection_count; i++) {
        count += strcmp(rejection_cause_name(report->rejections[i].cause), cause) == 0;
    }
    return count;
}

START_TEST(steps_land_on_outputs_and_on_the_edges_of_a_stimulus) {
    Run run = run_of(1, 0.25, PULSE, 0.02);
    run.settings.output_count = 6;
    run.settings.output_times = (const double[]){1, 0.777, 0.52 + 1e-12, 0, 0.777, 7};
    run.settings.march.trace_count = 1;
    run.settings.march.trace_times = (const double[]){0.9};
    const AdaptReport report = complete(&run);
    ck_assert_int_eq(report.verdict, ADAPT_MET);
    ck_assert(lands_on(&run, 0.37) && lands_on(&run, 0.52) && lands_on(&run, 0.777) && lands_on(&run, 0.9));
    ck_assert_double_eq(run.times[run.steps], 1);
    ck_assert_int_eq(run.traced_steps, 1);
    /* The tissue rests until the pulse, which finds the step too long and the mesh too coarse. */
    ck_assert_double_gt(run.times[1], 0.05);
    ck_assert(rejections_for(&report, "time") > 0 && rejections_for(&report, "space") > 0);
    run_release(&run);
}
END_TEST

START_TEST(a_smooth_pulse_is_not_passed_over) {
    Run run = run_of(1, 0.5, MODEL "[stimulus]\ncurrent = 50*exp(-((t - 0.6)/0.004)^2)\n", 0.05);
    run.settings.march.tau = 0.01;
    ck_assert_int_eq(complete(&run).verdict, ADAPT_MET);
    ck_assert_double_le(run.times[2] - run.times[1], 0.01 + 1e-15);
    run_release(&run);
}
END_TEST

START_TEST(the_mesh_coarsens_when_the_solution_flattens) {
    Run run = run_of(1, 0.1, MODEL "[initial]\nu = 0.1*exp(-x^2/0.005)\n", 0.002);
    ck_assert_int_eq(complete(&run).verdict, ADAPT_MET);
    ck_assert_int_gt(run.most_nodes, 2 * run.last_nodes);
    run_release(&run);
}
END_TEST

/* No indicator sees the error of a state that never changes. */
START_TEST(the_mesh_resolves_and_keeps_initial_states) {
    Run run = run_of(1, 0.25, "[model]\nstates = w\nf = 0\ng_w = 0\n[initial]\nu = 0\nw = tanh(40*(x - 0.4))\n", 0.003);
    const AdaptReport report = complete(&run);
    ck_assert_msg(report.verdict == ADAPT_MET, "%s", report.shortfall);
    ck_assert_int_eq(run.last_nodes, run.most_nodes);
    run_release(&run);
}
END_TEST

START_TEST(a_problem_at_rest_needs_nothing) {
    Run run = run_of(2, 0.5, MODEL "[initial]\nu = 0\n", 0.01);
    const AdaptReport report = complete(&run);
    ck_assert_msg(report.verdict == ADAPT_MET, "%s", report.shortfall);
    ck_assert_int_le(report.pass_count, 3);
    ck_assert_int_eq(run.most_nodes, run.mesh->node_count);
    run_release(&run);
}
END_TEST

START_TEST(a_limit_ends_the_run_with_the_error_reached) {
    static const struct {
        double target;
        int max_nodes;
        double min_tau;
        int max_passes;
        const char *cause;
    } CASES[] = {
        {0.01, 25, 1e-7, 8, "beyond max_nodes = 25"},     {0.02, 80, 1e-7, 8, "limited by max_nodes = 80"},
        {0.01, 100000, 0.03, 8, "min_tau = 0.03"},        {1e-9, 100000, 1e-12, 8, "it would take"},
        {1e-6, 30000000, 1e-3, 8, "it would take steps"},
    };
    Run run = run_of(1, 0.1, FRONT, CASES[_i].target);
    run.settings.max_nodes = CASES[_i].max_nodes;
    run.settings.min_tau = CASES[_i].min_tau;
    run.settings.max_passes = CASES[_i].max_passes;
    const AdaptReport report = complete(&run);
    ASSERT_OK(run.failure);
    ck_assert_int_eq(report.verdict, ADAPT_MISSED);
    ASSERT_CONTAINS(report.shortfall, "the error reached is");
    ASSERT_CONTAINS(report.shortfall, CASES[_i].cause);
    ck_assert(!last_pass(&report)->is_trial && last_pass(&report)->estimate > CASES[_i].target);
    ck_assert_int_le(run.most_nodes, CASES[_i].max_nodes);
    ck_assert_double_le(run.steps * CASES[_i].min_tau, 1);
    run_release(&run);
}
END_TEST

START_TEST(a_limit_that_only_an_initial_layer_meets_does_not_end_the_run) {
    Run run = run_of(1, 0.1, MODEL "[initial]\nu = 0.3 + 0.3*x + 0.002*cos(20*pi*x)\n", 0.004);
    run.settings.min_tau = 5e-4;
    const AdaptReport report = complete(&run);
    ck_assert_msg(report.verdict == ADAPT_MET, "%s", report.shortfall);
    ASSERT_RELATIVE(run.times[1], 5e-4, 1e-3);
    run_release(&run);
}
END_TEST

/* The starting step is far shorter than the target needs. */
START_TEST(a_run_is_not_left_wastefully_accurate) {
    Run run = run_of(1, 0.02, PAPER_PROBLEM, 0.03);
    run.settings.march.tau = 0.002;
    const AdaptReport report = complete(&run);
    ck_assert_int_eq(report.verdict, ADAPT_MET);
    ck_assert_double_lt(report.passes[0].estimate, 0.5 * 0.03);
    ck_assert_double_gt(last_pass(&report)->estimate, 0.5 * 0.03);
    run_release(&run);
}
END_TEST

static double between(double low, double high, uint64_t *seed) {
    return low * pow(high / low, random_share(seed));
}

START_TEST(any_run_keeps_its_limits_and_hides_no_miss) {
    uint64_t seed = (uint64_t)_i;
    char text[256];
    snprintf(text, sizeof text, MODEL "[tissue]\nconductivity = %g\n[initial]\nu = exp(-x^2/0.02)\n",
             between(1e-4, 0.1, &seed));
    Run run = run_of(1, 0.125, text, between(0.04, 1, &seed));
    AdaptSettings *settings = &run.settings;
    settings->max_nodes = (int)between(12, 300, &seed);
    settings->min_tau = between(0.003, 0.05, &seed);
    settings->max_passes = 1 + _i % 8;
    const AdaptReport report = complete(&run);
    ASSERT_OK(run.failure);
    const AdaptPass *last = last_pass(&report);
    ck_assert(!last->is_trial && report.pass_count <= settings->max_passes);
    ck_assert(run.most_nodes <= settings->max_nodes && run.steps * settings->min_tau <= 1);
    ck_assert(report.verdict == ADAPT_MET ? last->estimate <= settings->target : report.shortfall[0] != '\0');
    ck_assert(report.verdict == ADAPT_MET || last->estimate > settings->target || !last->is_trusted);
    run_release(&run);
}
END_TEST

START_TEST(impossible_settings_are_refused) {
    static const char *const CAUSES[] = {"must be positive", "more than max_nodes = 5", "below min_tau = 0.5"};
    Run run = run_of(1, 0.1, FRONT, _i == 0 ? 0 : 0.1);
    run.settings.max_nodes = _i == 1 ? 5 : 100;
    run.settings.min_tau = _i == 2 ? 0.5 : 0.01;
    ck_assert_ptr_null(adaptive_create(run.mesh, run.problem, &run.settings, &run.failure));
    ck_assert_int_eq(run.failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(run.failure.message, CAUSES[_i]);
    run_release(&run);
}
END_TEST

/* u' = u² from u = 4 has no implicit Euler step longer than 1/16, and ends at t = ¼. */
START_TEST(a_step_that_newton_cannot_solve_is_shortened_and_at_last_reported) {
    Run run = run_of(1, 0.5, "[model]\nstates = w\nf = -u^2\ng_w = 0\n[initial]\nu = 4\n", 0.1);
    run.settings.min_tau = 1e-3;
    const AdaptReport report = complete(&run);
    ck_assert_int_gt(rejections_for(&report, "newton"), 0);
    ck_assert_int_eq(run.failure.kind, FAILURE_COMPUTE);
    ASSERT_CONTAINS(run.failure.message, "min_tau");
    ck_assert(run.times[run.steps] > 0.15 && run.times[run.steps] < 0.25);
    run_release(&run);
}
END_TEST

START_TEST(a_resumed_run_has_the_bits_of_an_undisturbed_one) {
    Run runs[2];
    AdaptReport reports[2];
    for (int i = 0; i < 2; i++) {
        runs[i] = _i == 1 ? run_of(1, 0.25, PULSE, 0.04) : run_of(2, 0.5, PAPER_PROBLEM, 0.04);
        runs[i].resume_interval = i * (2 * _i - 1);
        reports[i] = complete(&runs[i]);
        ASSERT_OK(runs[i].failure);
    }
    ck_assert_int_gt(last_pass(&reports[0])->meshes, 1);
    ck_assert_uint_eq(runs[1].hash, runs[0].hash);
    ck_assert_double_eq(runs[1].eta, runs[0].eta);
    ck_assert_double_eq(last_pass(&reports[1])->estimate, last_pass(&reports[0])->estimate);
    ck_assert_int_eq(reports[1].rejection_count, reports[0].rejection_count);
    run_release(&runs[0]);
    run_release(&runs[1]);
}
END_TEST

/* The problem and the mesh are symmetric about the diagonal, so every cell ties with another. A change of the data in
 * the 13th digit breaks each tie one way or the other. */
START_TEST(rounding_flips_no_decision) {
    static const char *const TEXTS[] = {PAPER_PROBLEM,
                                        MODEL "[initial]\nu = exp(-((x-1)^2 + y^2)/0.25) * (1 + 1e-13*x)\n",
                                        MODEL "[initial]\nu = exp(-((x-1)^2 + y^2)/0.25) * (1 - 1e-13*x)\n"};
    AdaptPass passes[3];
    for (int i = 0; i < 3; i++) {
        Run run = run_of(2, 0.5, TEXTS[i], 0.04);
        const AdaptReport report = complete(&run);
        passes[i] = *last_pass(&report);
        ck_assert_int_eq(passes[i].space_time_nodes, passes[0].space_time_nodes);
        ck_assert_double_eq(passes[i].space_tolerance, passes[0].space_tolerance);
        ASSERT_RELATIVE(passes[i].estimate, passes[0].estimate, 1e-8);
        run_release(&run);
    }
    ck_assert_int_gt(passes[0].meshes, 1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_target_is_met_and_the_passes_are_recorded, 1, 4);
    tcase_add_loop_test(tests, a_single_pass_has_the_bits_of_the_uniform_run, 1, 4);
    tcase_add_test(tests, steps_land_on_outputs_and_on_the_edges_of_a_stimulus);
    tcase_add_test(tests, a_smooth_pulse_is_not_passed_over);
    tcase_add_test(tests, the_mesh_coarsens_when_the_solution_flattens);
    tcase_add_test(tests, the_mesh_resolves_and_keeps_initial_states);
    tcase_add_test(tests, a_problem_at_rest_needs_nothing);
    tcase_add_loop_test(tests, a_limit_ends_the_run_with_the_error_reached, 0, 5);
    tcase_add_test(tests, a_limit_that_only_an_initial_layer_meets_does_not_end_the_run);
    tcase_add_test(tests, a_run_is_not_left_wastefully_accurate);
    tcase_add_loop_test(tests, any_run_keeps_its_limits_and_hides_no_miss, 0, 32);
    tcase_add_loop_test(tests, impossible_settings_are_refused, 0, 3);
    tcase_add_test(tests, a_step_that_newton_cannot_solve_is_shortened_and_at_last_reported);
    tcase_add_loop_test(tests, a_resumed_run_has_the_bits_of_an_undisturbed_one, 1, 3);
    tcase_add_test(tests, rounding_flips_no_decision);
}
