#include "solver/formula/functions.h"

#include "solver/base/memory.h"

#include <strings.h>

static Expr absolute(Graph *graph, const Expr *operand) {
    return expr_abs(graph, operand[0]);
}

static Expr sign(Graph *graph, const Expr *operand) {
    const Expr is_positive = expr_binary(graph, OP_LESS, EXPR_ZERO, operand[0]);
    return expr_subtract(graph, is_positive, expr_binary(graph, OP_LESS, operand[0], EXPR_ZERO));
}

static Expr heaviside(Graph *graph, const Expr *operand) {
    return expr_binary(graph, OP_AT_MOST, EXPR_ZERO, operand[0]);
}

static Expr minimum(Graph *graph, const Expr *operand) {
    return expr_select(graph, expr_binary(graph, OP_LESS, operand[1], operand[0]), operand[1], operand[0]);
}

static Expr maximum(Graph *graph, const Expr *operand) {
    return expr_select(graph, expr_binary(graph, OP_LESS, operand[0], operand[1]), operand[1], operand[0]);
}

static Expr ceiling(Graph *graph, const Expr *operand) {
    return expr_unary(graph, OP_NEGATE, expr_unary(graph, OP_FLOOR, expr_unary(graph, OP_NEGATE, operand[0])));
}

static Expr modulo(Graph *graph, const Expr *operand) {
    const Expr periods = expr_unary(graph, OP_FLOOR, expr_divide(graph, operand[0], operand[1]));
    return expr_subtract(graph, operand[0], expr_multiply(graph, periods, operand[1]));
}

static Expr decimal_logarithm(Graph *graph, const Expr *operand) {
    const Expr natural = expr_unary(graph, OP_LOG, operand[0]);
    return expr_divide(graph, natural, expr_constant(graph, M_LN10));
}

static Expr hypotenuse(Graph *graph, const Expr *operand) {
    const Expr square = expr_multiply(graph, operand[0], operand[0]);
    return expr_unary(graph, OP_SQRT, expr_add_product(graph, square, operand[1], operand[1]));
}

/* asinh(a) = log1p(a + a²/(1 + √(1 + a²))), which keeps its accuracy near 0, and is odd. */
static Expr area_sine(Graph *graph, const Expr *operand) {
    const Expr size = expr_abs(graph, operand[0]);
    const Expr root = hypotenuse(graph, (Expr[]){EXPR_ONE, size});
    const Expr ratio = expr_divide(graph, size, expr_add(graph, EXPR_ONE, root));
    const Expr area = expr_unary(graph, OP_LOG1P, expr_add_product(graph, size, size, ratio));
    const Expr is_negative = expr_binary(graph, OP_LESS, operand[0], EXPR_ZERO);
    return expr_select(graph, is_negative, expr_unary(graph, OP_NEGATE, area), area);
}

/* acosh(a) = log1p(a − 1 + √(a − 1) √(a + 1)) */
static Expr area_cosine(Graph *graph, const Expr *operand) {
    const Expr excess = expr_subtract(graph, operand[0], EXPR_ONE);
    const Expr root = expr_unary(graph, OP_SQRT, expr_add(graph, operand[0], EXPR_ONE));
    return expr_unary(graph, OP_LOG1P, expr_add_product(graph, excess, root, expr_unary(graph, OP_SQRT, excess)));
}

/* atanh(a) = (log1p(a) − log1p(−a))/2 */
static Expr area_tangent(Graph *graph, const Expr *operand) {
    const Expr below = expr_unary(graph, OP_LOG1P, expr_unary(graph, OP_NEGATE, operand[0]));
    const Expr twice = expr_subtract(graph, expr_unary(graph, OP_LOG1P, operand[0]), below);
    return expr_multiply(graph, expr_constant(graph, 0.5), twice);
}

static const Function functions[] = {
    {"exp", 1, .operation = OP_EXP},        {"log", 1, .operation = OP_LOG},
    {"ln", 1, .operation = OP_LOG},         {"log10", 1, .compose = decimal_logarithm},
    {"sqrt", 1, .operation = OP_SQRT},      {"pow", 2, .operation = OP_POWER},
    {"sin", 1, .operation = OP_SIN},        {"cos", 1, .operation = OP_COS},
    {"tan", 1, .operation = OP_TAN},        {"asin", 1, .operation = OP_ASIN},
    {"acos", 1, .operation = OP_ACOS},      {"atan", 1, .operation = OP_ATAN},
    {"atan2", 2, .operation = OP_ATAN2},    {"sinh", 1, .operation = OP_SINH},
    {"cosh", 1, .operation = OP_COSH},      {"tanh", 1, .operation = OP_TANH},
    {"erf", 1, .operation = OP_ERF},        {"hypot", 2, .compose = hypotenuse},
    {"abs", 1, .compose = absolute},        {"sign", 1, .compose = sign},
    {"heaviside", 1, .compose = heaviside}, {"min", 2, .compose = minimum},
    {"max", 2, .compose = maximum},         {"floor", 1, .operation = OP_FLOOR},
    {"ceil", 1, .compose = ceiling},        {"mod", 2, .compose = modulo},
    {"if", 3, .operation = OP_SELECT},      {"expm1", 1, .operation = OP_EXPM1},
    {"log1p", 1, .operation = OP_LOG1P},    {"asinh", 1, .compose = area_sine},
    {"acosh", 1, .compose = area_cosine},   {"atanh", 1, .compose = area_tangent},
};

const Function *formula_function(int index) {
    return index < COUNT_OF(functions) ? &functions[index] : NULL;
}

const Function *function_named(const char *name) {
    for (int i = 0; i < COUNT_OF(functions); i++) {
        if (strcasecmp(functions[i].name, name) == 0) {
            return &functions[i];
        }
    }
    return NULL;
}

Expr function_call(Graph *graph, const Function *function, const Expr *arguments) {
    return function->compose != NULL ? function->compose(graph, arguments)
                                     : expr_apply(graph, function->operation, arguments[0], arguments[1], arguments[2]);
}
