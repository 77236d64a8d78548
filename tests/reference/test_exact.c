#include "reference/kind.h"
#include "solver/base/memory.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <omp.h>
#include <stdio.h>

static Failure failure;
static Mesh *mesh;
static Problem *problem;
static Reference *reference;
static Meter *meter;
static ErrorSquares error;

static void tear_down(void) {
    meter_destroy(meter);
    reference_destroy(reference);
    problem_destroy(problem);
    mesh_release(mesh);
}

static void set_up(int dimension, double h, const char *exact) {
    char text[512];
    snprintf(text, sizeof text, "[model]\nname = aliev-panfilov\n[exact]\n%s", exact);
    mesh = unit_box(dimension, h);
    problem = problem_from_text(text, mesh, 1, &failure);
    ASSERT_OK(failure);
    reference = reference_create(&exact_reference, &(ReferenceSetup){.problem = problem, .end_time = 1}, &failure);
    ASSERT_OK(failure);
    meter = meter_create(reference, &failure);
}

/* A step of the "computed" solution u = slope · x t, w = 0, which every mesh holds exactly. */
typedef struct {
    Step step;
    Space *space;
    double *values;
} MadeStep;

static MadeStep make_step(Mesh *on, int index, double t, double tau, double slope) {
    Space *space = space_create(on, problem, &failure);
    double *values = ALLOCATE(double, 2 * space->size, &failure);
    for (int node = 0; node < on->node_count; node++) {
        values[2 * node] = slope * on->nodes[node].x[0] * (t - tau);
        values[space->size + 2 * node] = slope * on->nodes[node].x[0] * t;
    }
    const Step step = {index, t, tau, .space = space, .previous = values, .current = values + space->size};
    return (MadeStep){step, space, values};
}

static void release_step(MadeStep made) {
    space_destroy(made.space);
    free(made.values);
}

static void observe(Mesh *on, int index, double t, double tau, double slope) {
    const MadeStep made = make_step(on, index, t, tau, slope);
    meter_observe(meter, &made.step, &error, &failure);
    release_step(made);
}

static ReferenceVerdict observe_run(int steps, double slope) {
    for (int index = 0; index <= steps; index++) {
        observe(mesh, index, (double)index / steps, index > 0 ? 1.0 / steps : 0, slope);
    }
    ReferenceVerdict verdict;
    reference_judge(reference, meter, &verdict, &failure);
    ASSERT_OK(failure);
    return verdict;
}

#define MODE "u = 3*x*t + t^2*cos(pi*x)*cos(pi*y)*cos(pi*z)\nw = (2 - t)*x"

/* The error is t² times an eigenfunction of 1 − Δ, with the eigenvalue 1 + dπ² and the squared norm 2^−d. */
static void assert_mode_norms(int dimension) {
    const double mass = ldexp(1, -dimension), eigenvalue = 1 + dimension * M_PI * M_PI;
    ASSERT_RELATIVE(error.u_l2h1, mass * eigenvalue / 5, 1e-5);
    ASSERT_RELATIVE(error.u_linf_l2, mass, 1e-5);
    ASSERT_RELATIVE(error.ut_l2_dual, 4.0 / 3 * mass / eigenvalue, 0.01);
    ASSERT_RELATIVE(error.w_linf_l2, 4.0 / 3, 1e-13);
    ASSERT_RELATIVE(error.wt_l2l2, 1.0 / 3, 1e-13);
}

START_TEST(norms_worked_by_hand) {
    set_up(_i, 0.2, MODE);
    const ReferenceVerdict verdict = observe_run(2, 3);
    assert_mode_norms(_i);
    ck_assert(verdict.accuracy <= 0.005 && !verdict.is_too_coarse);
}
END_TEST

START_TEST(the_mesh_may_change) {
    set_up(2, 0.2, MODE);
    uint64_t seed = 1;
    Mesh *other = irregular_box(2, 0.125, &seed);
    for (int index = 0; index <= 8; index++) {
        observe(index % 2 == 0 ? mesh : other, index, index / 8.0, index > 0 ? 0.125 : 0, 3);
    }
    ASSERT_OK(failure);
    assert_mode_norms(2);
    mesh_release(other);
}
END_TEST

/* Two cells hold four waves, and one step holds three. */
START_TEST(refines_until_the_norms_settle) {
    set_up(1, 0.5, "u = sin(20*t)*cos(8*pi*x)");
    const ReferenceVerdict verdict = observe_run(1, 0);
    const double eigenvalue = 1 + 64 * M_PI * M_PI;
    ASSERT_RELATIVE(error.u_l2h1, eigenvalue / 2 * (0.5 - sin(40) / 80), 1e-3);
    ASSERT_RELATIVE(error.ut_l2_dual, 200 / eigenvalue * (0.5 + sin(40) / 80), 0.01);
    ASSERT_RELATIVE(error.u_linf_l2, 0.5, 0.01);
    ASSERT_CONTAINS(verdict.description, "after up to");
    ck_assert(!verdict.is_too_coarse);
}
END_TEST

START_TEST(finds_a_peak_inside_a_step) {
    set_up(1, 0.5, "u = t*(1 - t)*(t + 0.2)");
    observe_run(1, 0);
    const double t = (1.6 + sqrt(1.6 * 1.6 + 2.4)) / 6;
    ASSERT_RELATIVE(sqrt(error.u_linf_l2), t * (1 - t) * (t + 0.2), 0.005);
}
END_TEST

static const char *const beyond_measure[] = {"u = t*cos(4000*x)", "u = t > 0.3"};

START_TEST(says_when_they_do_not_settle) {
    set_up(1, 0.5, beyond_measure[_i]);
    ck_assert(observe_run(1, 0).is_too_coarse);
}
END_TEST

START_TEST(rounding_is_not_refined) {
    set_up(2, 0.25, "u = x*t/3");
    const ReferenceVerdict verdict = observe_run(3, 1.0 / 3);
    ck_assert_double_lt(error_full_norm(&error), 1e-14);
    ck_assert_msg(!verdict.is_too_coarse && !contains(verdict.description, "after up to"), "%s", verdict.description);
}
END_TEST

START_TEST(local_errors_are_each_cells_own) {
    set_up(1, 0.5, "u = x*t + t*cos(8*pi*x)*(x > 0.5)\nw = 2");
    observe_run(1, 1);
    const MadeStep made = make_step(mesh, 1, 1, 1, 1);
    double cells[2], nodes[3];
    ck_assert(meter_local_error(meter, &made.step, cells, nodes, &failure));
    ASSERT_RELATIVE(cells[0], 2, 1e-13);
    ASSERT_RELATIVE(cells[1], 2 + (1 + 64 * M_PI * M_PI) / 4, 1e-4);
    ck_assert_double_eq(nodes[1], 0);
    ASSERT_RELATIVE(nodes[2], 1, 1e-14);
    release_step(made);
}
END_TEST

static void persist(Archive *archive, int index) {
    const MadeStep made = make_step(mesh, index, index / 9.0, 1.0 / 9, 0);
    meter_persist(meter, &made.step, archive, &failure);
    archive_close(archive, &failure);
    release_step(made);
    ASSERT_OK(failure);
}

START_TEST(a_restored_meter_on_other_threads_has_the_same_bits) {
    set_up(2, 0.125, "u = sin(t)*cos(9*pi*x)*y");
    const Path path = scratch_path("meter");
    ErrorSquares errors[2];
    for (int pass = 0; pass < 2; pass++) {
        omp_set_num_threads(1 + pass);
        for (int index = pass == 0 ? 0 : 2; index <= 4; index++) {
            observe(mesh, index, index / 9.0, index > 0 ? 1.0 / 9 : 0, 0);
            if (index == 1) {
                persist(archive_create(path.text, 1, &failure), 1);
            }
        }
        errors[pass] = error;
        meter_destroy(meter);
        meter = meter_create(reference, &failure);
        persist(archive_open(path.text, 1, &failure), 1);
    }
    ck_assert_mem_eq(&errors[0], &errors[1], sizeof error);
}
END_TEST

START_TEST(refuses_what_it_cannot_measure) {
    set_up(1, 0.5, "u = sqrt(0.99 - t)");
    observe(mesh, 1, 1, 1, 0);
    ASSERT_CONTAINS(failure.message, "not finite between t = 0 and 1");

    failure = (Failure){0};
    Problem *plain = problem_from_text(PAPER_PROBLEM, mesh, 1, &failure);
    ck_assert_ptr_null(reference_create(&exact_reference, &(ReferenceSetup){.problem = plain}, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(failure.message, "needs an [exact] section");
    problem_destroy(plain);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, tear_down);
    tcase_add_loop_test(tests, norms_worked_by_hand, 1, 4);
    tcase_add_test(tests, the_mesh_may_change);
    tcase_add_test(tests, refines_until_the_norms_settle);
    tcase_add_test(tests, finds_a_peak_inside_a_step);
    tcase_add_loop_test(tests, says_when_they_do_not_settle, 0, COUNT_OF(beyond_measure));
    tcase_add_test(tests, rounding_is_not_refined);
    tcase_add_test(tests, local_errors_are_each_cells_own);
    tcase_add_test(tests, a_restored_meter_on_other_threads_has_the_same_bits);
    tcase_add_test(tests, refuses_what_it_cannot_measure);
}
