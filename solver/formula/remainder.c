/* Taylor remainders without cancellation. Each node carries new = old + linear + rest, and each operation has a rule
 * for its rest in which no two terms of lower order are subtracted. */
#include "solver/formula/calculus.h"

#include "solver/base/memory.h"

#include <float.h>

typedef struct {
    Expr old, linear, rest;
} Expansion;

static Expr change(Graph *graph, Expansion a) {
    return expr_add(graph, a.linear, a.rest);
}

static void expand_product(Graph *graph, Expansion a, Expansion b, Expansion *result) {
    result->linear = expr_add_product(graph, expr_multiply(graph, a.linear, b.old), a.old, b.linear);
    const Expr carried = expr_add_product(graph, expr_multiply(graph, a.rest, b.old), a.old, b.rest);
    const Expr a_change = change(graph, a);
    result->rest = expr_add_product(graph, carried, a_change, change(graph, b));
}

static void expand_quotient(Graph *graph, Expansion a, Expansion b, Expr new_b, Expansion *result) {
    const Expr numerator = expr_subtract(graph, a.linear, expr_multiply(graph, result->old, b.linear));
    result->linear = expr_divide(graph, numerator, b.old);
    const Expr carried = expr_multiply(graph, result->old, b.rest);
    const Expr lost = expr_add_product(graph, carried, result->linear, change(graph, b));
    result->rest = expr_divide(graph, expr_subtract(graph, a.rest, lost), new_b);
}

/* A root is infinitely steep at 0. Where Newton got past that, its argument was flat, and any slope will do. */
static Expr finite_slope(Graph *graph, Operation operation, Expr slope) {
    if (operation != OP_SQRT && operation != OP_POWER) {
        return slope;
    }
    return expr_select(graph, expr_binary(graph, OP_EQUAL, slope, expr_constant(graph, INFINITY)), EXPR_ZERO, slope);
}

/* A smooth function φ of one or two operands that change by d has the remainder ½ D²φ(old + d/3)[d, d] + O(d⁴). That
 * stands in for the plain difference wherever the two agree to within the difference's rounding. */
static void expand_function(Graph *graph, Expr expr, const Expansion *operands, Expansion *result) {
    const Node node = graph->nodes[expr];
    const int first = FIRST_RESERVED_VARIABLE;
    const int arity = operation_arity(node.operation);
    Expr formal[2] = {0};
    Expr d[2] = {0};
    Expr start[2] = {0};
    Expr third[2] = {0};
    for (int i = 0; i < arity && i < 2; i++) {
        formal[i] = expr_variable(graph, first + i);
        d[i] = change(graph, operands[i]);
        start[i] = expr_subtract(graph, node.operands[i], d[i]);
        third[i] = expr_add_product(graph, start[i], expr_constant(graph, 1.0 / 3), d[i]);
    }
    const Expr function = expr_binary(graph, node.operation, formal[0], formal[1]);
    const Expr at_start = expr_substitute(graph, function, first, 2, start);
    Expr difference = expr_subtract(graph, expr, at_start);
    Expr size = expr_abs(graph, expr);
    Expr curvature = EXPR_ZERO;
    for (int i = 0; i < 2; i++) {
        const Expr partial = d[i] != EXPR_ZERO ? expr_derivative(graph, function, first + i) : EXPR_ZERO;
        const Expr slope = finite_slope(graph, node.operation, expr_substitute(graph, partial, first, 2, start));
        result->linear = expr_add_product(graph, result->linear, slope, operands[i].linear);
        result->rest = expr_add_product(graph, result->rest, slope, operands[i].rest);
        difference = expr_subtract(graph, difference, expr_multiply(graph, slope, d[i]));
        size = expr_add(graph, size, expr_abs(graph, expr_multiply(graph, slope, start[i])));
        for (int j = 0; j < 2; j++) {
            const Expr second = expr_substitute(graph, expr_derivative(graph, partial, first + j), first, 2, third);
            curvature = expr_add_product(graph, curvature, second, expr_multiply(graph, d[i], d[j]));
        }
    }
    const Expr taylor = expr_multiply(graph, expr_constant(graph, 0.5), curvature);
    const Expr rounding = expr_multiply(graph, expr_constant(graph, 16 * DBL_EPSILON), size);
    const Expr gap = expr_abs(graph, expr_subtract(graph, difference, taylor));
    const Expr agree = expr_binary(graph, OP_AT_MOST, gap, rounding);
    result->rest = expr_add(graph, result->rest, expr_select(graph, agree, taylor, difference));
}

static Expansion expand(Graph *graph, Expr expr, const Expansion operands[MAX_OPERANDS]) {
    const Node node = graph->nodes[expr];
    const Expansion a = operands[0];
    const Expansion b = operands[1];
    const Expansion c = operands[2];
    Expansion result = {.old = expr_apply(graph, node.operation, a.old, b.old, c.old)};
    if (node.operation == OP_ADD || node.operation == OP_SUBTRACT || node.operation == OP_NEGATE) {
        result.linear = expr_binary(graph, node.operation, a.linear, b.linear);
        result.rest = expr_binary(graph, node.operation, a.rest, b.rest);
    } else if (node.operation == OP_MULTIPLY) {
        expand_product(graph, a, b, &result);
    } else if (node.operation == OP_DIVIDE) {
        expand_quotient(graph, a, b, node.operands[1], &result);
    } else if (node.operation == OP_SELECT) {
        result.linear = expr_select(graph, a.old, b.linear, c.linear);
        const Expr across = expr_subtract(graph, expr_subtract(graph, expr, result.old), result.linear);
        const Expr if_true = expr_select(graph, node.operands[0], b.rest, across);
        result.rest = expr_select(graph, a.old, if_true, expr_select(graph, node.operands[0], across, c.rest));
    } else if (operation_jumps(node.operation)) {
        result.rest = expr_subtract(graph, expr, result.old);
    } else {
        expand_function(graph, expr, operands, &result);
    }
    return result;
}

Expr expr_remainder(Graph *graph, Expr expr, int first, int count, const Expr *updates) {
    const VariableSet variables = variable_range(first, count);
    int place = 0;
    const Walk walk = graph_walk(graph, &expr, 1, &place);
    Expansion *expansions = ALLOCATE(Expansion, walk.count, graph->failure);
    for (int i = 1; expansions != NULL && i < walk.count; i++) {
        const Visit visit = walk.visits[i];
        const Node node = graph->nodes[visit.expr];
        if (!expr_uses(graph, visit.expr, variables)) {
            expansions[i].old = visit.expr;
        } else if (node.operation == OP_VARIABLE) {
            const Expr update = updates[(int)node.value - first];
            expansions[i] = (Expansion){.old = expr_subtract(graph, visit.expr, update), .linear = update};
        } else {
            const int *from = visit.operands;
            const Expansion operands[] = {expansions[from[0]], expansions[from[1]], expansions[from[2]]};
            expansions[i] = expand(graph, visit.expr, operands);
        }
    }
    const Expr rest = failed(graph->failure) || expansions == NULL ? EXPR_ZERO : expansions[place].rest;
    free(expansions);
    free(walk.visits);
    return rest;
}
