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

/* The columns of node 1: the Jacobian against central differences of the load. */
START_TEST(jacobian_is_the_derivative_of_the_load) {
    BoxSpace box = box_space(1 + _i % 3, PATTERN_CROSSED, 0.5, MODELS[_i / 3]);
    const Space *space = box.space;
    const int fields = box.problem->fields;
    const Terms terms = terms_of(box.problem);
    Failure failure = {0};
    Quadrature *rule = quadrature_create(box.mesh->dimension, terms.scheme_degree, &failure);
    double *state = box_values(&box, NULL), *above = box_values(&box, NULL), *below = box_values(&box, NULL);
    double *jacobian = ALLOCATE(double, space->blocks->slot_count *fields *fields, &failure);
    for (int i = 0; i < space->size; i++) {
        state[i] = 0.5 + 0.4 * sin(i);
    }
    const double tau = 0.3, step = 1e-5;
    SIMD_PICK(assemble)(&(Assembly){space, rule, terms.is_cubic, 1, tau, state, above, jacobian});
    for (int field = 0; field < fields; field++) {
        state[fields + field] += step;
        SIMD_PICK(assemble)(&(Assembly){space, rule, terms.is_cubic, 1, tau, state, above, NULL});
        state[fields + field] -= 2 * step;
        SIMD_PICK(assemble)(&(Assembly){space, rule, terms.is_cubic, 1, tau, state, below, NULL});
        state[fields + field] += step;
        for (int entry = space->mass->start[1]; entry < space->mass->start[2]; entry++) {
            for (int term = 0; term < fields; term++) {
                const int i = space->mass->column[entry] * fields + term;
                const double expected = (above[i] - below[i]) / (2 * step) +
                                        (term == field ? space->mass->value[entry] / tau : 0) +
                                        (term + field == 0 ? space->stiffness->value[entry] : 0);
                const double found = jacobian[(space->blocks->entry_slots[entry] * fields + term) * fields + field];
                ck_assert_double_eq_tol(found, expected, 1e-9);
            }
        }
    }
    free(rule);
    free(state);
    free(above);
    free(below);
    free(jacobian);
    box_space_release(&box);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, norms_and_stiffness_of_a_linear_function, 1, 4);
    tcase_add_test(tests, projection_of_a_parabola);
    tcase_add_loop_test(tests, projection_error_obeys_pythagoras, 1, 4);
    tcase_add_loop_test(tests, jacobian_is_the_derivative_of_the_load, 0, 3 * COUNT_OF(MODELS));
}
