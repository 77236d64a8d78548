/* The split schemes: their values, their orders, and what every scheme promises. */
#include "tests/studies/program.h"

#include <math.h>

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

#define CABLE(model)                                                                                                   \
    "[domain]\nshape = interval\nsize = 10\n[model]\nname = " model "\n[tissue]\nconductivity = 0.1\n"                 \
    "[stimulus]\ncurrent = 40*(x < 1.5)*(t < 2)\n[probes]\na = 4\nb = 8\n[measure]\nactivation = "                     \
    "0\n[sweep]\nend_time = 14\n"

static double activation(const char *column, int run, const char *probe) {
    char sql[200];
    snprintf(sql, sizeof sql,
             "SELECT %s FROM measurements WHERE quantity = 'activation_time' AND run = %d AND probe = '%s'", column,
             run, probe);
    return stored(sql);
}

START_TEST(godunov_gives_the_values_of_an_independent_code) { /* NumPy */
    scratch_file("s.ini",
                 CABLE("ten-tusscher-2006-epi") "scheme = godunov\nmass = consistent, lumped\nh = 0.25\ntau = 0.02\n");
    expect_status(0, "monoverify run s");
    ASSERT_RELATIVE(activation("value", 1, "a"), 5.53892, 1e-5);
    ASSERT_RELATIVE(activation("value", 1, "b"), 11.84997, 1e-5);
    ASSERT_RELATIVE(activation("value", 2, "a"), 6.25716, 1e-5);
    ASSERT_RELATIVE(activation("value", 2, "b"), 13.68739, 1e-5);
}
END_TEST

/* At much shorter steps the jump of its rates at −40 mV shows. */
START_TEST(orders_in_tau_are_one_and_two) {
    scratch_file("s.ini",
                 CABLE("ten-tusscher-2006-epi") "scheme = godunov, strang\nmass = consistent, lumped\nh = 0.1\n"
                                                "tau = 0.01, 0.005, 0.0025\ncombine = product\n");
    expect_status(0, "monoverify run s");
    for (int series = 0; series < 4; series++) {
        const double middle = activation("value", 3 * series + 2, "b");
        const double ratio =
            (activation("value", 3 * series + 1, "b") - middle) / (middle - activation("value", 3 * series + 3, "b"));
        ck_assert_double_eq_tol(log2(ratio), series < 2 ? 1 : 2, 0.1);
    }
}
END_TEST

/* cos πx is an eigenvector of both masses and of the stiffness, so each scheme multiplies it by its stability function.
 */
START_TEST(diffusion_has_the_schemes_own_mass) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\n[model]\nf = 0\n[initial]\nu = cos(pi*x)\n[probes]\np = 0\n[sweep]\n"
                 "end_time = 0.1\nh = 0.25\ntau = 0.1\nscheme = godunov, strang\nmass = consistent, lumped\ncombine = "
                 "product\n");
    expect_status(0, "monoverify run s");
    const double cosine = cos(M_PI / 4), gamma = 1 - sqrt(0.5);
    for (int row = 0; row < 4; row++) {
        const double z = 0.1 * 16 * (2 - 2 * cosine) / (row % 2 == 0 ? (2 + cosine) / 3 : 1);
        char sql[80];
        snprintf(sql, sizeof sql, "SELECT u FROM samples WHERE step = 1 AND run = %d", row + 1);
        ASSERT_RELATIVE(stored(sql), row < 2 ? 1 / (1 + z) : (1 - (1 - 2 * gamma) * z) / pow(1 + gamma * z, 2), 1e-8);
    }
}
END_TEST

START_TEST(a_stimulus_between_nodes_has_its_true_charge) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\n[model]\nf = 0\n[stimulus]\ncurrent = 100*(0.31 < x < 0.32)*(t < 1)\n"
                 "[probes]\np = 0.9\n[sweep]\nend_time = 8\nh = 0.25\ntau = 0.1\nscheme = godunov, strang\n");
    expect_status(0, "monoverify run s");
    ck_assert(stored("SELECT count(*) FROM samples WHERE step = 80 AND abs(u - 1) < 1e-4") == 2);
}
END_TEST

/* True values are from cosine collocation, and hold to 0.0005 ms. */
START_TEST(transport_corrects_a_stiff_model) {
    scratch_file("s.ini", CABLE("ten-tusscher-2006-epi") "scheme = godunov, strang\nh = 0.1\ntau = "
                                                         "0.01\n[estimate]\nvariants = transport\n");
    expect_status(0, "monoverify run s --set sweep.end_time=6");
    for (int run = 1; run <= 2; run++) {
        ck_assert_double_le(fabs(activation("corrected", run, "a") - 5.5477),
                            activation("uncertainty", run, "a") + 0.0005);
        ck_assert_double_le(activation("uncertainty", run, "a"), 0.003 * 5.5477);
    }
}
END_TEST

START_TEST(what_does_not_apply_says_so) {
    scratch_file("s.ini",
                 SMALL_STUDY "scheme = newton, strang\n[estimate]\nvariants = newton, transport\n" FINE_REFERENCE);
    expect_error(0, "monoverify run s", "do not apply to a split scheme, and are left out there: newton");
    ck_assert(stored("SELECT count(*) FROM estimators") == 3 &&
              stored("SELECT count(eta) FROM steps WHERE run = 2") == 0);
    expect_error(2, "monoverify run s --set reference.scheme=newton", "cannot judge rows of order 2");
    expect_error(2, "monoverify run s --set adapt.target=0.1", "only the scheme newton has");
    expect_error(2, "monoverify run s --set sweep.scheme=strong", "strang");
}
END_TEST

START_TEST(split_rows_are_drawn_gated_and_kept_apart) {
    scratch_file(
        "s.ini", SMALL_STUDY
        "scheme = newton, godunov\n[probes]\na = 0.7, 0.4\nb = 0.4, 0.6\n[output]\nvtu = 0.5\n" FINE_REFERENCE);
    expect_output("monoverify run s >/dev/null && monoverify plot s", "schemes.svg");
    expect_error(0, "monoverify run s --set 'sweep.scheme=newton, godunov' --set sweep.mass=lumped", "skipping 1 of 2");
    expect_status(0, "monoverify bless s && monoverify check s");
    expect_status(1, "monoverify check s --set sweep.mass=lumped");
    expect_status(
        0,
        "set -- --set sweep.scheme=strang --set reference.kind=none; monoverify run s \"$@\" && monoverify report s");
}
END_TEST

#define SLAB                                                                                                           \
    "[domain]\nshape = cube\nsize = 3, 2, 2\n[model]\nname = ten-tusscher-2006-epi\n[tissue]\nconductivity = 0.1, "    \
    "0.02\n"                                                                                                           \
    "[stimulus]\ncurrent = 60*(x + y + z < 1.3)\n[probes]\np = 0.3, 0, 0\n[sweep]\nend_time = 1.2\nh = 0.1\ntau = "    \
    "0.04\n"

START_TEST(threads_change_no_bit) {
    scratch_file("s.ini", _i == 0 ? SLAB "scheme = godunov\nmass = lumped\n" : SLAB "scheme = strang\n");
    expect_status(0, "monoverify run s --threads 1 --out one && monoverify run s --threads 3 --out three");
    assert_same_results("one", "three");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, godunov_gives_the_values_of_an_independent_code);
    tcase_add_test(tests, orders_in_tau_are_one_and_two);
    tcase_add_test(tests, diffusion_has_the_schemes_own_mass);
    tcase_add_test(tests, a_stimulus_between_nodes_has_its_true_charge);
    tcase_add_test(tests, transport_corrects_a_stiff_model);
    tcase_add_test(tests, what_does_not_apply_says_so);
    tcase_add_test(tests, split_rows_are_drawn_gated_and_kept_apart);
    tcase_add_loop_test(tests, threads_change_no_bit, 0, 2);
}
