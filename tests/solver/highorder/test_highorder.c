#include "solver/base/memory.h"
#include "solver/highorder/march.h"
#include "tests/support/box_space.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <math.h>

/* u = x² has ∫u² = 1/5 and ∫|∇u|² = 4/3 on any unit box. */
static double *parabola(const Quadratic *space) {
    Failure failure = {0};
    const Mesh *mesh = space->mesh;
    double *u = ALLOCATE(double, space->size, &failure);
    quadratic_prolong(space, &mesh->nodes[0].x[0], MAX_DIMENSION, u);
    for (int i = 0; i < space->size; i++) {
        u[i] *= u[i];
    }
    return u;
}

START_TEST(matrices_and_solver_are_exact_on_a_parabola) {
    Failure failure = {0};
    uint64_t seed = 3;
    Mesh *mesh = irregular_box(_i, 0.25, &seed);
    Quadratic *space = quadratic_create(mesh, &failure);
    double *u = parabola(space), *b = ALLOCATE(double, space->size, &failure),
           *x = ALLOCATE(double, space->size, &failure);
    ck_assert_double_eq_tol(sparse_form(space->mass, u, u, 1), 0.2, 1e-13);
    ck_assert_double_eq_tol(sparse_form(space->laplacian, u, u, 1), 4.0 / 3, 1e-12);
    const double at[MAX_CORNERS] = {0.3, 0.7};
    ck_assert_double_eq_tol(quadratic_value(space, u, 1, at), pow(mesh_point(mesh, 1, at).x[0], 2), 1e-14);

    Sparse *matrix = sparse_sum(1, space->mass, 1, space->laplacian, &failure);
    SpdSolver *solver = quadratic_solver(space, matrix, NULL, &failure);
    sparse_apply(matrix, u, b);
    ck_assert(spd_solve(solver, b, x, 1e-11, &failure));
    for (int i = 0; i < space->size; i++) {
        ck_assert_double_eq_tol(x[i], u[i], 1e-8);
    }
    spd_destroy(solver);
    sparse_destroy(matrix);
    free(x);
    free(b);
    free(u);
    quadratic_destroy(space);
    mesh_release(mesh);
}
END_TEST

typedef struct {
    double end, middle, estimate;
} StepErrors;

/* One step on y' = −2y + y² + source from y = 1, with the source for which y = 1 + sin t; only −2y is implicit. */
static StepErrors step_errors(double h) {
    const Tableau *m = &ROS34PW2;
    double k[STAGES], increment = 0, bend = 0, estimate = 0;
    for (int i = 0; i < STAGES; i++) {
        double y = 1, history = 0;
        for (int j = 0; j < i; j++) {
            y += m->a[i][j] * k[j];
            history += m->c[i][j] * k[j];
        }
        const double t = m->times[i] * h, exact = 1 + sin(t);
        const double rate = -2 * y + y * y + cos(t) + 2 * exact - exact * exact;
        k[i] = m->gamma * (h * rate + history) / (1 + 2 * m->gamma * h);
        increment += m->increment[i] * k[i];
        bend += m->bend[i] * k[i];
        estimate += m->error[i] * k[i];
    }
    return (StepErrors){increment - sin(h), increment / 2 - bend / 4 - sin(h / 2), estimate};
}

START_TEST(the_tableau_has_its_orders) {
    const StepErrors coarse = step_errors(0.004), fine = step_errors(0.002);
    ck_assert_double_eq_tol(log2(coarse.end / fine.end), 4, 0.05);
    ck_assert_double_eq_tol(log2(coarse.middle / fine.middle), 3, 0.05);
    ck_assert_double_eq_tol(log2(coarse.estimate / fine.estimate), 3, 0.05);
}
END_TEST

/* The largest error at the nodes and midpoints, of u = e^−2t cos πx at t = 1. */
static double error_of_march(double h) {
    Failure failure = {0};
    Mesh *mesh = unit_box(2, h);
    Problem *problem = problem_from_text("[tissue]\nconductivity = 1/pi^2\n[model]\nstates = w\nf = w\ng_w = 2*w\n"
                                         "[initial]\nu = cos(pi*x)\nw = cos(pi*x)\n",
                                         mesh, 1, &failure);
    Space *linear = space_create(mesh, problem, &failure);
    HighOrderMarch march = {stepper_create(linear, &failure), .selection = {.end_time = 1, .order = 1}};
    ASSERT_OK(failure);
    const Quadratic *space = march.stepper->enriched->space;
    march.curve = curve_create(0, march.stepper->enriched->size, true, &failure);
    double missed = 0, largest = 0, *x = march.stepper->point;
    ck_assert(highorder_start(&march, &missed, &failure));
    highorder_set_tau(&march, 0, h * h / 16);
    while (march.curve.end < 1) {
        ck_assert_msg(highorder_advance(&march, 0, &failure), "%s", failure.message);
    }
    quadratic_prolong(space, &mesh->nodes[0].x[0], MAX_DIMENSION, x);
    for (int i = 0; i < space->size; i++) {
        largest = fmax(largest, fabs(march.curve.last[i] - exp(-2) * cos(M_PI * x[i])));
    }
    curve_release(&march.curve);
    stepper_destroy(march.stepper);
    space_destroy(linear);
    problem_destroy(problem);
    mesh_release(mesh);
    return largest;
}

START_TEST(the_march_needs_no_run_and_has_order_three_at_least) {
    const double order = log2(error_of_march(0.25) / error_of_march(0.125));
    ck_assert_msg(order > 2.9, "order %g", order);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_march_needs_no_run_and_has_order_three_at_least);
    tcase_add_loop_test(tests, matrices_and_solver_are_exact_on_a_parabola, 1, 4);
    tcase_add_test(tests, the_tableau_has_its_orders);
}
