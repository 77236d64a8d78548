#include "solver/formula/functions.h"

#include "solver/base/memory.h"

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
    {"if", 3, .operation = OP_SELECT},
};

const Function *formula_function(int index) {
    return index < COUNT_OF(functions) ? &functions[index] : NULL;
}

Expr function_call(Graph *graph, const Function *function, const Expr *arguments) {
    return function->compose != NULL ? function->compose(graph, arguments)
                                     : expr_apply(graph, function->operation, arguments[0], arguments[1], arguments[2]);
}
