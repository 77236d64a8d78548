/* Problems as users type them, solved. */
#include "solver/base/memory.h"
#include "tests/support/measured.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#define TYPED                                                                                                          \
    "[initial]\nu = exp(-((x-1)^2 + y^2)/0.25)\n[model]\nstates = r\nk = 8\na = 0.15\n"                                \
    "f = k*u*(u - a)*(u - 1) + u*r\ng_r = 0.2*(k*u*(u - 1 - a) + r)"

/* The factor of the second is 1, and keeps it out of the inlined kernels. */
static const char *const typed[] = {TYPED, TYPED "*(x < 2)"};

START_TEST(aliev_panfilov_typed_as_formulas_is_the_built_in_one) {
    Failure failure = {0};
    Subject subjects[2] = {0};
    subject_open(&subjects[0], 2, PAPER_PROBLEM, 2);
    subject_open(&subjects[1], 2, typed[_i], 2);
    ck_assert(subjects[1].problem->materials[0].reaction.is_cubic == (_i == 0));
    const Trajectory runs[] = {subject_run(&subjects[0], 0.1, 0.2), subject_run(&subjects[1], 0.1, 0.2)};
    for (int index = 0; index <= 10; index++) {
        const Step *expected = trajectory_next(runs[0], &failure), *found = trajectory_next(runs[1], &failure);
        ASSERT_OK(failure);
        double gap = 0;
        for (int i = 0; i < found->space->size; i++) {
            gap += fabs(found->current[i] - expected->current[i]);
        }
        ck_assert_double_lt(gap, 1e-10);
        ASSERT_RELATIVE(indicators_eta_squared(found->indicators), indicators_eta_squared(expected->indicators), 1e-10);
        ASSERT_RELATIVE(found->indicators->theta_squared, expected->indicators->theta_squared, 1e-10);
    }
    for (int i = 0; i < 2; i++) {
        trajectory_destroy(runs[i]);
        subject_close(&subjects[i]);
    }
}
END_TEST

static ErrorSquares exact_error(int dimension, const char *text, double h, double tau) {
    Subject subject = {0};
    subject_open(&subject, dimension, text, 1);
    Reference *reference = prepared_reference(&subject, &exact_reference);
    const Measured measured = measure_run(&subject, reference, (RunPlan){.h = h, .tau = tau});
    reference_destroy(reference);
    subject_close(&subject);
    return measured.last;
}

/* FEniCS computed these, with its own derivatives, quadrature of degree 12, and P4 for the dual norm. */
START_TEST(a_manufactured_solution_has_the_errors_that_fenics_finds) {
    const ErrorSquares error = exact_error(2,
                                           "[model]\nname = aliev-panfilov\n"
                                           "[tissue]\nconductivity = 1, 0.25\nfibre = cos(x + y), sin(x + y)\n"
                                           "[exact]\nu = 0.5 + 0.4*sin(3*x - 2*t)*cos(2*y)\n"
                                           "w = 0.5*(1 - exp(-t))*(1 + x*y^2)",
                                           0.1, 0.05);
    assert_errors(&error, (double[]){0.0519119566, 0.0046004824, 0.00780425893, 0.00808267356, 0.0103096998}, 1e-4);
}
END_TEST

/* All are linear in t, so that only the error in space is left. A wrong source or flux would stop it from falling. */
static const struct {
    int dimension;
    double h;
    const char *text;
} manufactured[] = {
    {1, 1.0 / 16,
     "[model]\nstates = a, b, c, d, e, h, m, n\nf = m^3*h*(u - 1) + a*b - n\ng_a = exp(u)*a\ng_b = b/(2 + c^2)\n"
     "g_c = log(2 + d^2)\ng_d = tanh(e*u)\ng_e = sqrt(1 + h^2)\ng_h = h - m\ng_m = m*n*x\ng_n = n*t\n"
     "[tissue]\nconductivity = 1 + x^2\n[exact]\nu = (1 + t)*sin(3*x)\na = u/2\nb = t*x^2\nh = cos(x)\nn = b + h"},
    {2, 1.0 / 8,
     "[model]\nname = aliev-panfilov-1996\n[tissue]\nconductivity = 1 + y, 0.5\nfibre = 1, x\n"
     "[exact]\nu = 0.5 + 0.1*(1 + t)*sin(3*x + y)\nw = t*x*y"},
    {3, 1.0 / 5,
     "[model]\nname = rogers-mcculloch\n[tissue]\nconductivity = 1, 0.7, 0.5\nfibre = cos(z), sin(z), 0\n"
     "sheet = 0, x, 1\n[exact]\nu = (1 + t)*exp(x - y^2/2)*cos(z)\nw = t*z^2"},
};

START_TEST(manufactured_solutions_converge_at_the_a_priori_orders) {
    const int dimension = manufactured[_i].dimension;
    const ErrorSquares coarse = exact_error(dimension, manufactured[_i].text, manufactured[_i].h, 0.5);
    const ErrorSquares fine = exact_error(dimension, manufactured[_i].text, manufactured[_i].h / 2, 0.5);
    ck_assert_double_eq_tol(log2(error_full_norm(&coarse) / error_full_norm(&fine)), 1, 0.1);
    ck_assert_double_eq_tol(log2(coarse.u_linf_l2 / fine.u_linf_l2) / 2, 2, 0.1);
    ck_assert_double_eq_tol(log2(coarse.w_linf_l2 / fine.w_linf_l2) / 2, 2, 0.1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, aliev_panfilov_typed_as_formulas_is_the_built_in_one, 0, COUNT_OF(typed));
    tcase_add_test(tests, a_manufactured_solution_has_the_errors_that_fenics_finds);
    tcase_add_loop_test(tests, manufactured_solutions_converge_at_the_a_priori_orders, 0, COUNT_OF(manufactured));
}
