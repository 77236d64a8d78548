#include "solver/algebra/spd.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "tests/support/box_space.h"
#include "tests/support/support.h"

#include <math.h>

static const struct {
    int dimension;
    double h;
    SpdUse use;
} SYSTEMS[] = {{1, 0.001, SPD_PRECONDITIONER}, {2, 0.02, SPD_PRECONDITIONER}, {2, 0.02, SPD_MANY_SOLVES},
               {3, 0.08, SPD_PRECONDITIONER},  {3, 0.08, SPD_MASS},           {2, 0.02, SPD_MASS}};

START_TEST(solves_recover_a_known_vector) {
    BoxSpace box = box_space(SYSTEMS[_i].dimension, PATTERN_CROSSED, SYSTEMS[_i].h, PAPER_PROBLEM);
    Failure failure = {0};
    const int rows = box.mesh->node_count;
    Sparse *matrix = sparse_sum(10, box.space->mass, SYSTEMS[_i].use != SPD_MASS, box.space->stiffness, &failure);
    SpdSolver *solver = spd_create(matrix, SYSTEMS[_i].dimension, SYSTEMS[_i].use, &failure);
    double *known = ALLOCATE(double, 3 * rows, &failure), *b = known + rows, *x = b + rows;
    for (int i = 0; i < rows; i++) {
        known[i] = 2 + sin(i);
    }
    sparse_apply(matrix, known, b);
    ASSERT_RELATIVE(spd_energy(solver, b, x, 1e-7, &failure), vector_dot(rows, known, b), 1e-12);
    ck_assert(spd_solve(solver, b, x, 1e-14, &failure));
    vector_add(rows, -1, known, x);
    ck_assert_double_lt(sqrt(vector_dot(rows, x, x) / rows), 1e-10);
    CLEAR(b, rows);
    ck_assert(spd_solve(solver, b, known, 1e-14, &failure));
    ck_assert_double_eq(vector_dot(rows, known, known), 0);
    free(known);
    spd_destroy(solver);
    sparse_destroy(matrix);
    box_space_release(&box);
}
END_TEST

START_TEST(product_and_transpose_by_hand) {
    Failure failure = {0};
    const Sparse a = {2, 3, (int[]){0, 2, 3}, (int[]){0, 2, 2}, (double[]){1, 2, 3}, true};
    Sparse *transpose = sparse_transpose(&a, &failure);
    Sparse *product = sparse_product(transpose, &a, &failure);
    ck_assert_double_eq(product->value[sparse_find(product, 0, 0)], 1);
    ck_assert_double_eq(product->value[sparse_find(product, 2, 0)], 2);
    ck_assert_double_eq(product->value[sparse_find(product, 2, 2)], 13);
    ck_assert_int_eq(sparse_find(product, 0, 1), -1);
    ck_assert_int_eq(sparse_find(product, 1, 1), -1);
    sparse_destroy(product);
    sparse_destroy(transpose);
}
END_TEST

START_TEST(a_singular_matrix_is_reported) {
    Failure failure = {0};
    const Sparse a = {2, 2, (int[]){0, 2, 4}, (int[]){0, 1, 0, 1}, (double[]){1, 1, 1, 1}, true};
    ck_assert_ptr_null(spd_create(&a, 1, SPD_MANY_SOLVES, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_COMPUTE);
    ASSERT_CONTAINS(failure.message, "singular");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, solves_recover_a_known_vector, 0, COUNT_OF(SYSTEMS));
    tcase_add_test(tests, product_and_transpose_by_hand);
    tcase_add_test(tests, a_singular_matrix_is_reported);
}
