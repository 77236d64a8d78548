#include "solver/formula/calculus.h"

#include "solver/base/memory.h"

typedef struct {
    VariableSet variables;
    int first;
    const Expr *replacements;
    int limit;
} Question;

/* The answer for one node, from those for its operands; answers are expressions or degrees. */
typedef int Rule(Graph *graph, const Question *question, Expr expr, const int operands[MAX_OPERANDS]);

static int apply_upwards(Graph *graph, Expr root, Rule *rule, const Question *question) {
    int place = 0;
    const Walk walk = graph_walk(graph, &root, 1, &place);
    int *answers = ALLOCATE(int, walk.count, graph->failure);
    for (int i = 1; answers != NULL && i < walk.count; i++) {
        const int *from = walk.visits[i].operands;
        const int operands[] = {answers[from[0]], answers[from[1]], answers[from[2]]};
        answers[i] = rule(graph, question, walk.visits[i].expr, operands);
    }
    const int answer = failed(graph->failure) || answers == NULL ? 0 : answers[place];
    free(answers);
    free(walk.visits);
    return answer;
}

/* φ′(a), where `value` is φ(a). */
static Expr slope(Graph *graph, Operation function, Expr a, Expr value) {
    switch (function) {
    case OP_SQRT:
        return expr_divide(graph, expr_constant(graph, 0.5), value);
    case OP_EXP:
        return value;
    case OP_EXPM1:
        return expr_unary(graph, OP_EXP, a);
    case OP_LOG1P:
        return expr_divide(graph, EXPR_ONE, expr_add(graph, EXPR_ONE, a));
    case OP_LOG:
        return expr_divide(graph, EXPR_ONE, a);
    case OP_SIN:
        return expr_unary(graph, OP_COS, a);
    case OP_COS:
        return expr_unary(graph, OP_NEGATE, expr_unary(graph, OP_SIN, a));
    case OP_TAN:
        return expr_add_product(graph, EXPR_ONE, value, value);
    case OP_ASIN:
    case OP_ACOS: {
        const Expr root = expr_unary(graph, OP_SQRT, expr_subtract(graph, EXPR_ONE, expr_multiply(graph, a, a)));
        return expr_divide(graph, expr_constant(graph, function == OP_ASIN ? 1 : -1), root);
    }
    case OP_ATAN:
        return expr_divide(graph, EXPR_ONE, expr_add_product(graph, EXPR_ONE, a, a));
    case OP_SINH:
        return expr_unary(graph, OP_COSH, a);
    case OP_COSH:
        return expr_unary(graph, OP_SINH, a);
    case OP_TANH:
        return expr_subtract(graph, EXPR_ONE, expr_multiply(graph, value, value));
    case OP_ERF: {
        const Expr bell = expr_unary(graph, OP_EXP, expr_unary(graph, OP_NEGATE, expr_multiply(graph, a, a)));
        return expr_multiply(graph, expr_constant(graph, M_2_SQRTPI), bell);
    }
    default:
        return EXPR_ZERO;
    }
}

/* outer × inner. On a branch where the inner function is flat the product is zero, even if the outer one is infinitely
 * steep there, as in sqrt(max(u, 0)). */
static Expr chain(Graph *graph, Expr outer, Expr inner) {
    const Node node = graph->nodes[inner];
    if (node.operation != OP_SELECT || (node.operands[1] != EXPR_ZERO && node.operands[2] != EXPR_ZERO)) {
        return expr_multiply(graph, outer, inner);
    }
    const Expr if_true = expr_multiply(graph, outer, node.operands[1]);
    return expr_select(graph, node.operands[0], if_true, expr_multiply(graph, outer, node.operands[2]));
}

static Expr derivative_rule(Graph *graph, const Question *question, Expr expr, const Expr d[MAX_OPERANDS]) {
    const Node node = graph->nodes[expr];
    const Expr a = node.operands[0];
    const Expr b = node.operands[1];
    if (!expr_uses(graph, expr, question->variables)) {
        return EXPR_ZERO;
    }
    switch (node.operation) {
    case OP_VARIABLE:
        return EXPR_ONE;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
        return expr_binary(graph, node.operation, d[0], d[1]);
    case OP_MULTIPLY:
        return expr_add_product(graph, expr_multiply(graph, d[0], b), a, d[1]);
    case OP_DIVIDE: /* without b², which overflows long before b does */
        return expr_divide(graph, expr_subtract(graph, d[0], expr_multiply(graph, expr, d[1])), b);
    case OP_POWER: {
        const Expr lower = expr_binary(graph, OP_POWER, a, expr_subtract(graph, b, EXPR_ONE));
        const Expr by_base = chain(graph, expr_multiply(graph, b, lower), d[0]);
        return expr_add_product(graph, by_base, expr_multiply(graph, expr, expr_unary(graph, OP_LOG, a)), d[1]);
    }
    case OP_ATAN2: {
        const Expr forward = expr_multiply(graph, b, d[0]);
        const Expr turn = expr_subtract(graph, forward, expr_multiply(graph, a, d[1]));
        return expr_divide(graph, turn, expr_add_product(graph, expr_multiply(graph, a, a), b, b));
    }
    case OP_SELECT:
        return expr_select(graph, a, d[1], d[2]);
    default:
        return chain(graph, slope(graph, node.operation, a, expr), d[0]);
    }
}

Expr expr_derivative(Graph *graph, Expr expr, int variable) {
    const Question question = {.variables = variable_range(variable, 1)};
    return expr_uses(graph, expr, question.variables) ? apply_upwards(graph, expr, derivative_rule, &question)
                                                      : EXPR_ZERO;
}

static Expr substitution_rule(Graph *graph, const Question *question, Expr expr, const Expr operands[MAX_OPERANDS]) {
    const Node node = graph->nodes[expr];
    if (!expr_uses(graph, expr, question->variables)) {
        return expr;
    }
    if (node.operation == OP_VARIABLE) {
        return question->replacements[(int)node.value - question->first];
    }
    return expr_apply(graph, node.operation, operands[0], operands[1], operands[2]);
}

Expr expr_substitute(Graph *graph, Expr expr, int first, int count, const Expr *replacements) {
    const Question question = {.variables = variable_range(first, count), .first = first, .replacements = replacements};
    return apply_upwards(graph, expr, substitution_rule, &question);
}

static int larger(int a, int b) {
    return a > b ? a : b;
}

/* limit + 1 stands for every higher degree, and for none. */
static int degree_rule(Graph *graph, const Question *question, Expr expr, const int degrees[MAX_OPERANDS]) {
    const Node *node = &graph->nodes[expr];
    const int beyond = question->limit + 1;
    if (!expr_uses(graph, expr, question->variables)) {
        return 0;
    }
    switch (node->operation) {
    case OP_VARIABLE:
        return 1;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
        return larger(degrees[0], degrees[1]);
    case OP_MULTIPLY:
        return degrees[0] + degrees[1] < beyond ? degrees[0] + degrees[1] : beyond;
    case OP_DIVIDE:
        return degrees[1] == 0 ? degrees[0] : beyond;
    case OP_SELECT:
        return degrees[0] == 0 ? larger(degrees[1], degrees[2]) : beyond;
    default:
        return beyond;
    }
}

int expr_degree(Graph *graph, Expr expr, VariableSet variables, int limit) {
    const int degree = apply_upwards(graph, expr, degree_rule, &(Question){.variables = variables, .limit = limit});
    return degree <= limit ? degree : NOT_POLYNOMIAL;
}
