#include "solver/formula/graph.h"

#include "solver/base/memory.h"

enum { LARGEST_EXPANDED_POWER = 64 };

static uint64_t value_bits(const Node *node) {
    uint64_t bits;
    memcpy(&bits, &node->value, sizeof bits);
    return bits;
}

static bool same_node(const Node *a, const Node *b) {
    return a->operation == b->operation && value_bits(a) == value_bits(b) &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

/* The bucket that holds the node, or the empty one where it belongs. */
static Expr *find_bucket(const Graph *graph, const Node *node) {
    const uint64_t golden = 0x9e3779b97f4a7c15U;
    uint64_t hash = value_bits(node) + node->operation;
    for (int i = 0; i < MAX_OPERANDS; i++) {
        hash = ((hash ^ (hash >> 32)) + (uint64_t)node->operands[i]) * golden;
    }
    const uint64_t mask = (uint64_t)graph->bucket_count - 1;
    uint64_t index = (hash >> 32) & mask;
    while (graph->buckets[index] >= 0 && !same_node(&graph->nodes[graph->buckets[index]], node)) {
        index = (index + 1) & mask;
    }
    return &graph->buckets[index];
}

static bool make_room(Graph *graph) {
    if (graph->count >= MAX_GRAPH_NODES) {
        return FAIL(graph->failure, FAILURE_INPUT, "the formulas and their derivatives need more than %d operations",
                    MAX_GRAPH_NODES);
    }
    if (!RESERVE(graph->nodes, graph->capacity, graph->count + 1, graph->failure)) {
        return false;
    }
    if (2 * graph->count < graph->bucket_count) {
        return true;
    }
    const int bucket_count = graph->bucket_count > 0 ? 4 * graph->bucket_count : 256;
    Expr *buckets = ALLOCATE(Expr, bucket_count, graph->failure);
    if (buckets == NULL) {
        return false;
    }
    free(graph->buckets);
    graph->buckets = memset(buckets, -1, (size_t)bucket_count * sizeof *buckets);
    graph->bucket_count = bucket_count;
    for (Expr expr = 0; expr < graph->count; expr++) {
        *find_bucket(graph, &graph->nodes[expr]) = expr;
    }
    return true;
}

static Expr intern(Graph *graph, Node node) {
    if (failed(graph->failure) || !make_room(graph)) {
        return EXPR_ZERO;
    }
    Expr *bucket = find_bucket(graph, &node);
    if (*bucket < 0) {
        *bucket = graph->count;
        graph->nodes[graph->count++] = node;
    }
    return *bucket;
}

Graph *graph_create(Failure *failure) {
    Graph *graph = ALLOCATE(Graph, 1, failure);
    if (graph == NULL) {
        return NULL;
    }
    graph->failure = failure;
    expr_constant(graph, 0);
    expr_constant(graph, 1);
    if (failed(failure)) {
        graph_destroy(graph);
        return NULL;
    }
    return graph;
}

void graph_destroy(Graph *graph) {
    if (graph != NULL) {
        free(graph->nodes);
        free(graph->buckets);
        free(graph);
    }
}

Expr expr_constant(Graph *graph, double value) {
    return intern(graph, (Node){.operation = OP_CONSTANT, .value = value == 0 ? 0 : value}); /* no −0 */
}

Expr expr_variable(Graph *graph, int variable) {
    return intern(graph, (Node){.operation = OP_VARIABLE, .value = variable, .uses = variable_range(variable, 1)});
}

Graph *graph_extract(const Graph *graph, Expr *roots, int root_count, Failure *failure) {
    Graph *copy = graph_create(failure);
    Expr *numbers = ALLOCATE(Expr, graph->count, failure); /* first only whether a node is needed */
    for (int i = 0; i < root_count && !failed(failure); i++) {
        numbers[roots[i]] = true;
    }
    for (Expr expr = graph->count - 1; expr > EXPR_ONE && !failed(failure); expr--) {
        for (int k = 0; k < MAX_OPERANDS && numbers[expr]; k++) {
            numbers[graph->nodes[expr].operands[k]] = true;
        }
    }
    for (Expr expr = 0; expr < graph->count && !failed(failure); expr++) {
        const Node *node = &graph->nodes[expr];
        const Expr *from = node->operands;
        numbers[expr] = !numbers[expr]                   ? EXPR_ZERO
                        : node->operation == OP_CONSTANT ? expr_constant(copy, node->value)
                        : node->operation == OP_VARIABLE
                            ? expr_variable(copy, (int)node->value)
                            : expr_apply(copy, node->operation, numbers[from[0]], numbers[from[1]], numbers[from[2]]);
    }
    for (int i = 0; i < root_count && !failed(failure); i++) {
        roots[i] = numbers[roots[i]];
    }
    free(numbers);
    if (failed(failure)) {
        graph_destroy(copy);
        return NULL;
    }
    return copy;
}

/* Products keep a polynomial recognisable, and are faster than pow. */
static Expr whole_power(Graph *graph, Expr base, int exponent) {
    if (exponent < 0) {
        return expr_divide(graph, EXPR_ONE, whole_power(graph, base, -exponent));
    }
    if (exponent == 0) {
        return EXPR_ONE;
    }
    const Expr half = whole_power(graph, base, exponent / 2);
    return expr_multiply(graph, expr_multiply(graph, half, half), exponent % 2 == 1 ? base : EXPR_ONE);
}

enum { NO_RULE = -1 };

static Expr simpler_power(Graph *graph, Expr base, Expr exponent) {
    const double value = expr_is_constant(graph, exponent) ? expr_value(graph, exponent) : NAN;
    if (fabs(value) <= LARGEST_EXPANDED_POWER && value == floor(value)) {
        return whole_power(graph, base, (int)value);
    }
    return value == 0.5 ? expr_unary(graph, OP_SQRT, base) : NO_RULE;
}

/* The operands of a sum or a product are in ascending order, so a zero or a one is the first. */
static Expr simpler(Graph *graph, Operation operation, Expr a, Expr b, Expr c) {
    switch (operation) {
    case OP_ADD:
        return a == EXPR_ZERO ? b : NO_RULE;
    case OP_SUBTRACT:
        return b == EXPR_ZERO ? a : a == EXPR_ZERO ? expr_unary(graph, OP_NEGATE, b) : NO_RULE;
    case OP_MULTIPLY:
        return a == EXPR_ZERO ? EXPR_ZERO : a == EXPR_ONE ? b : NO_RULE;
    case OP_DIVIDE:
        return a == EXPR_ZERO || b == EXPR_ONE ? a : NO_RULE;
    case OP_NEGATE:
        return graph->nodes[a].operation == OP_NEGATE ? graph->nodes[a].operands[0] : NO_RULE;
    case OP_POWER:
        return simpler_power(graph, a, b);
    case OP_SELECT:
        if (expr_is_constant(graph, a)) {
            return a != EXPR_ZERO ? b : c;
        }
        return b == c ? b : NO_RULE;
    default:
        return NO_RULE;
    }
}

Expr expr_apply(Graph *graph, Operation operation, Expr a, Expr b, Expr c) {
    if ((operation == OP_ADD || operation == OP_MULTIPLY) && a > b) {
        return expr_apply(graph, operation, b, a, c);
    }
    if (expr_is_constant(graph, a) && expr_is_constant(graph, b) && expr_is_constant(graph, c)) {
        return expr_constant(
            graph, operation_value(operation, expr_value(graph, a), expr_value(graph, b), expr_value(graph, c)));
    }
    const Expr simple = simpler(graph, operation, a, b, c);
    if (simple != NO_RULE) {
        return simple;
    }
    const Node *nodes = graph->nodes;
    const VariableSet uses = variable_union(variable_union(nodes[a].uses, nodes[b].uses), nodes[c].uses);
    return intern(graph, (Node){.operation = operation, .operands = {a, b, c}, .uses = uses});
}

Expr expr_abs(Graph *graph, Expr a) {
    const Expr is_negative = expr_binary(graph, OP_LESS, a, EXPR_ZERO);
    return expr_select(graph, is_negative, expr_unary(graph, OP_NEGATE, a), a);
}

typedef struct {
    Walk walk;
    int capacity;
    Expr *stack;
    int stack_capacity;
} Walker;

static bool walk_from(Graph *graph, Walker *walker, Expr root) {
    int depth = 0;
    for (Expr next = root; graph->nodes[root].visit != graph->visits;) {
        Node *node = &graph->nodes[next];
        Visit visit = {.expr = next};
        int met = 0;
        for (; met < operation_arity(node->operation) && graph->nodes[node->operands[met]].visit == graph->visits;
             met++) {
            visit.operands[met] = graph->nodes[node->operands[met]].place;
        }
        if (met < operation_arity(node->operation)) {
            if (!RESERVE(walker->stack, walker->stack_capacity, depth + 1, graph->failure)) {
                return false;
            }
            walker->stack[depth++] = next;
            next = node->operands[met];
            continue;
        }
        if (!RESERVE(walker->walk.visits, walker->capacity, walker->walk.count + 1, graph->failure)) {
            return false;
        }
        node->visit = graph->visits;
        node->place = walker->walk.count;
        walker->walk.visits[walker->walk.count++] = visit;
        next = depth > 0 ? walker->stack[--depth] : root;
    }
    return true;
}

Walk graph_walk(Graph *graph, const Expr *roots, int root_count, int *places) {
    Walker walker = {0};
    graph->visits++;
    bool ok = !failed(graph->failure) && walk_from(graph, &walker, EXPR_ZERO);
    for (int i = 0; ok && i < root_count; i++) {
        ok = walk_from(graph, &walker, roots[i]);
        if (places != NULL) {
            places[i] = graph->nodes[roots[i]].place;
        }
    }
    free(walker.stack);
    if (!ok) {
        free(walker.walk.visits);
        return (Walk){0};
    }
    return walker.walk;
}
