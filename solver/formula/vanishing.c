#include "solver/formula/vanishing.h"

#include "solver/formula/affine.h"

/* Beyond this size of the argument, the quotient loses one digit, and each derivative one more. */
static const double SERIES_RADIUS = 0.1;

/* weight × e^exponent */
typedef struct {
    double weight;
    Expr exponent;
} Exponential;

/* exp(a), a power of a positive constant, or a constant over exp(a). */
static bool find_exponential(Graph *graph, Expr expr, double weight, Exponential *found) {
    const Operation operation = graph->nodes[expr].operation;
    const Expr a = graph->nodes[expr].operands[0];
    const Expr b = graph->nodes[expr].operands[1];
    if (operation == OP_EXP) {
        *found = (Exponential){weight, a};
    } else if (operation == OP_POWER && expr_is_constant(graph, a) && expr_value(graph, a) > 0) {
        *found = (Exponential){weight, expr_multiply(graph, expr_unary(graph, OP_LOG, a), b)};
    } else if (operation == OP_DIVIDE && expr_is_constant(graph, a) && graph->nodes[b].operation == OP_EXP) {
        const Expr exponent = expr_unary(graph, OP_NEGATE, graph->nodes[b].operands[0]);
        *found = (Exponential){weight * expr_value(graph, a), exponent};
    } else {
        return false;
    }
    return true;
}

/* p e^a + q e^b = −q e^b expm1(a − b + log(−p/q)), for weights of opposite signs; b may be 0. */
static bool find_difference(Graph *graph, Expr expr, Vanishing *vanishing) {
    const Affine sum = expr_affine(graph, expr);
    Exponential p = {0};
    Exponential q = {sum.offset, EXPR_ZERO};
    const bool has_two = sum.count == 1 || (sum.count == 2 && sum.offset == 0 &&
                                            find_exponential(graph, sum.atoms[1], sum.slopes[1], &q));
    if (!has_two || !find_exponential(graph, sum.atoms[0], sum.slopes[0], &p) || !(p.weight * q.weight < 0)) {
        return false;
    }
    const Expr gap = expr_subtract(graph, p.exponent, q.exponent);
    const Expr argument = expr_add(graph, gap, expr_constant(graph, log(-p.weight / q.weight)));
    const Expr scale = expr_unary(graph, OP_EXP, q.exponent);
    *vanishing = (Vanishing){OP_EXPM1, argument, expr_multiply(graph, expr_constant(graph, -q.weight), scale)};
    return true;
}

bool vanishing_find(Graph *graph, Expr expr, Vanishing *vanishing) {
    const Operation operation = graph->nodes[expr].operation;
    const Expr a = graph->nodes[expr].operands[0];
    switch (operation) {
    case OP_EXPM1:
    case OP_LOG1P:
    case OP_SIN:
    case OP_SINH:
        *vanishing = (Vanishing){operation, a, EXPR_ONE};
        return true;
    case OP_LOG:
        *vanishing = (Vanishing){OP_LOG1P, expr_subtract(graph, a, EXPR_ONE), EXPR_ONE};
        return true;
    case OP_TAN:
        *vanishing = (Vanishing){OP_SIN, a, expr_divide(graph, EXPR_ONE, expr_unary(graph, OP_COS, a))};
        return true;
    case OP_TANH:
        *vanishing = (Vanishing){OP_SINH, a, expr_divide(graph, EXPR_ONE, expr_unary(graph, OP_COSH, a))};
        return true;
    case OP_ADD:
    case OP_SUBTRACT:
        return find_difference(graph, expr, vanishing);
    default:
        return false;
    }
}

/* Of U^n in φ(U)/U. */
static double coefficient(Operation function, int n) {
    if (function == OP_LOG1P) {
        return (n % 2 == 0 ? 1.0 : -1.0) / (n + 1);
    }
    const double sign = function == OP_EXPM1 ? 1 : n % 2 == 1 ? 0 : function == OP_SIN && n % 4 == 2 ? -1 : 1;
    return sign / tgamma(n + 2);
}

Expr vanishing_ratio(Graph *graph, Expr expr, const Vanishing *vanishing) {
    const Expr argument = vanishing->argument;
    Expr series = EXPR_ZERO;
    for (int n = vanishing->function == OP_LOG1P ? 16 : 9; n >= 0; n--) { /* the next term is below 1e-17 */
        series = expr_add_product(graph, expr_constant(graph, coefficient(vanishing->function, n)), series, argument);
    }
    const Expr square = expr_multiply(graph, argument, argument);
    const Expr is_near = expr_binary(graph, OP_LESS, square, expr_constant(graph, SERIES_RADIUS * SERIES_RADIUS));
    /* The divisor never vanishes, so the result has no singularity left to remove. */
    const Expr far = expr_divide(graph, expr, expr_select(graph, is_near, EXPR_ONE, argument));
    return expr_select(graph, is_near, expr_multiply(graph, vanishing->factor, series), far);
}
