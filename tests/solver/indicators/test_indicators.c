/* Cases worked by hand. On a triangle of area ½, ∫ λⁿ = 1/((n + 1)(n + 2)). */
#include "solver/base/memory.h"
#include "solver/indicators/indicators.h"
#include "tests/support/box_space.h"
#include "tests/support/meshes.h"
#include "tests/support/support.h"

#include <math.h>

#define NO_REACTION "[model]\nstates = w\nf = 0\ng_w = 0\n[initial]\nu = 0\n"

static double corner_hat(const double *x) {
    return x[0] * (1 - x[1]);
}

static double along_x(const double *x) {
    return x[0];
}

typedef struct {
    BoxSpace box;
    IndicatorWork *work;
    double *zero, *values;
} Case;

static Case make_case(int dimension, double h, const char *problem, double (*u)(const double *x)) {
    Case c = {.box = box_space(dimension, PATTERN_DIAGONAL, h, problem)};
    Failure failure = {0};
    c.work = indicator_work_create(c.box.space, &failure);
    ASSERT_OK(failure);
    c.zero = box_values(&c.box, NULL);
    c.values = box_values(&c.box, u);
    return c;
}

static void release(Case *c) {
    indicator_work_destroy(c->work);
    free(c->zero);
    free(c->values);
    box_space_release(&c->box);
}

/* The second takes the kernel for general models. */
static const char *const SQUARE_MODELS[] = {
    "[model]\nstates = w\nf = u^2\ng_w = u\n[initial]\nu = 0\n[tissue]\nconductivity = 2, 3\n",
    "[model]\nstates = v, w\nf = u^2\ng_v = 0\ng_w = u\n[initial]\nu = 0\n[tissue]\nconductivity = 2, 3\n"};

/* u rises from 0 to x − y below the diagonal in τ = ½, with M = diag(2, 3). */
START_TEST(hat_function_on_two_triangles) {
    Case c = make_case(2, 1, SQUARE_MODELS[_i], corner_hat);
    const Indicators solved = indicators_compute(c.work, 1, 0.5, c.zero, c.values, c.zero);
    ASSERT_RELATIVE(solved.eta_cell_squared, 2 * (4.0 / 12 + 4.0 / 20 + 1.0 / 30), 1e-14);
    ASSERT_RELATIVE(solved.eta_face_squared, 25 + 9 + 4, 1e-14);
    ASSERT_RELATIVE(solved.eta_ode_squared, 1.0 / 12, 1e-14);
    ASSERT_RELATIVE(solved.theta_squared, 5.0 / 6 + 8.0 / 15 / 30 + 1.0 / 36, 1e-14);
    ASSERT_RELATIVE(solved.eta_converged_squared, solved.eta_cell_squared + 25 + 13 * sqrt(2) + 1.0 / 12, 1e-14);
    ck_assert_double_eq(solved.gamma_squared, 0);
    double by_cell[2];
    indicators_by_cell(&solved, 2, by_cell);
    ASSERT_RELATIVE(fmin(by_cell[0], by_cell[1]), 12.5, 1e-14);
    ASSERT_RELATIVE(by_cell[0] + by_cell[1], indicators_eta_squared(&solved), 1e-14);

    const Indicators first_iterate = indicators_compute(c.work, 1, 0.5, c.zero, c.values, c.values); /* f_lin = 0 */
    ASSERT_RELATIVE(first_iterate.gamma_squared, 1.0 / 30, 1e-14);
    ASSERT_RELATIVE(first_iterate.eta_cell_squared, 2 * 4.0 / 12, 1e-14);
    ASSERT_RELATIVE(first_iterate.eta_converged_squared, solved.eta_converged_squared, 1e-14);
    release(&c);
}
END_TEST

START_TEST(gamma_keeps_its_digits_below_rounding) {
    Case c = make_case(2, 1, SQUARE_MODELS[_i], corner_hat);
    double *update = box_values(&c.box, corner_hat);
    for (int i = 0; i < c.box.space->size; i++) {
        update[i] *= 1e-15;
    }
    ASSERT_RELATIVE(indicators_compute(c.work, 1, 0.5, c.zero, c.values, update).gamma_squared, 1e-60 / 30, 1e-12);
    free(update);
    release(&c);
}
END_TEST

static const struct {
    int dimension;
    double h;
    const char *problem;
    double eta_cell, eta_face;
} STEADY[] = {
    {1, 1, NO_REACTION "[tissue]\nconductivity = 1 + x\n", 1, 1 + 4},
    {2, 1, NO_REACTION "[tissue]\nconductivity = 1 + y\n", 0, 2 * 7.0 / 3},
    {3, 1, NO_REACTION "[tissue]\nconductivity = 1 + x\n", 3, 5 * M_SQRT2},
    {1, 0.5, NO_REACTION "[tissue]\nconductivity = if(x < 0.5, 1, 3)\n", 0, 0.5 * (1 + 4 + 9)},
    {2, 0.5, "[model]\nstates = w\nf = 0\ng_w = 0\n[exact]\nu = 3*x\nw = 0\n", 0, 0.5 * 2 * 4},
};

/* u = x, at rest. */
START_TEST(conductivity_that_varies_or_jumps_and_a_prescribed_flux) {
    Case c = make_case(STEADY[_i].dimension, STEADY[_i].h, STEADY[_i].problem, along_x);
    const Indicators indicators = indicators_compute(c.work, 1, 0.5, c.values, c.values, c.zero);
    ck_assert_double_eq_tol(indicators.eta_cell_squared, STEADY[_i].eta_cell, 1e-13);
    ASSERT_RELATIVE(indicators.eta_face_squared, STEADY[_i].eta_face, 1e-10);
    ck_assert_double_eq(indicators.theta_squared, 0);
    release(&c);
}
END_TEST

#define VARYING "[tissue]\nconductivity = 1 + x^2\n"

static const char *const CUBIC_AND_GENERAL[][2] = {
    {PAPER_PROBLEM, "[model]\nstates = w, idle\nf = 8*u*(u-0.15)*(u-1) + u*w\ng_w = 0.2*(8*u*(u-1.15) + w)\n"
                    "g_idle = 0\n[initial]\nu = 0\n"},
    {FULL_CUBIC, FULL_CUBIC_AS_GENERAL},
    {FULL_CUBIC VARYING, FULL_CUBIC_AS_GENERAL VARYING}};

static void assert_same_sums(const Indicators *found, const Indicators *expected) {
    ASSERT_RELATIVE(found->eta_cell_squared, expected->eta_cell_squared, 1e-12);
    ASSERT_RELATIVE(found->eta_face_squared, expected->eta_face_squared, 1e-12);
    ASSERT_RELATIVE(found->eta_ode_squared, expected->eta_ode_squared, 1e-12);
    ASSERT_RELATIVE(found->eta_converged_squared, expected->eta_converged_squared, 1e-12);
    ASSERT_RELATIVE(found->theta_squared, expected->theta_squared, 1e-12);
    ASSERT_RELATIVE(found->gamma_squared, expected->gamma_squared, 1e-12);
}

/* The closed forms for cubic models against Gauss points in time and differentiated formulas. */
START_TEST(cubic_and_general_kernels_agree) {
    const int dimension = 1 + _i % 3;
    Case cubic = make_case(dimension, dimension < 3 ? 1.0 / 9 : 0.34, CUBIC_AND_GENERAL[_i / 3][0], NULL);
    Case general = make_case(dimension, dimension < 3 ? 1.0 / 9 : 0.34, CUBIC_AND_GENERAL[_i / 3][1], NULL);
    Indicators found[2];
    for (int k = 0; k < 2; k++) {
        const Case *c = k == 0 ? &cubic : &general;
        double *update = box_values(&c->box, NULL);
        for (int i = 0; i < 2 * c->box.mesh->node_count; i++) {
            const int place = i / 2 * (2 + k) + i % 2;
            c->zero[place] = sin(i);
            c->values[place] = cos(3 * i);
            update[place] = 0.3 * sin(7 * i);
        }
        found[k] = indicators_compute(c->work, 1, 0.1, c->zero, c->values, update);
        free(update);
    }
    assert_same_sums(&found[0], &found[1]);
    release(&cubic);
    release(&general);
}
END_TEST

static double rough(const double *x) {
    return sin(40 * x[0] + 70 * x[1] * x[1] + 50 * x[2]);
}

/* Also gives the cells' η² summed with a weight that depends on where they lie. */
static Indicators rough_indicators(const BoxSpace *box, double *weighted) {
    Failure failure = {0};
    IndicatorWork *work = indicator_work_create(box->space, &failure);
    double *previous = box_values(box, along_x), *current = box_values(box, rough);
    double *cells = ALLOCATE(double, box->mesh->cell_count, &failure);
    ASSERT_OK(failure);
    const Indicators found = indicators_compute(work, 1, 0.1, previous, current, previous);
    indicators_by_cell(&found, box->mesh->cell_count, cells);
    for (int cell = 0; cell < box->mesh->cell_count; cell++) {
        for (int corner = 0; corner <= box->mesh->dimension; corner++) {
            *weighted += cells[cell] * (2 + rough(box->mesh->nodes[mesh_cell(box->mesh, cell)[corner]].x));
        }
    }
    free(cells);
    free(current);
    free(previous);
    indicator_work_destroy(work);
    return found;
}

/* A box's cells and faces are read in runs and share their factors; a shuffled mesh's are not. */
START_TEST(a_box_and_its_shuffled_mesh_agree) {
    const int dimension = _i == 0 ? 2 : _i;
    BoxSpace box = box_space(dimension, _i == 0 ? PATTERN_DIAGONAL : PATTERN_CROSSED, dimension < 3 ? 1.0 / 27 : 0.1,
                             FULL_CUBIC "[tissue]\nconductivity = 1 + x\n");
    Failure failure = {0};
    uint64_t seed = 1;
    BoxSpace shuffled = {.mesh = shuffled_mesh(box.mesh, &seed), .problem = box.problem};
    shuffled.space = space_create(shuffled.mesh, box.problem, &failure);
    ASSERT_OK(failure);
    double weighted[2] = {0};
    const Indicators found = rough_indicators(&box, &weighted[0]), expected = rough_indicators(&shuffled, &weighted[1]);
    assert_same_sums(&found, &expected);
    ASSERT_RELATIVE(weighted[0], weighted[1], 1e-12);
    space_destroy(shuffled.space);
    mesh_release(shuffled.mesh);
    box_space_release(&box);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, hat_function_on_two_triangles, 0, COUNT_OF(SQUARE_MODELS));
    tcase_add_loop_test(tests, gamma_keeps_its_digits_below_rounding, 0, COUNT_OF(SQUARE_MODELS));
    tcase_add_loop_test(tests, conductivity_that_varies_or_jumps_and_a_prescribed_flux, 0, COUNT_OF(STEADY));
    tcase_add_loop_test(tests, cubic_and_general_kernels_agree, 0, 3 * COUNT_OF(CUBIC_AND_GENERAL));
    tcase_add_loop_test(tests, a_box_and_its_shuffled_mesh_agree, 0, 4);
}
