#include "solver/mesh/quadrature.h"
#include "tests/support/support.h"

#include <math.h>
#include <stdlib.h>

/* The mean of Π λ_i^p_i over a simplex of dimension d is d! Π p_i! / (d + Σ p_i)!. */
static void check_monomial(const Quadrature *rule, int dimension, const int powers[MAX_CORNERS]) {
    double expected = tgamma(dimension + 1) / tgamma(dimension + 1 + powers[0] + powers[1] + powers[2] + powers[3]);
    double found = 0;
    for (int corner = 0; corner < MAX_CORNERS; corner++) {
        expected *= tgamma(powers[corner] + 1);
    }
    for (int q = 0; q < rule->count; q++) {
        double product = rule->points[q].weight;
        for (int corner = 0; corner <= dimension; corner++) {
            product *= pow(rule->points[q].barycentric[corner], powers[corner]);
        }
        found += product;
    }
    ASSERT_RELATIVE(found, expected, 2e-13);
}

/* The coordinates sum to 1, so the monomials of one degree span all lower ones. */
START_TEST(rules_are_exact_to_their_degree) {
    const int dimension = _i;
    for (int degree = 0; degree <= 15; degree++) {
        Failure failure = {0};
        Quadrature *rule = quadrature_create(dimension, degree, &failure);
        ASSERT_OK(failure);
        for (int a = 0; a <= (dimension > 0 ? degree : 0); a++) {
            for (int b = 0; b <= (dimension > 1 ? degree - a : 0); b++) {
                for (int c = 0; c <= (dimension > 2 ? degree - a - b : 0); c++) {
                    check_monomial(rule, dimension, (const int[]){degree - a - b - c, a, b, c});
                }
            }
        }
        free(rule);
    }
}
END_TEST

/* The cubic kernels are compiled for these counts. */
START_TEST(degree_four_has_the_points_that_the_kernels_expect) {
    Failure failure = {0};
    Quadrature *rule = quadrature_create(_i, 4, &failure);
    ck_assert_int_eq(rule->count, ((const int[]){1, 3, 6, 14})[_i]);
    for (int q = 0; q < rule->count; q++) {
        ck_assert_double_gt(rule->points[q].weight, 0);
    }
    free(rule);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, rules_are_exact_to_their_degree, 0, MAX_DIMENSION + 1);
    tcase_add_loop_test(tests, degree_four_has_the_points_that_the_kernels_expect, 0, MAX_DIMENSION + 1);
}
