#include "results/analysis/richardson.h"
#include "solver/base/memory.h"
#include "tests/support/support.h"

#include <math.h>

static const double HALVED[] = {256, 128, 64, 32, 16, 8, 4, 2, 1};

/* Chaste's conduction velocities. They rise before they fall, and the first monotone three give the order 0.65 and a
 * limit that is 3% off. */
START_TEST(chastes_velocities_become_asymptotic) {
    static const double Q[] = {0.0736375371, 0.0798080538, 0.0770119017, 0.0752304019, 0.0746756238,
                               0.0745052401, 0.0744549664, 0.074436781,  0.0744289901};
    static const Trend TRENDS[] = {TREND_TOO_FEW,    TREND_TOO_FEW,    TREND_OSCILLATING,
                                   TREND_UNSETTLED,  TREND_UNSETTLED,  TREND_ASYMPTOTIC,
                                   TREND_ASYMPTOTIC, TREND_ASYMPTOTIC, TREND_ASYMPTOTIC};
    for (int n = 0; n < COUNT_OF(Q); n++) {
        const Extrapolation found = richardson(HALVED, Q, n + 1);
        ck_assert_int_eq(found.trend, TRENDS[n]);
        if (found.trend != TREND_ASYMPTOTIC) {
            ck_assert(isnan(found.order) && isnan(found.limit) && isnan(found.index));
            continue;
        }
        const double growth = (Q[n - 2] - Q[n - 1]) / (Q[n - 1] - Q[n]);
        ASSERT_RELATIVE(found.order, log2(growth), 1e-12);
        ASSERT_RELATIVE(found.limit, Q[n] + (Q[n] - Q[n - 1]) / (growth - 1), 1e-12);
        ASSERT_RELATIVE(found.index, 1.25 * fabs((Q[n] - Q[n - 1]) / Q[n]) / (growth - 1), 1e-11);
    }
}
END_TEST

START_TEST(unequal_ratios_recover_a_power_law) {
    const double h[] = {0.5, 0.1, 0.08};
    const double q[] = {3 - pow(h[0], 1.7), 3 - pow(h[1], 1.7), 3 - pow(h[2], 1.7)};
    const Extrapolation found = richardson(h, q, 3);
    ASSERT_RELATIVE(found.order, 1.7, 1e-11);
    ASSERT_RELATIVE(found.limit, 3, 1e-12);
}
END_TEST

START_TEST(doubtful_series_get_no_order) {
    ck_assert_int_eq(richardson(HALVED, (double[]){1, 2, 4}, 3).trend, TREND_SLOW);
    ck_assert_int_eq(richardson(HALVED, (double[]){1, 2, 2.9}, 3).trend, TREND_SLOW);
    ck_assert_int_eq(richardson(HALVED, (double[]){1, 2, 2}, 3).trend, TREND_OSCILLATING);
    ck_assert_int_eq(richardson(HALVED, (double[]){NAN, 2, 3}, 3).trend, TREND_TOO_FEW);
    ck_assert_int_eq(richardson(HALVED, (double[]){2, 2, 2}, 3).trend, TREND_CONVERGED);
    const double fourth_order[] = {4096, 256, 16, 1};
    ck_assert_int_eq(richardson(HALVED, fourth_order, 3).trend, TREND_UNSETTLED);
    ASSERT_RELATIVE(richardson(HALVED, fourth_order, 4).order, 4, 1e-12);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, chastes_velocities_become_asymptotic);
    tcase_add_test(tests, unequal_ratios_recover_a_power_law);
    tcase_add_test(tests, doubtful_series_get_no_order);
}
