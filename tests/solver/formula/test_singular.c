/* Quotients that are 0/0 at one voltage, in the shapes that cell models give them. */
#include "solver/base/memory.h"
#include "solver/formula/calculus.h"
#include "solver/formula/parse.h"
#include "solver/formula/singular.h"
#include "tests/support/support.h"

#include <complex.h>

enum { V, C, DV, VARIABLES };

static const double CONCENTRATION = 0.6;

static Failure failure;
static Graph *graph;

static void set_up(void) {
    failure = (Failure){0};
    graph = graph_create(&failure);
}

static void tear_down(void) {
    graph_destroy(graph);
}

static Expr parse(const char *text) {
    Definition names[] = {{"v", .state = DEFINITION_READ, .value = expr_variable(graph, V)},
                          {"c", .state = DEFINITION_READ, .value = expr_variable(graph, C)}};
    const Expr expr = formula_parse(&(Scope){graph, COUNT_OF(names), .definitions = names}, text, NULL);
    ASSERT_OK(failure);
    return expr;
}

static Expr regular(Expr expr) {
    expr_remove_singularities(graph, &expr, 1);
    ASSERT_OK(failure);
    return expr;
}

static double value_at(Expr expr, double v, double update) {
    const Expr values[] = {expr_constant(graph, v), expr_constant(graph, CONCENTRATION), expr_constant(graph, update)};
    const Expr value = expr_substitute(graph, expr, 0, VARIABLES, values);
    return expr_value(graph, value);
}

/* The formula as written, at a complex voltage. */
static double complex continued(Expr expr, double complex v) {
    const Node *node = &graph->nodes[expr];
    if (operation_arity(node->operation) == 0) {
        return node->operation == OP_CONSTANT ? node->value : node->value == V ? v : CONCENTRATION;
    }
    const double complex a = continued(node->operands[0], v);
    const double complex b = continued(node->operands[1], v);
    const double complex values[] = {
        [OP_ADD] = a + b,     [OP_SUBTRACT] = a - b,   [OP_MULTIPLY] = a * b,    [OP_DIVIDE] = a / b,
        [OP_NEGATE] = -a,     [OP_EXP] = cexp(a),      [OP_EXPM1] = cexp(a) - 1, [OP_LOG] = clog(a),
        [OP_SIN] = csin(a),   [OP_SINH] = csinh(a),    [OP_TAN] = ctan(a),       [OP_POWER] = cpow(a, b),
        [OP_TANH] = ctanh(a), [OP_LOG1P] = clog(1 + a)};
    return values[node->operation];
}

/* Cauchy's integral gives a derivative from values on a circle, far from the 0/0. */
static double derivative_by_circle(Expr expr, double v, double radius, int order) {
    enum { POINTS = 64 };
    double complex sum = 0;
    for (int k = 0; k < POINTS; k++) {
        const double complex step = radius * cexp(2 * M_PI * I * k / POINTS);
        sum += continued(expr, v + step) / cpow(step, order);
    }
    return tgamma(order + 1) * creal(sum) / POINTS;
}

static const struct {
    const char *text;
    double root, scale;  /* in which the exponent changes by about 1 */
    const char *guarded; /* the same with a guard, or NULL */
} quotients[] = {
    {"v/(exp(v) - 1)", 0, 1, "v == 0 ? 1 : v/(exp(v) - 1)"},
    {"v/expm1(v)", 0, 1, "v != 0 ? v/expm1(v) : 1"},
    {"v/(e^v - 1)", 0, 1, "-1e-7 <= v and v <= 1e-7 ? 1 - v/2 : v/(e^v - 1)"},
    {"0.32*(v + 47.13)/(1 - exp(-0.1*(v + 47.13)))", -47.13, 10,
     "abs(v + 47.13) > 0.001 ? 0.32*(v + 47.13)/(1 - exp(-0.1*(v + 47.13))) : 3.2"},
    {"0.01*(10 - v)/(exp((10 - v)/10) - 1)", 10, 10,
     "v < 9.999 or v > 10.001 ? 0.01*(10 - v)/(exp((10 - v)/10) - 1) : 0.1"},
    {"(0.1*v + 4.7)/(1 - exp(-0.1*v - 4.7))", -47, 10, NULL},
    {"(2.5 - 0.1*v)/(exp(2.5)*exp(-v/10) - 1)", 25, 10, NULL},
    {"0.1*(-v - 48)/(3*exp((-v - 48)/15) - 3)", -48, 15, NULL},
    {"(v + 8)/(1 - 1/exp((v + 8)/5))", -8, 5, NULL},
    {"c/(exp(v/5 + 1) - 1)*(v + 5)", -5, 5, NULL},
    {"(100*v - 80 + 23)/(1 - exp(-0.04*(100*v - 80 + 23)))", 0.57, 0.25, NULL},
    {"(1 - exp(-(v + 10)/6.24))/(0.035*(v + 10)*(1 + exp(-(v + 10)/6.24)))", -10, 6,
     "abs(v + 10) < 1e-10 ? 4.579/(1 + exp(-(v + 10)/6.24)) : "
     "(1 - exp(-(v + 10)/6.24))/(0.035*(v + 10)*(1 + exp(-(v + 10)/6.24)))"},
    {"1/(7e-5*(v + 30)/(1 - exp(-0.148*(v + 30))) + 1e-4*(v + 30)/(exp(0.0687*(v + 30)) - 1))", -30, 7, NULL},
    {"4*(v - 15)*96^2/2577*(c*exp(2*(v - 15)*96/2577) - 2)/(exp(2*(v - 15)*96/2577) - 1)", 15, 13, NULL},
    {"(v*c*exp(v/26) - 2*v)/(exp(v/26) - 1)", 0, 26, "v == 0 ? 26*(c - 2) : (v*c*exp(v/26) - 2*v)/(exp(v/26) - 1)"},
    {"v*96/(8*c)*(c*exp(v*96/(8*c)) - 2)/(exp(v*96/(8*c)) - 1)", 0, 0.05, NULL},
    {"(v - 3*c)/(1 - exp((3*c - v)/4))", 1.8, 4, "abs(v - 3*c) < 1e-6 ? 4 : (v - 3*c)/(1 - exp((3*c - v)/4))"},
    {"(v - log(c))/expm1(v - log(c))", -0.5108256237659907, 1, "v == log(c) ? 1 : (v - log(c))/expm1(v - log(c))"},
    {"v/(exp(0.3*v) - exp(-0.7*v))", 0, 1, NULL},
    {"(exp(2*v) - 1)/(1 - 10^(-v))", 0, 0.4, NULL},
    {"v^2*exp(v)/(exp(v) - 1)^2", 0, 1, NULL},
    {"v/sinh(v/2) + sin(3*v)/v + v/tanh(v) + tan(v)/v", 0, 0.5, NULL},
    {"(v - 1)/log(v) - log1p(v - 1)/(1 - v)", 1, 0.4, NULL},
};

static void assert_accurate(const char *text, Expr plain, double root, double scale) {
    const double offsets[] = {0, 1e-15, -1e-12, 1e-8, -1e-5, 1e-3, -0.03, 0.099, 0.101, -0.101, -0.25, 0.3};
    const double size = fabs(derivative_by_circle(plain, root, scale, 0));
    Expr expr = regular(parse(text));
    for (int order = 0; order <= 2; order++, expr = expr_derivative(graph, expr, V)) {
        for (int i = 0; i < COUNT_OF(offsets); i++) {
            const double v = root + offsets[i] * scale;
            const double gap = value_at(expr, v, 0) - derivative_by_circle(plain, v, scale, order);
            ck_assert_msg(fabs(gap) * pow(scale, order) < 1e-13 * pow(20, order) * size,
                          "derivative %d of %s is off by %g at %.17g", order, text, gap, v);
        }
    }
}

START_TEST(values_and_derivatives_are_accurate_at_and_near_the_zero) {
    const Expr plain = parse(quotients[_i].text);
    assert_accurate(quotients[_i].text, plain, quotients[_i].root, quotients[_i].scale);
    if (quotients[_i].guarded != NULL) {
        assert_accurate(quotients[_i].guarded, plain, quotients[_i].root, quotients[_i].scale);
    }
    ck_assert_int_eq(regular(regular(plain)), regular(plain));
}
END_TEST

/* x/(eˣ − 1) = 1 − x/2 + x²/12 − ... */
START_TEST(the_remainder_is_accurate_too) {
    const Expr rest = expr_remainder(graph, regular(parse("v/(exp(v) - 1)")), V, 1, &(Expr){expr_variable(graph, DV)});
    ASSERT_RELATIVE(value_at(rest, 0, 1e-12), 1e-24 / 12, 1e-9);
    ASSERT_RELATIVE(value_at(rest, 1e-12, 1e-12), 1e-24 / 12, 1e-9);
}
END_TEST

START_TEST(true_poles_and_other_conditionals_stay) {
    const char *const others[] = {"(v + 47)/(1 - exp(-0.1*(v + 47.001)))",
                                  "v/(exp(v) + 1)",
                                  "c/(exp(v) - 1)",
                                  "(exp(v) - 1)/exp(v)",
                                  "(v + c)/(exp(v) - 1)",
                                  "v*(v - 0.1)/(c + v)"};
    for (int i = 0; i < COUNT_OF(others); i++) {
        const Expr expr = parse(others[i]);
        ck_assert_int_eq(regular(expr), expr);
    }
    ck_assert_double_eq(value_at(regular(parse("v == 0 ? 2 : v/(exp(v) - 1)")), 0, 0), 2);
    ck_assert_double_eq(value_at(regular(parse("abs(v) < 0.5 ? 1 : v/(exp(v) - 1)")), 0.4, 0), 1);
    ck_assert_double_eq(value_at(regular(parse("v == 0 or c > 0 ? 1 : v/(exp(v) - 1)")), 3, 0), 1);
    ck_assert_double_eq(value_at(regular(parse("v > -100 ? v/(exp(v) - 1) : 1")), -101, 0), 1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, values_and_derivatives_are_accurate_at_and_near_the_zero, 0, COUNT_OF(quotients));
    tcase_add_test(tests, the_remainder_is_accurate_too);
    tcase_add_test(tests, true_poles_and_other_conditionals_stay);
}
