/* Each function that vanishes with its argument names a factor Z, such as V + 47. One pass upwards then finds, for
 * every node, node/Z where it has the factor and node × Z where it has it in a divisor, and cancels Z where the two
 * meet. */
#include "solver/formula/singular.h"

#include "solver/base/memory.h"
#include "solver/formula/affine.h"
#include "solver/formula/guard.h"
#include "solver/formula/vanishing.h"

enum { NONE = -1, MAX_MULTIPLICITY = 4, MAX_FACTOR_DEPTH = 8 };

typedef struct {
    int count, capacity;
    Affine *items;
} Factors;

typedef struct {
    Expr expr;      /* with Z cancelled */
    Expr over;      /* expr/Z, or NONE */
    Expr times;     /* expr × Z, or NONE */
    bool cancelled; /* here or in an operand */
} Reduced;

/* The factors of a product, as written. */
static void add_factors(const Graph *graph, Expr expr, int depth, Factors *factors) {
    const Affine form = expr_affine(graph, expr);
    const Node *atom = &graph->nodes[form.atoms[0]];
    const bool is_product = atom->operation == OP_MULTIPLY || atom->operation == OP_DIVIDE;
    if (form.count == 1 && form.offset == 0 && is_product && depth < MAX_FACTOR_DEPTH) {
        for (int i = 0; i < (atom->operation == OP_MULTIPLY ? 2 : 1); i++) {
            add_factors(graph, atom->operands[i], depth + 1, factors);
        }
        return;
    }
    bool is_new = form.count > 0;
    for (int i = 0; i < factors->count && is_new; i++) {
        is_new = affine_ratio(&form, &factors->items[i]) == 0;
    }
    if (is_new && RESERVE(factors->items, factors->capacity, factors->count + 1, graph->failure)) {
        factors->items[factors->count++] = form;
    }
}

static Factors find_factors(Graph *graph, const Expr *exprs, int count) {
    Factors factors = {0};
    const Walk walk = graph_walk(graph, exprs, count, NULL);
    bool divides = false;
    for (int i = 0; i < walk.count; i++) {
        const Node *node = &graph->nodes[walk.visits[i].expr];
        divides |= node->operation == OP_DIVIDE && !expr_is_constant(graph, node->operands[1]);
    }
    for (int i = 0; i < walk.count && divides; i++) {
        Vanishing vanishing;
        if (vanishing_find(graph, walk.visits[i].expr, &vanishing)) {
            add_factors(graph, vanishing.argument, 0, &factors);
        }
    }
    free(walk.visits);
    return factors;
}

static Expr apply_if_known(Graph *graph, Operation operation, Expr a, Expr b, Expr c) {
    return a != NONE && b != NONE && c != NONE ? expr_apply(graph, operation, a, b, c) : NONE;
}

/* a b or a/b with one operand replaced, whichever has a replacement. */
static Expr replace_either(Graph *graph, Operation operation, const Reduced *operands, Expr new_a, Expr new_b) {
    return new_a != NONE ? expr_binary(graph, operation, new_a, operands[1].expr)
                         : apply_if_known(graph, operation, operands[0].expr, new_b, EXPR_ZERO);
}

static Reduced reduce_product(Graph *graph, Operation operation, const Reduced *operands, Reduced result) {
    const Reduced a = operands[0];
    /* To divide by b is to multiply by 1/b, whose zeros are the poles of b. */
    const Expr b_over = operation == OP_MULTIPLY ? operands[1].over : operands[1].times;
    const Expr b_times = operation == OP_MULTIPLY ? operands[1].times : operands[1].over;
    Expr cancelled = apply_if_known(graph, operation, a.over, b_times, EXPR_ZERO);
    cancelled = cancelled != NONE ? cancelled : apply_if_known(graph, operation, a.times, b_over, EXPR_ZERO);
    if (cancelled != NONE) {
        return (Reduced){cancelled, NONE, NONE, true};
    }
    result.over = replace_either(graph, operation, operands, a.over, b_over);
    result.times = replace_either(graph, operation, operands, a.times, b_times);
    return result;
}

static Reduced reduce_operation(Graph *graph, const Affine *zero, Operation operation, const Reduced *operands) {
    const Reduced a = operands[0];
    const Reduced b = operands[1];
    const Reduced c = operands[2];
    Reduced result = {expr_apply(graph, operation, a.expr, b.expr, c.expr), NONE, NONE,
                      a.cancelled || b.cancelled || c.cancelled};
    if (operation == OP_MULTIPLY || operation == OP_DIVIDE) {
        return reduce_product(graph, operation, operands, result);
    }
    if (operation == OP_ADD || operation == OP_SUBTRACT || operation == OP_NEGATE) {
        result.over = apply_if_known(graph, operation, a.over, b.over, EXPR_ZERO);
        result.times = apply_if_known(graph, operation, a.times, b.times, EXPR_ZERO);
    } else if (operation == OP_SELECT) {
        for (int kept = 1; kept <= 2; kept++) {
            if (operands[kept].cancelled && is_guard(graph, zero, result.expr, kept)) {
                return operands[kept];
            }
        }
        result.over = apply_if_known(graph, operation, a.expr, b.over, c.over);
        result.times = apply_if_known(graph, operation, a.expr, b.times, c.times);
    }
    return result;
}

/* expr/Z for a multiple of Z, or for a product of one with anything; else NONE. */
static Expr divide_argument(Graph *graph, const Affine *zero, Expr expr, int depth) {
    const Affine form = expr_affine(graph, expr);
    const double ratio = affine_ratio(&form, zero);
    if (ratio != 0 || form.count != 1 || form.offset != 0 || depth == MAX_FACTOR_DEPTH) {
        return ratio != 0 ? expr_constant(graph, ratio) : NONE;
    }
    const Node atom = graph->nodes[form.atoms[0]];
    const int factors = atom.operation == OP_MULTIPLY ? 2 : atom.operation == OP_DIVIDE;
    for (int i = 0; i < factors; i++) {
        const Expr over = divide_argument(graph, zero, atom.operands[i], depth + 1);
        if (over != NONE) {
            const Expr product = expr_binary(graph, atom.operation, over, atom.operands[1 - i]);
            return expr_multiply(graph, expr_constant(graph, form.slopes[0]), product);
        }
    }
    return NONE;
}

static Reduced reduce(Graph *graph, const Affine *zero, Expr expr, const Reduced operands[MAX_OPERANDS]) {
    const Operation operation = graph->nodes[expr].operation;
    Reduced result = operation_arity(operation) > 0 ? reduce_operation(graph, zero, operation, operands)
                                                    : (Reduced){expr, NONE, NONE, false};
    if (result.over == NONE) {
        result.over = divide_argument(graph, zero, result.expr, MAX_FACTOR_DEPTH);
    }
    Vanishing vanishing;
    if (result.over == NONE && vanishing_find(graph, result.expr, &vanishing)) {
        const Expr over = divide_argument(graph, zero, vanishing.argument, 0);
        result.over = over != NONE ? expr_multiply(graph, over, vanishing_ratio(graph, result.expr, &vanishing)) : NONE;
    }
    return result;
}

/* Cancels Z once in every quotient. False if there was none. */
static bool cancel(Graph *graph, const Affine *zero, Expr *exprs, int count) {
    int *places = ALLOCATE(int, count, graph->failure);
    const Walk walk = graph_walk(graph, exprs, count, places);
    Reduced *reduced = ALLOCATE(Reduced, walk.count, graph->failure); /* place 0 is 0, as are 0/Z and 0 × Z */
    for (int i = 1; i < walk.count && !failed(graph->failure); i++) {
        const int *from = walk.visits[i].operands;
        const Reduced operands[] = {reduced[from[0]], reduced[from[1]], reduced[from[2]]};
        reduced[i] = reduce(graph, zero, walk.visits[i].expr, operands);
    }
    bool has_cancelled = false;
    for (int i = 0; i < count && !failed(graph->failure); i++) {
        exprs[i] = reduced[places[i]].expr;
        has_cancelled |= reduced[places[i]].cancelled;
    }
    free(reduced);
    free(walk.visits);
    free(places);
    return has_cancelled;
}

void expr_remove_singularities(Graph *graph, Expr *exprs, int count) {
    const Factors factors = find_factors(graph, exprs, count);
    for (int i = 0; i < factors.count; i++) {
        int times = 0;
        while (times < MAX_MULTIPLICITY && cancel(graph, &factors.items[i], exprs, count)) {
            times++;
        }
    }
    free(factors.items);
}
