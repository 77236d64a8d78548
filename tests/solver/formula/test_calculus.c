/* Derivatives, remainders and the interpreter, on random formulas of a, b (per point) and t (per batch). */
#include "solver/base/memory.h"
#include "solver/formula/calculus.h"
#include "solver/formula/parse.h"
#include "solver/formula/program.h"
#include "tests/support/support.h"

#include <gsl/gsl_rng.h>
#include <stdio.h>

enum { A, B, T, DA, DB, VARIABLES };

static Failure failure;
static Graph *graph;
static gsl_rng *generator;

static void set_up(void) {
    failure = (Failure){0};
    graph = graph_create(&failure);
    generator = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(generator, 2019);
}

static void tear_down(void) {
    graph_destroy(graph);
    gsl_rng_free(generator);
}

static Expr parse(const char *text) {
    Definition names[] = {{.name = "a"}, {.name = "b"}, {.name = "t"}};
    for (int i = 0; i < COUNT_OF(names); i++) {
        names[i].state = DEFINITION_READ;
        names[i].value = expr_variable(graph, i);
    }
    const Expr expr = formula_parse(&(Scope){graph, COUNT_OF(names), .definitions = names}, text, NULL);
    ASSERT_OK(failure);
    return expr;
}

/* By constant folding, which shares no code with the compiler. */
static double folded(Expr expr, const double at[VARIABLES]) {
    Expr values[VARIABLES];
    for (int i = 0; i < VARIABLES; i++) {
        values[i] = expr_constant(graph, at[i]);
    }
    const Expr value = expr_substitute(graph, expr, 0, VARIABLES, values);
    return expr_value(graph, value);
}

static Expr remainder_of(Expr expr) {
    const Expr updates[] = {expr_variable(graph, DA), expr_variable(graph, DB)};
    return expr_remainder(graph, expr, A, 2, updates);
}

/* Each @ is a subformula. All are smooth and moderate for moderate arguments. */
static const char *const shapes[] = {
    "(@ + @)",
    "(@ - @)",
    "(@ * @)",
    "(@ * @ + @)",
    "(-@)",
    "(@ - @ * @)",
    "(@/(2 + @^2))",
    "sin(@)",
    "cos(@)",
    "tanh(@)",
    "atan(@)",
    "erf(@)",
    "expm1(sin(@))",
    "log1p(@^2)",
    "acosh(2 + @^2)",
    "atanh(0.5*sin(@))",
    "exp(sin(@))",
    "log(1.5 + @^2)",
    "sqrt(1 + @^2)",
    "(2 + sin(@))^cos(@)",
    "tan(0.5*sin(@))",
    "asin(0.5*sin(@))",
    "acos(0.5*cos(@))",
    "sinh(cos(@))",
    "cosh(sin(@))",
    "(1.5 + @^2)^-2",
    "atan2(@, 2 + @^2)",
    "(t > 0 ? @ : @)",
    "(1.5 + @^2)^0.75",
};

static char *write_random(char *at, int depth) {
    static const char *const leaves[] = {"a", "b", "a", "b", "t", "0.7", "1.3"};
    if (depth == 0 || gsl_rng_uniform_int(generator, 8) == 0) {
        return stpcpy(at, leaves[gsl_rng_uniform_int(generator, COUNT_OF(leaves))]);
    }
    for (const char *shape = shapes[gsl_rng_uniform_int(generator, COUNT_OF(shapes))]; *shape != '\0'; shape++) {
        at = *shape == '@' ? write_random(at, depth - 1) : stpncpy(at, shape, 1);
    }
    *at = '\0';
    return at;
}

typedef struct {
    char text[4096];
    Expr expr;
    double at[VARIABLES];
} Sample;

static double random_value(void) {
    return 2 * gsl_rng_uniform(generator) - 1;
}

static Sample random_sample(void) {
    Sample sample = {.at = {random_value(), random_value(), random_value()}};
    write_random(sample.text, 4);
    sample.expr = parse(sample.text);
    return sample;
}

static double shifted(Expr expr, const double at[VARIABLES], double da, double db) {
    return folded(expr, (double[VARIABLES]){at[A] + da, at[B] + db, at[T]});
}

/* Along (da, db), to fourth order. */
static double difference(Expr expr, const double at[VARIABLES], double da, double db) {
    const double h = 1e-4;
    return (8 * (shifted(expr, at, h * da, h * db) - shifted(expr, at, -h * da, -h * db)) -
            (shifted(expr, at, 2 * h * da, 2 * h * db) - shifted(expr, at, -2 * h * da, -2 * h * db))) /
           (12 * h);
}

static Expr along(Expr expr, double da, double db) {
    const Expr by_a = expr_multiply(graph, expr_constant(graph, da), expr_derivative(graph, expr, A));
    return expr_add_product(graph, by_a, expr_constant(graph, db), expr_derivative(graph, expr, B));
}

static void assert_near(double found, double expected, double tolerance, const Sample *sample) {
    if (!(fabs(found - expected) <= tolerance * (1 + fabs(expected)))) {
        ck_abort_msg("%.17g is not %.17g for %s", found, expected, sample->text);
    }
}

START_TEST(derivatives_match_differences) {
    for (int i = 0; i < 400; i++) {
        const Sample sample = random_sample();
        const double da = random_value();
        const double db = random_value();
        const Expr first = along(sample.expr, da, db);
        assert_near(folded(first, sample.at), difference(sample.expr, sample.at, da, db), 1e-8, &sample);
        assert_near(folded(along(first, db, da), sample.at), difference(first, sample.at, db, da), 1e-8, &sample);
    }
}
END_TEST

START_TEST(remainders_are_right_for_large_and_tiny_updates) {
    for (int i = 0; i < 200; i++) {
        Sample sample = random_sample();
        const Expr rest = remainder_of(sample.expr);
        const double da = sample.at[DA] = 0.5 * random_value();
        const double db = sample.at[DB] = 0.5 * random_value();
        const Expr slope = along(sample.expr, da, db);
        const double plain = folded(sample.expr, sample.at) - shifted(sample.expr, sample.at, -da, -db) -
                             shifted(slope, sample.at, -da, -db);
        assert_near(folded(rest, sample.at), plain, 1e-12, &sample);
        const Expr curvature = along(slope, da, db);
        for (int digits = 3; digits <= 15; digits++) {
            const double scale = pow(10, -digits);
            sample.at[DA] = scale * da;
            sample.at[DB] = scale * db;
            const double taylor = shifted(curvature, sample.at, -2 * sample.at[DA] / 3, -2 * sample.at[DB] / 3) / 2;
            assert_near(folded(rest, sample.at) / (scale * scale), taylor, 1e-5, &sample);
        }
    }
}
END_TEST

START_TEST(a_remainder_sees_a_branch_that_the_update_crosses) {
    const Expr rest = remainder_of(parse("(a < 1 ? a^2 : 5*a) + floor(b)"));
    ck_assert_double_eq_tol(folded(rest, (double[VARIABLES]){1.25, 0.5, 0, 0.5, 0}), 6.25 - 0.5625 - 0.75, 1e-15);
    ck_assert_double_eq_tol(folded(rest, (double[VARIABLES]){0.5, 0.5, 0, -1, 0}), 0.25 - 7.5 + 5, 1e-15);
    ck_assert_double_eq(folded(rest, (double[VARIABLES]){2, 1.25, 0, 0.5, 0.5}), 1);
    ASSERT_RELATIVE(folded(rest, (double[VARIABLES]){0.5, 0.5, 0, 1e-20, 0}), 1e-40, 1e-15);
}
END_TEST

START_TEST(a_root_of_a_flat_branch_is_flat) {
    const Expr roots = parse("sqrt(max(a, 0)) + max(0, a)^0.25");
    ck_assert_double_eq(folded(expr_derivative(graph, roots, A), (double[VARIABLES]){-1}), 0);
    ck_assert_double_eq(folded(expr_derivative(graph, roots, A), (double[VARIABLES]){1}), 0.75);
    ck_assert_double_eq(folded(remainder_of(roots), (double[VARIABLES]){-1, [DA] = 1}), 0);
    ck_assert_double_eq(folded(remainder_of(roots), (double[VARIABLES]){1, [DA] = 2}), 2);
}
END_TEST

START_TEST(finds_the_degree) {
    const VariableSet fields = variable_range(A, 2);
    ck_assert_int_eq(expr_degree(graph, parse("sin(t)"), fields, 7), 0);
    ck_assert_int_eq(expr_degree(graph, parse("-a*(a - 1)^2/exp(t) + b"), fields, 7), 3);
    ck_assert_int_eq(expr_degree(graph, parse("t < 1 ? a*b : a^5"), fields, 7), 5);
    const char *const others[] = {"a^8", "1/a", "abs(a)", "a^1.5", "exp(a)", "(a > 0)*b"};
    for (int i = 0; i < COUNT_OF(others); i++) {
        ck_assert_int_eq(expr_degree(graph, parse(others[i]), fields, 7), NOT_POLYNOMIAL);
    }
}
END_TEST

enum { POINTS = 131 }; /* more than a chunk, and no whole number of vectors */

static void assert_program_agrees(const Sample *sample, int every) {
    const Expr exprs[] = {sample->expr, expr_derivative(graph, sample->expr, A)};
    Program *program = program_compile(graph, exprs, 2, variable_range(T, 1));
    ASSERT_OK(failure);
    double in[2][POINTS];
    double out[2][POINTS];
    for (int i = 0; i < 2 * POINTS; i++) {
        in[i % 2][i / 2] = random_value();
    }
    program_run(program, POINTS, (const double *[]){in[A], in[B], &sample->at[T]}, (double *[]){out[0], out[1]});
    for (int i = 0; i < POINTS; i += every) {
        double alone[2];
        program_run(program, 1, (const double *[]){&in[A][i], &in[B][i], &sample->at[T]},
                    (double *[]){&alone[0], &alone[1]});
        for (int k = 0; k < 2; k++) {
            assert_near(out[k][i], folded(exprs[k], (double[VARIABLES]){in[A][i], in[B][i], sample->at[T]}), 1e-12,
                        sample);
            assert_near(alone[k], out[k][i], 0, sample);
        }
    }
    program_destroy(program);
}

static const char *const instruction_sets[] = {"portable", "avx2", "avx512"};

START_TEST(every_instruction_set_agrees_with_folding) {
    setenv("MONOVERIFY_SIMD", instruction_sets[_i], 1);
    for (int i = 0; i < 200; i++) {
        const Sample sample = random_sample();
        assert_program_agrees(&sample, 26);
    }
    const Sample jumps = {"jumps", parse("floor(3*a) + (a <= b) + 2*(floor(b) == 0) + max(a, t) + (t - a)*(b - t)"),
                          .at = {[T] = 0.25}};
    assert_program_agrees(&jumps, 1);
}
END_TEST

/* Every term of the sum is needed again by its derivative, so all are held at once. */
static Sample long_sum(int terms) {
    Sample sample = {.text = "a long sum"};
    const Expr a = expr_variable(graph, A);
    for (int i = 1; i <= terms; i++) {
        const Expr term = expr_unary(graph, OP_EXP, expr_divide(graph, a, expr_constant(graph, i)));
        sample.expr = expr_add(graph, sample.expr, term);
    }
    return sample;
}

START_TEST(large_programs_run_in_shorter_chunks_or_are_refused) {
    const Sample large = long_sum(1500);
    assert_program_agrees(&large, 65);
    const Expr sum = long_sum(9000).expr;
    ck_assert_ptr_null(program_compile(graph, (Expr[]){sum, expr_derivative(graph, sum, A)}, 2, (VariableSet){0}));
    ASSERT_CONTAINS(failure.message, "the formulas are too large");
}
END_TEST

/* Each variable meets only the next, so the Jacobian of this ring has two entries in a row. */
START_TEST(tells_hundreds_of_variables_apart) {
    enum { RING = 1000 };
    static Expr entries[RING];
    static double values[RING];
    static double results[RING];
    static const double *inputs[RING];
    static double *outputs[RING];
    for (int i = 0; i < RING; i++) {
        const Expr next = expr_variable(graph, (i + 1) % RING);
        const Expr term = expr_multiply(graph, expr_variable(graph, i), expr_unary(graph, OP_EXP, next));
        ck_assert_int_eq(expr_derivative(graph, term, (i + 64) % RING), EXPR_ZERO);
        entries[i] = expr_derivative(graph, term, (i + 1) % RING);
        values[i] = 0.001 * (i + 1);
        inputs[i] = &values[i];
        outputs[i] = &results[i];
    }
    Program *program = program_compile(graph, entries, RING, (VariableSet){0});
    ASSERT_OK(failure);
    program_run(program, 1, inputs, outputs);
    for (int i = 0; i < RING; i++) {
        ASSERT_RELATIVE(results[i], values[i] * exp(values[(i + 1) % RING]), 1e-14);
    }
    program_destroy(program);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, derivatives_match_differences);
    tcase_add_test(tests, remainders_are_right_for_large_and_tiny_updates);
    tcase_add_test(tests, a_remainder_sees_a_branch_that_the_update_crosses);
    tcase_add_test(tests, a_root_of_a_flat_branch_is_flat);
    tcase_add_test(tests, finds_the_degree);
    tcase_add_test(tests, tells_hundreds_of_variables_apart);
    tcase_add_loop_test(tests, every_instruction_set_agrees_with_folding, 0, COUNT_OF(instruction_sets));
    tcase_add_test(tests, large_programs_run_in_shorter_chunks_or_are_refused);
}
