/* Every tuned path against the plain method. */
#include "solver/base/memory.h"
#include "solver/march/uniform.h"
#include "solver/plain/method.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <math.h>

#define START "[initial]\nu = 0.9*exp(-(x-1)^2 - y^2 - z^2/2)\nw = 0.1 + x/5\n"
#define PAPER "[model]\nname = aliev-panfilov\n"
#define FULL "[model]\nstates = w\n" FULL_CUBIC_TERMS
#define RATIONAL "[model]\nname = aliev-panfilov-1996\n"
#define FIBRES "[tissue]\nconductivity = 0.3, 0.1\n"
#define SCAR "[tissue 2]\nconductivity = 0.05, 0.02\nk = 5\n"

/* Irregular meshes have two regions, a fibre in each cell, and no order that the kernels could use. */
static const struct {
    bool is_irregular;
    const char *problem;
} CASES[] = {
    {false, PAPER START},
    {true, PAPER START FIBRES SCAR},
    {false, FULL START},
    {true, FULL START "[tissue]\nconductivity = 1 + x^2, 0.2 + x*y\n"},
    {false, PAPER START "[tissue]\nconductivity = if(x < 0.5, 1 + y, 0.2 + x*y + z)\n"},
    {false, RATIONAL START "[tissue]\nconductivity = 0.3, 0.1\nfibre = cos(y), sin(y), 0\n"},
    {true, RATIONAL START FIBRES SCAR "[stimulus]\ncurrent = 3*(x < 0.3)*sin(9*t)\n"},
    {true, "[model]\nstates = w, v\nf = u^5 + v*w\ng_w = w*u - v\ng_v = v^2 - u\n" START},
    {true, PAPER "[tissue]\nconductivity = 0.3\n[exact]\nu = 0.5 + 0.3*(x + y*z)^2*cos(5*t)\nw = t*x\n"},
};

static const NewtonSettings RULES[] = {
    {STOP_ITERATIONS, .iterations = 1}, {STOP_INDICATOR, .sigma = 1e-3}, {STOP_UPDATE, .tol = 1e-11}};

enum { STEPS = 2 };
static const double TAU = 0.1, TOLERANCE = 1e-10;

static Mesh *case_mesh(int dimension, bool is_irregular) {
    uint64_t seed = 1;
    if (!is_irregular) {
        return unit_box(dimension, (double[]){1.0 / 38, 1.0 / 10, 0.5}[dimension - 1]);
    }
    Mesh *box = irregular_box(dimension, (double[]){0.05, 0.25, 0.5}[dimension - 1], &seed);
    Mesh *mesh = shuffled_mesh(box, &seed);
    mesh_release(box);
    return mesh;
}

static void assert_same_values(const Step *step, const double *expected) {
    for (int i = 0; i < step->space->size; i++) {
        ck_assert_double_eq_tol(step->current[i], expected[i], TOLERANCE);
    }
}

/* The plain γ is a difference of terms of order 1, so rounding limits it. */
static void assert_same_indicators(const Indicators *found, const Indicators *expected) {
    ASSERT_RELATIVE(sqrt(found->eta_cell_squared), sqrt(expected->eta_cell_squared), TOLERANCE);
    ASSERT_RELATIVE(sqrt(found->eta_face_squared), sqrt(expected->eta_face_squared), TOLERANCE);
    ASSERT_RELATIVE(sqrt(found->eta_ode_squared), sqrt(expected->eta_ode_squared), TOLERANCE);
    ASSERT_RELATIVE(sqrt(found->eta_converged_squared), sqrt(expected->eta_converged_squared), TOLERANCE);
    ASSERT_RELATIVE(sqrt(found->theta_squared), sqrt(expected->theta_squared), TOLERANCE);
    const double gamma = sqrt(expected->gamma_squared);
    ck_assert_double_eq_tol(sqrt(found->gamma_squared), gamma, TOLERANCE * gamma + 1e-14);
}

/* Each case meets each of Newton's rules in one dimension. */
START_TEST(the_tuned_march_is_the_plain_one) {
    const int which = _i / 3, dimension = 1 + _i % 3;
    const MarchSettings settings = {STEPS * TAU, TAU, .newton = RULES[(which + dimension) % 3]};
    Failure failure = {0};
    Mesh *mesh = case_mesh(dimension, CASES[which].is_irregular);
    Problem *problem = problem_from_text(CASES[which].problem, mesh, settings.end_time, &failure);
    ASSERT_OK(failure);
    const int size = mesh->node_count * problem->fields;
    double *values = ALLOCATE(double, ((STEPS + 1) * size), &failure);
    Space *space = space_create(mesh, problem, &failure);
    double initial_error = 0;
    StepResult plain[STEPS];
    space_project_initial(space, values, &initial_error, &failure);
    for (int n = 0; n < STEPS; n++) {
        const StepTask task = {.t = (n + 1) * TAU, .tau = TAU, .previous = values + n * size};
        plain_step(mesh, problem, &settings.newton, &task, values + (n + 1) * size, &plain[n], &failure);
    }
    ASSERT_OK(failure);
    for (SimdLevel level = SIMD_PORTABLE; level <= SIMD_AVX512; level++) {
        setenv("MONOVERIFY_SIMD", simd_level_name(level), 1);
        Problem *tuned = problem_from_text(CASES[which].problem, mesh, settings.end_time, &failure);
        const Trajectory trajectory = uniform_trajectory(mesh, tuned, &settings, &failure);
        trajectory_next(trajectory, &failure);
        for (int n = 0; n < STEPS; n++) {
            const Step *step = trajectory_next(trajectory, &failure);
            ASSERT_OK(failure);
            assert_same_values(step, plain[n].current);
            assert_same_indicators(step->indicators, &plain[n].indicators);
            if (settings.newton.rule != STOP_UPDATE) { /* whose early solves are inexact */
                const int count = plain[n].history.count;
                ck_assert_int_eq(step->newton->count, count);
                ASSERT_RELATIVE(step->newton->iterates[0].update, plain[n].history.iterates[0].update, TOLERANCE);
            }
        }
        trajectory_destroy(trajectory);
        problem_destroy(tuned);
    }
    free(values);
    space_destroy(space);
    problem_destroy(problem);
    mesh_release(mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_tuned_march_is_the_plain_one, 0, 3 * COUNT_OF(CASES));
}
