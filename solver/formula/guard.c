#include "solver/formula/guard.h"

#include "solver/base/memory.h"
#include "solver/formula/calculus.h"
#include "solver/formula/interval.h"

/* A guard acts only where |Z| is below this. Its value is the limit to within the digits that papers print. */
static const double GUARD_WIDTH = 0.01;
static const double GUARD_TOLERANCE = 1e-3;

/* The range of an expression that is k Z + c, while Z ranges over `values`; otherwise `other`. */
static Interval narrowed(const Graph *graph, const Affine *zero, Interval values, Expr expr, Interval other) {
    Affine form = expr_affine(graph, expr);
    const double offset = form.offset;
    form.offset = zero->offset * form.slopes[0] / zero->slopes[0];
    const double k = affine_ratio(&form, zero);
    if (k == 0) {
        return other;
    }
    const Interval scaled = interval_apply(OP_MULTIPLY, values, interval_of(k), WHOLE_LINE);
    return interval_apply(OP_ADD, scaled, interval_of(offset - form.offset), WHOLE_LINE);
}

/* The range of a condition while Z ranges over `values`, and the variables are otherwise free. */
static Interval condition_range(Graph *graph, const Affine *zero, Interval values, Expr condition) {
    int place = 0;
    const Walk walk = graph_walk(graph, &condition, 1, &place);
    Interval *ranges = ALLOCATE(Interval, walk.count, graph->failure);
    for (int i = 1; ranges != NULL && i < walk.count; i++) {
        const Node node = graph->nodes[walk.visits[i].expr];
        const int *from = walk.visits[i].operands;
        if (node.operation == OP_CONSTANT) {
            ranges[i] = interval_of(node.value);
        } else if (operation_compares(node.operation)) {
            const Expr gap = expr_subtract(graph, node.operands[0], node.operands[1]);
            const Interval plain = interval_apply(OP_SUBTRACT, ranges[from[0]], ranges[from[1]], WHOLE_LINE);
            ranges[i] =
                interval_apply(node.operation, narrowed(graph, zero, values, gap, plain), interval_of(0), WHOLE_LINE);
        } else {
            const Interval plain = interval_apply(node.operation, ranges[from[0]], ranges[from[1]], ranges[from[2]]);
            ranges[i] = narrowed(graph, zero, values, walk.visits[i].expr, plain);
        }
    }
    const Interval range = ranges != NULL && !failed(graph->failure) ? ranges[place] : WHOLE_LINE;
    free(ranges);
    free(walk.visits);
    return range;
}

/* Where Z = 0 and the variables have values that are nothing special; NaN if no variable can be solved for. */
static double value_at_zero(Graph *graph, const Affine *zero, Expr expr) {
    int solved = 0;
    while (solved < zero->count && graph->nodes[zero->atoms[solved]].operation != OP_VARIABLE) {
        solved++;
    }
    if (solved == zero->count) {
        return NAN;
    }
    Expr root = expr_constant(graph, -zero->offset / zero->slopes[solved]);
    for (int i = 0; i < zero->count; i++) {
        const double slope = i != solved ? -zero->slopes[i] / zero->slopes[solved] : 0;
        root = expr_add_product(graph, root, expr_constant(graph, slope), zero->atoms[i]);
    }
    expr = expr_substitute(graph, expr, (int)graph->nodes[zero->atoms[solved]].value, 1, &root);
    Expr plain[MAX_VARIABLES] = {0};
    for (int i = 0; i < MAX_VARIABLES; i++) {
        plain[i] =
            expr_uses(graph, expr, variable_range(i, 1)) ? expr_constant(graph, 0.5 + 1 / (M_PI + i)) : EXPR_ZERO;
    }
    const Expr value = expr_substitute(graph, expr, 0, MAX_VARIABLES, plain);
    return expr_value(graph, value);
}

bool is_guard(Graph *graph, const Affine *zero, Expr conditional, int kept) {
    const Node node = graph->nodes[conditional];
    if (node.operation != OP_SELECT) {
        return false;
    }
    /* abs(a) is a conditional, whose sign the intervals can tell on each side. */
    const Interval sides[] = {{-INFINITY, -GUARD_WIDTH}, {GUARD_WIDTH, INFINITY}};
    for (int i = 0; i < COUNT_OF(sides); i++) {
        const Interval condition = condition_range(graph, zero, sides[i], node.operands[0]);
        if (kept == 1 ? interval_holds(condition, 0) : interval_size(condition) > 0) {
            return false;
        }
    }
    const double limit = value_at_zero(graph, zero, node.operands[kept]);
    return fabs(value_at_zero(graph, zero, node.operands[3 - kept]) - limit) <= GUARD_TOLERANCE * fabs(limit);
}
