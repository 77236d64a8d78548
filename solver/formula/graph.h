/* Expressions as a graph in which equal subexpressions are one node and constants are folded.
 * A failure while building is sticky: it is recorded in the graph's Failure and the result is EXPR_ZERO, so build a
 * whole expression and test failed() once. */
#pragma once

#include "solver/base/failure.h"
#include "solver/formula/operation.h"
#include "solver/formula/variable_set.h"

enum { MAX_GRAPH_NODES = 4000000 };

typedef int Expr; /* an index into the graph's nodes; operands come before their users */
enum { EXPR_ZERO, EXPR_ONE };

typedef struct {
    Operation operation;
    Expr operands[MAX_OPERANDS]; /* EXPR_ZERO beyond the arity */
    double value;                /* a constant's, or a variable's number */
    VariableSet uses;
    int visit; /* the last walk that met it */
    int place; /* in that walk */
} Node;

typedef struct {
    Failure *failure; /* not owned */
    int count, capacity;
    Node *nodes; /* [count], owned; moves as the graph grows */
    int bucket_count;
    Expr *buckets; /* [bucket_count], owned: open addressing, −1 where empty */
    int visits;
} Graph;

/* `failure` must outlive the graph. */
Graph *graph_create(Failure *failure);
void graph_destroy(Graph *graph);

/* A new graph of the roots alone, which are replaced by their numbers in it. It only reads the old one. */
Graph *graph_extract(const Graph *graph, Expr *roots, int root_count, Failure *failure);

Expr expr_constant(Graph *graph, double value);
Expr expr_variable(Graph *graph, int variable);

/* Operands beyond the operation's arity must be EXPR_ZERO. */
Expr expr_apply(Graph *graph, Operation operation, Expr a, Expr b, Expr c);

static inline Expr expr_unary(Graph *graph, Operation operation, Expr a) {
    return expr_apply(graph, operation, a, EXPR_ZERO, EXPR_ZERO);
}

static inline Expr expr_binary(Graph *graph, Operation operation, Expr a, Expr b) {
    return expr_apply(graph, operation, a, b, EXPR_ZERO);
}

static inline Expr expr_add(Graph *graph, Expr a, Expr b) {
    return expr_binary(graph, OP_ADD, a, b);
}

static inline Expr expr_subtract(Graph *graph, Expr a, Expr b) {
    return expr_binary(graph, OP_SUBTRACT, a, b);
}

static inline Expr expr_multiply(Graph *graph, Expr a, Expr b) {
    return expr_binary(graph, OP_MULTIPLY, a, b);
}

static inline Expr expr_divide(Graph *graph, Expr a, Expr b) {
    return expr_binary(graph, OP_DIVIDE, a, b);
}

/* sum + a b */
static inline Expr expr_add_product(Graph *graph, Expr sum, Expr a, Expr b) {
    return expr_add(graph, sum, expr_multiply(graph, a, b));
}

static inline Expr expr_select(Graph *graph, Expr condition, Expr if_true, Expr if_false) {
    return expr_apply(graph, OP_SELECT, condition, if_true, if_false);
}

Expr expr_abs(Graph *graph, Expr a);

/* Any of them. */
static inline bool expr_uses(const Graph *graph, Expr expr, VariableSet variables) {
    return variables_meet(graph->nodes[expr].uses, variables);
}

/* No others; true of a constant. */
static inline bool expr_uses_only(const Graph *graph, Expr expr, VariableSet variables) {
    return !expr_uses(graph, expr, variable_complement(variables));
}

static inline bool expr_is_constant(const Graph *graph, Expr expr) {
    return graph->nodes[expr].operation == OP_CONSTANT;
}

/* Of a constant. */
static inline double expr_value(const Graph *graph, Expr expr) {
    return graph->nodes[expr].value;
}

/* A node that some roots depend on, with its operands' places in the same walk. */
typedef struct {
    Expr expr;
    int operands[MAX_OPERANDS];
} Visit;

/* Place 0 is EXPR_ZERO, and operands come before their users. Release `visits` with free(); it is NULL on failure. */
typedef struct {
    int count;
    Visit *visits;
} Walk;

/* It needs no recursion, so sums may be long. `places`, unless NULL, receives the place of each root. */
Walk graph_walk(Graph *graph, const Expr *roots, int root_count, int *places);
