#include "solver/base/memory.h"
#include "solver/element/assembly.h"
#include "solver/element/terms.h"
#include "tests/support/box_space.h"
#include "tests/support/support.h"

#include <math.h>

static double slope(const double *x) {
    return 1 + 2 * x[0];
}

START_TEST(norms_and_stiffness_of_a_linear_function) {
    BoxSpace box = box_space(_i, PATTERN_CROSSED, 0.25, PAPER_PROBLEM "[tissue]\nconductivity = 1 + x^2\n");
    double *values = box_values(&box, slope);
    for (int node = 0; node < box.mesh->node_count; node++) {
        values[2 * node + 1] = 3;
    }
    const SquaredNorms norms = space_norms(box.space, values);
    ASSERT_RELATIVE(norms.u, 13.0 / 3, 1e-14);
    ASSERT_RELATIVE(norms.w, 9, 1e-14);
    ASSERT_RELATIVE(norms.gradient, 4, 1e-14);
    ASSERT_RELATIVE(sparse_form(box.space->stiffness, values, values, 2), 16.0 / 3, 1e-12);
    free(values);
    box_space_release(&box);
}
END_TEST

/* On one interval the projection of x² is x − 1/6, and misses 1/180 in the squared norm. */
START_TEST(projection_of_a_parabola) {
    BoxSpace box = box_space(1, PATTERN_CROSSED, 1, "[model]\nname = aliev-panfilov\n[initial]\nu = x^2\nw = 2*x^2\n");
    Failure failure = {0};
    double values[4], error = 0;
    ck_assert(space_project_initial(box.space, values, &error, &failure));
    ASSERT_RELATIVE(values[0], -1.0 / 6, 1e-13);
    ASSERT_RELATIVE(values[3], 10.0 / 6, 1e-13);
    ASSERT_RELATIVE(error, 5.0 / 180, 1e-13);
    box_space_release(&box);
}
END_TEST

START_TEST(projection_error_obeys_pythagoras) {
    BoxSpace box = box_space(_i, PATTERN_DIAGONAL, 0.25, "[model]\nname = aliev-panfilov\n[initial]\nu = sin(3*x)\n");
    Failure failure = {0};
    double *values = box_values(&box, NULL);
    double error = 0;
    ck_assert(space_project_initial(box.space, values, &error, &failure));
    ASSERT_RELATIVE(error, 0.5 - sin(6) / 12 - space_norms(box.space, values).u, 1e-9);
    free(values);
    box_space_release(&box);
}
END_TEST

static const char *const MODELS[] = {
    PAPER_PROBLEM, "[model]\nname = aliev-panfilov-1996\n[initial]\nu = 0\n",
    "[model]\nstates = p, q\nf = u^4*p - x*q\ng_p = u*q^2\ng_q = p*q - t*u\n[initial]\nu = 0\n"};

static void add_load(const BoxSpace *box, LoadKind kind, const double *state, const double *direction, double *load) {
    const Terms terms = terms_of(box->problem);
    Failure failure = {0};
    Quadrature *rule = quadrature_create(box->mesh->dimension, terms.scheme_degree, &failure);
    SIMD_PICK(assemble)(&(Assembly){box->space, rule, terms.is_cubic, 1, kind, state, direction, load});
    free(rule);
}

START_TEST(jacobian_agrees_with_central_differences_of_the_load) {
    BoxSpace box = box_space(1 + _i % 3, PATTERN_CROSSED, 0.5, MODELS[_i / 3]);
    const int size = box.space->size;
    enum { STATE, DIRECTION, MOVED, ABOVE, BELOW, DERIVATIVE, LINEARISED, COUNT };
    double *v[COUNT];
    for (int k = 0; k < COUNT; k++) {
        v[k] = box_values(&box, NULL);
    }
    for (int i = 0; i < size; i++) {
        v[STATE][i] = 0.5 + 0.4 * sin(i);
        v[DIRECTION][i] = 1e-5 * cos(5 * i);
    }
    vector_combine(size, 1, v[STATE], 1, v[DIRECTION], v[MOVED]);
    add_load(&box, LOAD_VALUE, v[MOVED], NULL, v[ABOVE]);
    vector_combine(size, 1, v[STATE], -1, v[DIRECTION], v[MOVED]);
    add_load(&box, LOAD_VALUE, v[MOVED], NULL, v[BELOW]);
    add_load(&box, LOAD_DERIVATIVE, v[STATE], v[DIRECTION], v[DERIVATIVE]);
    add_load(&box, LOAD_LINEARISED, v[STATE], v[DIRECTION], v[LINEARISED]);
    ck_assert_double_gt(sqrt(vector_dot(size, v[DERIVATIVE], v[DERIVATIVE])), 1e-7);
    for (int i = 0; i < size; i++) {
        ck_assert_double_eq_tol(v[DERIVATIVE][i], (v[ABOVE][i] - v[BELOW][i]) / 2, 1e-14);
        ck_assert_double_eq_tol(v[LINEARISED][i], v[ABOVE][i], 1e-9);
    }
    for (int k = 0; k < COUNT; k++) {
        free(v[k]);
    }
    box_space_release(&box);
}
END_TEST

/* Nine divisions give blocks whose nodes are runs, and others. */
START_TEST(closed_form_loads_agree_with_quadrature) {
    const LoadKind kind = (LoadKind)(_i / 3);
    BoxSpace boxes[2];
    double *loads[2];
    for (int k = 0; k < 2; k++) {
        boxes[k] = box_space(1 + _i % 3, PATTERN_CROSSED, 1.0 / 9, k == 0 ? FULL_CUBIC : FULL_CUBIC_AS_GENERAL);
        ck_assert(terms_of(boxes[k].problem).is_cubic == (k == 0));
        double *state = box_values(&boxes[k], NULL), *direction = box_values(&boxes[k], NULL);
        for (int i = 0; i < 2 * boxes[k].mesh->node_count; i++) {
            state[i / 2 * (2 + k) + i % 2] = sin(i);
            direction[i / 2 * (2 + k) + i % 2] = cos(5 * i);
        }
        loads[k] = box_values(&boxes[k], NULL);
        add_load(&boxes[k], kind, state, direction, loads[k]);
        free(state);
        free(direction);
    }
    const int size = boxes[0].space->size;
    const double scale = sqrt(vector_dot(size, loads[0], loads[0]) / size);
    ck_assert_int_ne(boxes[0].space->blocks->runs[0], NO_RUN);
    ck_assert_double_gt(scale, 1e-4);
    for (int i = 0; i < size; i++) {
        ck_assert_double_eq_tol(loads[0][i], loads[1][i / 2 * 3 + i % 2], 1e-13 * scale);
    }
    for (int k = 0; k < 2; k++) {
        free(loads[k]);
        box_space_release(&boxes[k]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, norms_and_stiffness_of_a_linear_function, 1, 4);
    tcase_add_test(tests, projection_of_a_parabola);
    tcase_add_loop_test(tests, projection_error_obeys_pythagoras, 1, 4);
    tcase_add_loop_test(tests, jacobian_agrees_with_central_differences_of_the_load, 0, 3 * COUNT_OF(MODELS));
    tcase_add_loop_test(tests, closed_form_loads_agree_with_quadrature, 0, 9);
}
