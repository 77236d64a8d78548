#include "solver/base/memory.h"
#include "solver/base/simd.h"
#include "solver/march/uniform.h"
#include "tests/support/box_space.h"
#include "tests/support/support.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

typedef struct {
    BoxSpace box;
    Trajectory trajectory;
    Failure failure;
} March;

static March start(int dimension, double h, const char *problem, MarchSettings settings) {
    March march = {.box = box_space(dimension, PATTERN_CROSSED, h, problem)};
    march.trajectory = uniform_trajectory(march.box.mesh, march.box.problem, &settings, &march.failure);
    ASSERT_OK(march.failure);
    return march;
}

static const Step *advance(March *march, int index) {
    const Step *step = NULL;
    do {
        step = trajectory_next(march->trajectory, &march->failure);
    } while (step != NULL && step->index < index);
    return step;
}

static void release(March *march) {
    trajectory_destroy(march->trajectory);
    box_space_release(&march->box);
}

static MarchSettings to_tolerance(double tau, double tol) {
    return (MarchSettings){.end_time = 16, .tau = tau, .newton = {.rule = STOP_UPDATE, .tol = tol}};
}

START_TEST(newton_converges_quadratically_and_gamma_follows_the_error) {
    MarchSettings settings = to_tolerance(0.1, 1e-14);
    settings.trace_count = 1;
    settings.trace_times = (const double[]){0.3};
    March march = start(2, 0.1, PAPER_PROBLEM, settings);
    const NewtonHistory *history = advance(&march, 3)->newton;
    ck_assert_int_eq(history->outcome, NEWTON_CONVERGED);
    const NewtonIterate *iterates = history->iterates;
    ck_assert_double_eq_tol(log(iterates[3].update / iterates[2].update) / log(iterates[2].update / iterates[1].update),
                            2, 0.15);
    for (int k = 0; k < 3; k++) {
        ASSERT_RELATIVE(iterates[k].error, iterates[k + 1].update, 0.05);
        ck_assert_double_gt(iterates[k].gamma, iterates[k].error);
    }
    release(&march);
}
END_TEST

/* Inexact solves and old Jacobians must change neither the solution nor, by more than one, the iterations. */
START_TEST(inexact_steps_agree_with_exact_newton) {
    March inexact = start(2, 0.05, PAPER_PROBLEM, to_tolerance(0.02, 1e-15));
    MarchSettings settings = to_tolerance(0.02, 1e-15);
    double times[30];
    for (int i = 0; i < COUNT_OF(times); i++) {
        times[i] = 0.02 * (i + 1);
    }
    settings.trace_count = COUNT_OF(times);
    settings.trace_times = times;
    March exact = start(2, 0.05, PAPER_PROBLEM, settings);
    for (int index = 1; index <= COUNT_OF(times); index++) {
        const Step *found = advance(&inexact, index), *expected = advance(&exact, index);
        ck_assert_int_eq(found->newton->outcome, NEWTON_CONVERGED);
        ck_assert_int_le(abs(found->newton->count - expected->newton->count), 1);
        ck_assert_double_eq_tol(found->current[7], expected->current[7], 1e-15);
        ASSERT_RELATIVE(found->indicators->theta_squared, expected->indicators->theta_squared, 1e-12);
    }
    release(&inexact);
    release(&exact);
}
END_TEST

START_TEST(linear_iterations_do_not_grow_with_the_mesh) {
    int iterations[2];
    for (int k = 0; k < 2; k++) {
        March march =
            start(2, k == 0 ? 0.025 : 0.00625, PAPER_PROBLEM,
                  (MarchSettings){1, 0.05, {.rule = STOP_ITERATIONS, .iterations = 1}, .skips_indicators = true});
        const Step *step = advance(&march, 1);
        ck_assert_int_eq(step->newton->outcome, NEWTON_COUNTED);
        iterations[k] = step->newton->iterates[0].linear_iterations;
        release(&march);
    }
    ck_assert_int_le(iterations[1], iterations[0] + 3); /* plain smoothing would take four times as many */
}
END_TEST

START_TEST(the_indicator_rule_stops_at_the_first_iterate_that_meets_it) {
    March march =
        start(2, 0.1, PAPER_PROBLEM, (MarchSettings){1, 0.2, .newton = {.rule = STOP_INDICATOR, .sigma = 1e-3}});
    const Step *step = advance(&march, 1);
    const double bound = 1e-3 * sqrt(indicators_eta_squared(step->indicators));
    ck_assert_double_le(sqrt(step->indicators->gamma_squared), bound);
    ck_assert_double_gt(step->newton->iterates[step->newton->count - 2].gamma, bound);
    release(&march);
}
END_TEST

START_TEST(an_unreachable_tolerance_is_stagnation) {
    March march = start(2, 0.1, PAPER_PROBLEM, to_tolerance(0.1, 1e-25));
    const Step *step = advance(&march, 2);
    ck_assert_int_eq(step->newton->outcome, NEWTON_STAGNATED);
    ck_assert_double_lt(step->newton->iterates[step->newton->count - 1].update, 1e-14);
    release(&march);
}
END_TEST

/* With τ = 1 and u⁰ = 0, Newton solves u + f(u) = 0: here arctan(u − 3) = 0, u³ − 2u + 2 = 0 and a root of −1. */
static const char *const FAILURES[][2] = {
    {"atan(u - 3) - u", "diverged"}, {"u^3 - 3*u + 2", "did not converge"}, {"3 + sqrt(u + 1)", "NaN"}};

START_TEST(failures_are_told_apart) {
    char problem[200];
    snprintf(problem, sizeof problem, "[model]\nstates = w\nf = %s\ng_w = 0\n[initial]\nu = 0\n", FAILURES[_i][0]);
    March march = start(1, 1, problem, to_tolerance(1, 1e-8));
    ck_assert_ptr_null(advance(&march, 1));
    ck_assert_int_eq(march.failure.kind, FAILURE_COMPUTE);
    ASSERT_CONTAINS(march.failure.message, "step 1 ");
    ASSERT_CONTAINS(march.failure.message, FAILURES[_i][1]);
    release(&march);
}
END_TEST

/* 3 × 0.1 is above 0.3 in binary. The last step is half as long. */
START_TEST(a_pulse_delivers_its_charge_whatever_the_rounding) {
    MarchSettings settings = to_tolerance(0.1, 1e-14);
    settings.end_time = 0.45;
    March march = start(1, 0.5,
                        "[model]\nstates = w\nf = 0\ng_w = -1\n[initial]\nu = 0\n"
                        "[stimulus]\ncurrent = 5 * (t >= 0.1) * (t < 0.3)\n",
                        settings);
    const Step *step = advance(&march, 5);
    ck_assert(step->is_last);
    ASSERT_RELATIVE(step->tau, 0.05, 1e-12);
    ASSERT_RELATIVE(step->current[0], 1, 1e-13);
    ASSERT_RELATIVE(step->current[1], 0.45, 1e-13);
    release(&march);
}
END_TEST

static void assert_same_bits(const Step *a, const Step *b) {
    ck_assert_mem_eq(a->current, b->current, (size_t)a->space->size * sizeof(double));
    ck_assert_double_eq(a->indicators->eta_converged_squared, b->indicators->eta_converged_squared);
    ck_assert_double_eq(a->indicators->theta_squared, b->indicators->theta_squared);
    ck_assert_double_eq(a->indicators->gamma_squared, b->indicators->gamma_squared);
}

/* With the shortest step the preconditioner's couplings are kept from step to step. */
START_TEST(a_restored_march_has_the_same_bits) {
    const int saved = _i == 0 ? 0 : 9;
    March first = start(2, 0.03, PAPER_PROBLEM, to_tolerance(_i < 2 ? 0.02 : 1e-4, 1e-14));
    March second = start(2, 0.03, PAPER_PROBLEM, to_tolerance(_i < 2 ? 0.02 : 1e-4, 1e-14));
    const Path path = scratch_path("checkpoint");
    advance(&first, saved);
    Archive *archive = archive_create(path.text, 1, &first.failure);
    trajectory_persist(first.trajectory, archive, &first.failure);
    ck_assert(archive_close(archive, &first.failure));
    ck_assert_ptr_null(archive_open(path.text, 2, &second.failure));
    archive = archive_open(path.text, 1, &second.failure);
    ck_assert_int_eq(trajectory_persist(second.trajectory, archive, &second.failure)->index, saved);
    ck_assert(archive_close(archive, &second.failure));
    assert_same_bits(advance(&first, 14), advance(&second, 14));
    release(&first);
    release(&second);
}
END_TEST

START_TEST(threads_do_not_change_a_bit) {
    March marches[2];
    const Step *steps[2];
    for (int k = 0; k < 2; k++) {
        omp_set_num_threads(1 + 2 * k);
        marches[k] = start(_i, _i == 2 ? 0.0125 : 0.05, "[model]\nname = aliev-panfilov\n[initial]\nu = x*y\n",
                           to_tolerance(0.05, 1e-12));
        steps[k] = advance(&marches[k], 2);
    }
    assert_same_bits(steps[0], steps[1]);
    release(&marches[0]);
    release(&marches[1]);
}
END_TEST

START_TEST(vector_paths_agree_with_the_portable_one) {
    const char *problem = _i < 3 ? "[model]\nname = aliev-panfilov\n[initial]\nu = cos(3*x)^2\n"
                                 : "[model]\nname = aliev-panfilov-1996\n[initial]\nu = cos(3*x)^2\n";
    double numbers[3][3];
    for (SimdLevel level = SIMD_PORTABLE; level <= SIMD_AVX512; level++) {
        setenv("MONOVERIFY_SIMD", simd_level_name(level), 1);
        March march = start(1 + _i % 3, _i == 5 ? 0.2 : 1.0 / 9, problem, to_tolerance(0.05, 1e-14));
        const Step *step = advance(&march, 6);
        numbers[level][0] = space_norms(step->space, step->current).u;
        numbers[level][1] = indicators_eta_squared(step->indicators);
        numbers[level][2] = step->indicators->theta_squared;
        for (int i = 0; i < 3; i++) {
            ASSERT_RELATIVE(numbers[level][i], numbers[SIMD_PORTABLE][i], 1e-12);
        }
        release(&march);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, newton_converges_quadratically_and_gamma_follows_the_error);
    tcase_add_test(tests, inexact_steps_agree_with_exact_newton);
    tcase_add_test(tests, linear_iterations_do_not_grow_with_the_mesh);
    tcase_add_test(tests, the_indicator_rule_stops_at_the_first_iterate_that_meets_it);
    tcase_add_test(tests, an_unreachable_tolerance_is_stagnation);
    tcase_add_loop_test(tests, failures_are_told_apart, 0, COUNT_OF(FAILURES));
    tcase_add_test(tests, a_pulse_delivers_its_charge_whatever_the_rounding);
    tcase_add_loop_test(tests, a_restored_march_has_the_same_bits, 0, 3);
    tcase_add_loop_test(tests, threads_do_not_change_a_bit, 2, 4);
    tcase_add_loop_test(tests, vector_paths_agree_with_the_portable_one, 0, 6);
}
