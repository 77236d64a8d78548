#include "solver/formula/regroup.h"

#include "solver/base/memory.h"

enum { DEEPEST_PRODUCT = 64 };

typedef struct {
    int users;
    int divisions; /* by it */
    Expr result;
} Regrouped;

typedef struct {
    Graph *graph;
    VariableSet special;
    Walk walk;
    Regrouped *places; /* [walk.count] */
} Regrouping;

/* constant × special × above / below */
typedef struct {
    double constant;
    Expr special, above, below;
} Factors;

static Operation operation_at(const Regrouping *work, int place) {
    return work->graph->nodes[work->walk.visits[place].expr].operation;
}

static bool is_product(const Regrouping *work, int place) {
    const Operation operation = operation_at(work, place);
    return (operation == OP_MULTIPLY || operation == OP_DIVIDE || operation == OP_NEGATE) &&
           !expr_uses_only(work->graph, work->walk.visits[place].expr, work->special);
}

static void take_factor(const Regrouping *work, int place, bool divides, Factors *factors) {
    Graph *graph = work->graph;
    const Expr factor = work->places[place].result;
    if (expr_is_constant(graph, factor)) {
        factors->constant =
            divides ? factors->constant / expr_value(graph, factor) : factors->constant * expr_value(graph, factor);
    } else if (expr_uses_only(graph, factor, work->special)) {
        factors->special = expr_binary(graph, divides ? OP_DIVIDE : OP_MULTIPLY, factors->special, factor);
    } else if (divides && work->places[place].divisions < 2) {
        factors->below = expr_multiply(graph, factors->below, factor);
    } else {
        factors->above = expr_multiply(graph, factors->above, divides ? expr_divide(graph, EXPR_ONE, factor) : factor);
    }
}

/* A product that others use too stays whole. */
static void take_product(const Regrouping *work, int place, bool divides, int depth, Factors *factors) {
    const Operation operation = operation_at(work, place);
    factors->constant *= operation == OP_NEGATE ? -1 : 1;
    for (int k = 0; k < operation_arity(operation); k++) {
        const int operand = work->walk.visits[place].operands[k];
        const bool is_below = divides != (operation == OP_DIVIDE && k == 1);
        if (is_product(work, operand) && work->places[operand].users == 1 && depth < DEEPEST_PRODUCT) {
            take_product(work, operand, is_below, depth + 1, factors);
        } else {
            take_factor(work, operand, is_below, factors);
        }
    }
}

static Expr regrouped(const Regrouping *work, int place) {
    Graph *graph = work->graph;
    const Visit *visit = &work->walk.visits[place];
    if (operation_arity(operation_at(work, place)) == 0) {
        return visit->expr;
    }
    if (!is_product(work, place)) {
        const Regrouped *places = work->places;
        return expr_apply(graph, operation_at(work, place), places[visit->operands[0]].result,
                          places[visit->operands[1]].result, places[visit->operands[2]].result);
    }
    Factors factors = {1, EXPR_ONE, EXPR_ONE, EXPR_ONE};
    take_product(work, place, false, 0, &factors);
    const Expr lead = expr_multiply(graph, expr_constant(graph, factors.constant), factors.special);
    return factors.above == EXPR_ONE ? expr_divide(graph, lead, factors.below)
                                     : expr_multiply(graph, lead, expr_divide(graph, factors.above, factors.below));
}

void expr_regroup(Graph *graph, Expr *roots, int root_count, VariableSet special) {
    int *root_places = ALLOCATE(int, root_count, graph->failure);
    Regrouping work = {graph, special, .walk = graph_walk(graph, roots, root_count, root_places)};
    work.places = ALLOCATE(Regrouped, work.walk.count, graph->failure);
    if (!failed(graph->failure)) {
        for (int i = 0; i < root_count; i++) {
            work.places[root_places[i]].users++;
        }
        for (int place = 0; place < work.walk.count; place++) {
            const int *operands = work.walk.visits[place].operands;
            for (int k = 0; k < MAX_OPERANDS; k++) {
                work.places[operands[k]].users++;
            }
            work.places[operands[1]].divisions += operation_at(&work, place) == OP_DIVIDE;
        }
        for (int place = 0; place < work.walk.count; place++) {
            work.places[place].result = regrouped(&work, place);
        }
        for (int i = 0; i < root_count; i++) {
            roots[i] = work.places[root_places[i]].result;
        }
    }
    free(work.places);
    free(work.walk.visits);
    free(root_places);
}
