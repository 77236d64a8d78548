#include "solver/formula/affine.h"

#include <float.h>

enum { MAX_OPENED = 64 }; /* operations, so that long sums and shared operands cost little */

static const double ROUNDING = 64 * DBL_EPSILON;

static bool add_atom(Affine *sum, Expr atom, double slope) {
    int at = 0;
    while (at < sum->count && sum->atoms[at] < atom) {
        at++;
    }
    if (at == sum->count || sum->atoms[at] != atom) {
        if (sum->count == MAX_ATOMS) {
            return false;
        }
        for (int i = sum->count++; i > at; i--) {
            sum->atoms[i] = sum->atoms[i - 1];
            sum->slopes[i] = sum->slopes[i - 1];
        }
        sum->atoms[at] = atom;
        sum->slopes[at] = 0;
    }
    sum->slopes[at] += slope;
    return true;
}

/* sum += factor expr; false if that takes too many atoms or operations. */
static bool gather(const Graph *graph, Expr expr, double factor, Affine *sum, int *opened) {
    const Operation operation = graph->nodes[expr].operation;
    const Expr a = graph->nodes[expr].operands[0];
    const Expr b = graph->nodes[expr].operands[1];
    if (++*opened > MAX_OPENED) {
        return false;
    }
    if (operation == OP_CONSTANT) {
        sum->offset += factor * expr_value(graph, expr);
        sum->offset_size += fabs(factor * expr_value(graph, expr));
        return true;
    }
    if (operation == OP_ADD || operation == OP_SUBTRACT) {
        return gather(graph, a, factor, sum, opened) &&
               gather(graph, b, operation == OP_ADD ? factor : -factor, sum, opened);
    }
    if (operation == OP_NEGATE) {
        return gather(graph, a, -factor, sum, opened);
    }
    if (operation == OP_MULTIPLY && expr_is_constant(graph, a)) {
        return gather(graph, b, factor * expr_value(graph, a), sum, opened);
    }
    if ((operation == OP_MULTIPLY || operation == OP_DIVIDE) && expr_is_constant(graph, b)) {
        return gather(graph, a, operation_value(operation, factor, expr_value(graph, b), 0), sum, opened);
    }
    return add_atom(sum, expr, factor);
}

Affine expr_affine(const Graph *graph, Expr expr) {
    Affine sum = {0};
    int opened = 0;
    return gather(graph, expr, 1, &sum, &opened) ? sum : (Affine){.count = 1, .atoms = {expr}, .slopes = {1}};
}

double affine_ratio(const Affine *a, const Affine *b) {
    if (a->count != b->count || a->count == 0) {
        return 0;
    }
    const double ratio = a->slopes[0] / b->slopes[0];
    bool fits = fabs(a->offset - ratio * b->offset) <= ROUNDING * (a->offset_size + fabs(ratio) * b->offset_size);
    for (int i = 0; i < a->count; i++) {
        fits &=
            a->atoms[i] == b->atoms[i] && fabs(a->slopes[i] - ratio * b->slopes[i]) <= ROUNDING * fabs(a->slopes[i]);
    }
    return fits && isfinite(ratio) ? ratio : 0;
}
