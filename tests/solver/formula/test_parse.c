#include "solver/base/memory.h"
#include "solver/formula/constant.h"
#include "solver/formula/parse.h"
#include "tests/support/support.h"

#include <stdio.h>

static const struct {
    const char *text;
    double value;
} numbers[] = {
    {"1/160", 0.00625},
    {" 1 + 2*3 - 4/8 ", 6.5},
    {"8/4/2 - 1 - 1", -1},
    {"-2^2", -4},
    {"2^3^2", 512},
    {"2**-1", 0.5},
    {"2*-+3", -6},
    {"1.5E+2 + .5 + 2. + 25e-2", 152.75},
    {"0.000000000000000000001e21", 1},
    {"1e-99999999999999999999", 0},
    {"COS(Pi) + Log(E)", 0},
    {"sqrt(16) + abs(-3) + sign(-7) + heaviside(0)", 7},
    {"min(1, 2) + 10*max(1,2) + 100*floor(-1.5) + 1000*ceil(1.2)", 1821},
    {"mod(-1, 3) + mod(7, 3)", 3},
    {"log10(1000) + ln(exp(2)) + pow(9, 0.5) + hypot(3, 4)", 13},
    {"atan2(1, -1)/pi + asin(1)/pi + acos(0)/pi + atan(1)/pi", 2},
    {"1e20*(expm1(1e-20) + log1p(2e-20) + asinh(4e-20) + atanh(8e-20))", 15},
    {"asinh(sinh(-3)) + acosh(cosh(2)) + atanh(tanh(0.5))", -0.5},
    {"cosh(1)^2 - sinh(1)^2 + tan(pi/4) + tanh(50) + erf(50) + sin(pi/6)", 4.5},
    {"(1 < 2) + 2*(2 <= 2) + 4*(2 > 2) + 8*(3 >= 2) + 16*(1 == 2) + 32*(1 != 2)", 43},
    {"(1 < 2 < 3) + 2*(1 < 5 < 3) + 4*(3 > 2 > 1)", 5},
    {"(2 && 3) + 2*(0 || 5) + 4*(1 AND 0) + 8*(not 0) + 16*(!3) + 32*(1 or 0 and 0)", 43},
    {"0 ? 1 : 1 < 2 ? 2 : 3", 2},
    {"if(2 > 1, 10, 1/0)", 10},
};

START_TEST(reads_a_number) {
    Failure failure = {0};
    double value = NAN;
    formula_number(numbers[_i].text, &value, &failure);
    ASSERT_OK(failure);
    ck_assert_double_eq_tol(value, numbers[_i].value, 4e-15);
}
END_TEST

START_TEST(rounds_decimals_as_the_compiler_does) {
    Failure failure = {0};
    int count = 0;
    double *values = formula_numbers("0.1, 0.0125, 1e-14, 123456.789e-3, 2.2250738585072014e-308", &count, &failure);
    const double expected[] = {0.1, 0.0125, 1e-14, 123456.789e-3, 2.2250738585072014e-308};
    ck_assert_int_eq(count, COUNT_OF(expected));
    for (int i = 0; i < count; i++) {
        ck_assert_double_eq(values[i], expected[i]);
    }
    free(values);
}
END_TEST

static const struct {
    const char *text, *message;
} mistakes[] = {
    {"", "column 1 of \"\": expected a number, a name or \"(\", but the formula ends"},
    {"1 + * 2", "column 5 of \"1 + * 2\": expected a number"},
    {"(1 + 2", "column 7 of \"(1 + 2\": expected \")\""},
    {"1 + 2)", "column 6"},
    {"2pi", "a product needs its *"},
    {"pi(2)", "\"pi\" is not a function"},
    {"1,5", "as in 1.5"},
    {"1.2.3", "column 4"},
    {"1 = 1", "equality is written =="},
    {"1 ? 2", "the \":\" of a conditional"},
    {"2 × 3", "found \"×\""},
    {"sinn(1)", "unknown function \"sinn\"; the nearest known is \"sin\""},
    {"sin", "needs brackets"},
    {"exp(0,5)", "exp takes 1 argument, not 2"},
    {"if(1, 2, 3, 4)", "if takes 3 arguments, not 4"},
    {"nan", "unknown name \"nan\""},
    {"1e999", "too large"},
    {"1/0", "not a finite number"},
    {"sqrt(-1)", "not a finite number"},
};

START_TEST(names_the_column_and_the_cause) {
    Failure failure = {0};
    double value = 0;
    ck_assert(!formula_number(mistakes[_i].text, &value, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(failure.message, mistakes[_i].message);
}
END_TEST

static const struct {
    const char *text;
    int count; /* 0: refused */
} lists[] = {
    {"1, 5", 2}, {"0.1,0.05", 2}, {"0,1,2", 3},    {"1,0.5", 2},  {"max(1,5)", 1}, {"1/10, 1/20", 2}, {"1/10,1/20", 2},
    {"1,5", 0},  {"0,1, 0,2", 0}, {"0,1,0,05", 0}, {"1,5e-3", 0}, {"-1,5", 0},     {"1e-3,1e-4", 2},
};

START_TEST(refuses_only_commas_that_may_be_decimal) {
    Failure failure = {0};
    int count = -1;
    free(formula_numbers(lists[_i].text, &count, &failure));
    ck_assert_msg(count == lists[_i].count, "%s: %s", lists[_i].text, failure.message);
    if (count == 0) {
        ASSERT_CONTAINS(failure.message, "decimal comma");
    }
}
END_TEST

static char *repeated(const char *piece, int times, const char *end) {
    Failure failure = {0};
    const size_t length = strlen(piece);
    char *text = ALLOCATE(char, length *(size_t)times + strlen(end) + 1, &failure);
    for (int i = 0; i <= times; i++) {
        stpcpy(text + length * (size_t)i, i < times ? piece : end);
    }
    return text;
}

static const char *const nestings[] = {"(", "-", "2^", "!", "sin(", "1?1:"};

START_TEST(limits_nesting) {
    Failure failure = {0};
    double value = 0;
    char *text = repeated(nestings[_i], 20000, "1");
    ck_assert(!formula_number(text, &value, &failure));
    ASSERT_CONTAINS(failure.message, "nesting is deeper than the limit of 256");
    free(text);
}
END_TEST

START_TEST(limits_length) {
    Failure failure = {0};
    double value = 0;
    char *within = repeated("1+", 49999, "1");
    char *beyond = repeated("1+", 50000, "1");
    ck_assert(formula_number(within, &value, &failure));
    ck_assert_double_eq(value, 50000);
    ck_assert(!formula_number(beyond, &value, &failure));
    ASSERT_CONTAINS(failure.message, "longer than the limit of 100000");
    free(within);
    free(beyond);
}
END_TEST

static double with_definitions(const char *text, Failure *failure) {
    Definition definitions[] = {
        {"area", .text = "Side^2", .place = "line 1"}, {"side", .text = "3", .place = "line 2"},
        {"hen", .text = "egg", .place = "line 3"},     {"egg", .text = "1 + hen", .place = "line 4"},
        {"e", .text = "5", .place = "line 5"},
    };
    Scope scope = {graph_create(failure), COUNT_OF(definitions), .definitions = definitions};
    const Expr expr = formula_parse(&scope, text, "here");
    const double value = expr_value(scope.graph, expr);
    graph_destroy(scope.graph);
    return value;
}

START_TEST(definitions_come_in_any_order) {
    Failure failure = {0};
    ck_assert_double_eq(with_definitions("2*AREA + e", &failure), 23);
    with_definitions("1 + aera", &failure);
    ck_assert_str_eq(failure.message,
                     "here: column 5 of \"1 + aera\": unknown name \"aera\"; the nearest known is \"area\"");
    failure = (Failure){0};
    with_definitions("hen", &failure);
    ck_assert_str_eq(failure.message, "line 4: column 5 of \"1 + hen\": \"hen\" is defined in terms of itself");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, reads_a_number, 0, COUNT_OF(numbers));
    tcase_add_test(tests, rounds_decimals_as_the_compiler_does);
    tcase_add_loop_test(tests, names_the_column_and_the_cause, 0, COUNT_OF(mistakes));
    tcase_add_loop_test(tests, refuses_only_commas_that_may_be_decimal, 0, COUNT_OF(lists));
    tcase_add_loop_test(tests, limits_nesting, 0, COUNT_OF(nestings));
    tcase_add_test(tests, limits_length);
    tcase_add_test(tests, definitions_come_in_any_order);
}
