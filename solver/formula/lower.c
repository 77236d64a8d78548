/* A value is kept as a polynomial that one instruction can compute, for as long as its one user can take it in. Sums
 * keep their order, and products may lose theirs. */
#include "solver/formula/lower.h"

#include "solver/base/memory.h"

/* Adding −0 changes no number, not even a zero's sign. */
enum { SCALAR_NOTHING, SCALAR_ONE, SCALAR_MINUS_ONE };

/* Where the value of a visited node is. */
typedef struct {
    int scalar;
    Lowered pending; /* a polynomial */
    int users;
} Home;

typedef struct {
    Graph *graph;
    VariableSet uniform;
    Walk walk;
    Home *homes; /* [walk.count] */
    Program *program;
    LoweredProgram lowered;
} Compiler;

static int emit(Compiler *compiler, Lowered instruction, int output) {
    LoweredProgram *lowered = &compiler->lowered;
    if (!RESERVE(lowered->items, lowered->capacity, lowered->count + 1, compiler->graph->failure)) {
        return 0;
    }
    instruction.output = output;
    lowered->items[lowered->count] = instruction;
    return lowered->count++;
}

static int emit_scalar(Compiler *compiler, ScalarStep step) {
    Program *program = compiler->program;
    if (!RESERVE(program->scalars, program->scalar_capacity, program->scalar_count + 1, compiler->graph->failure)) {
        return 0;
    }
    program->scalars[program->scalar_count] = step;
    return program->scalar_count++;
}

static int times(Compiler *compiler, int a, int b) {
    return a == SCALAR_ONE ? b : b == SCALAR_ONE ? a : emit_scalar(compiler, (ScalarStep){OP_MULTIPLY, .s = {a, b}});
}

static Lowered polynomial_of(int source) {
    return (Lowered){CODE_POLYNOMIAL, .factors = 1, .reads = 1, .r = {source}, .s = {SCALAR_ONE}};
}

static bool is_product(const Lowered *polynomial) {
    return polynomial->reads == polynomial->factors && polynomial->s[OFFSET] == SCALAR_NOTHING;
}

static bool is_multiple(const Lowered *polynomial) {
    return is_product(polynomial) && polynomial->factors == 1;
}

/* Computes it, unless it is a register already, and gives the register. */
static int settle(Compiler *compiler, Lowered *polynomial) {
    if (!is_multiple(polynomial) || polynomial->s[SCALE] != SCALAR_ONE) {
        *polynomial = polynomial_of(emit(compiler, *polynomial, NO_OUTPUT));
    }
    return polynomial->r[0];
}

static bool is_scalar(const Compiler *compiler, int place) {
    return expr_uses_only(compiler->graph, compiler->walk.visits[place].expr, compiler->uniform);
}

static Lowered value_at(const Compiler *compiler, int place) {
    const Home *home = &compiler->homes[place];
    return is_scalar(compiler, place) ? (Lowered){CODE_FILL, .s = {home->scalar}} : home->pending;
}

static int in_register(Compiler *compiler, int place) {
    return is_scalar(compiler, place) ? emit(compiler, value_at(compiler, place), NO_OUTPUT)
                                      : settle(compiler, &compiler->homes[place].pending);
}

static Lowered negated(Compiler *compiler, Lowered polynomial) {
    for (int k = 0; k < FIRST_WEIGHT + polynomial.reads - polynomial.factors; k++) {
        if (k != OFFSET || polynomial.s[k] != SCALAR_NOTHING) {
            polynomial.s[k] = times(compiler, SCALAR_MINUS_ONE, polynomial.s[k]);
        }
    }
    return polynomial;
}

/* b may be a scalar. */
static Lowered product(Compiler *compiler, Lowered a, Lowered b) {
    if (!is_product(&a) || a.factors + (b.code == CODE_POLYNOMIAL) > MAX_FACTORS) {
        settle(compiler, &a);
    }
    if (b.code == CODE_POLYNOMIAL && (!is_product(&b) || a.factors + b.factors > MAX_FACTORS)) {
        settle(compiler, &b);
    }
    a.s[SCALE] = times(compiler, a.s[SCALE], b.s[SCALE]);
    COPY(a.r + a.factors, b.r, b.factors);
    a.reads = a.factors += b.factors;
    return a;
}

/* b may be a scalar. */
static Lowered sum(Compiler *compiler, Lowered a, Lowered b) {
    if (b.code == CODE_FILL ? !is_product(&a) : a.reads - a.factors == MAX_ADDENDS) {
        settle(compiler, &a);
    }
    if (b.code == CODE_FILL) {
        a.s[OFFSET] = b.s[SCALE];
        return a;
    }
    if (is_multiple(&a) && is_multiple(&b) && a.r[0] == b.r[0] && a.s[SCALE] == b.s[SCALE]) {
        a.s[SCALE] = emit_scalar(compiler, (ScalarStep){OP_ADD, .s = {a.s[SCALE], b.s[SCALE]}});
        return a;
    }
    if (is_multiple(&a) && !is_multiple(&b)) {
        return sum(compiler, b, a);
    }
    if (!is_multiple(&b)) {
        settle(compiler, &b);
    }
    a.s[FIRST_WEIGHT + a.reads - a.factors] = b.s[SCALE];
    a.r[a.reads++] = b.r[0];
    return a;
}

/* a may be a scalar. */
static Lowered quotient(Compiler *compiler, Lowered a, Lowered b) {
    if (b.reads > 1) {
        settle(compiler, &b);
    }
    if (a.code == CODE_POLYNOMIAL && !is_multiple(&a)) {
        settle(compiler, &a);
    }
    return (Lowered){CODE_QUOTIENT, .reads = 1 + a.reads, .r = {b.r[0], a.r[0]},
                     .s = {b.s[SCALE], b.s[OFFSET], a.s[SCALE]}};
}

static Lowered lower_node(Compiler *compiler, int place) {
    const Node *node = &compiler->graph->nodes[compiler->walk.visits[place].expr];
    const int *operands = compiler->walk.visits[place].operands;
    const Lowered a = value_at(compiler, operands[0]), b = value_at(compiler, operands[1]);
    const bool swaps = a.code == CODE_FILL;
    if (node->operation == OP_VARIABLE) {
        return (Lowered){CODE_LOAD, .variable = (int)node->value};
    }
    if (node->operation == OP_NEGATE) {
        return negated(compiler, a);
    }
    if (node->operation == OP_MULTIPLY) {
        return product(compiler, swaps ? b : a, swaps ? a : b);
    }
    if (node->operation == OP_ADD || node->operation == OP_SUBTRACT) {
        const Lowered added = node->operation == OP_ADD ? b : negated(compiler, b);
        return sum(compiler, swaps ? added : a, swaps ? a : added);
    }
    if (node->operation == OP_DIVIDE && b.code != CODE_FILL) {
        return quotient(compiler, a, b);
    }
    Lowered instruction = {CODE_APPLY, node->operation, .reads = operation_arity(node->operation)};
    for (int i = 0; i < instruction.reads; i++) {
        instruction.r[i] = in_register(compiler, operands[i]);
    }
    return instruction;
}

static void lower_place(Compiler *compiler, int place) {
    Home *homes = compiler->homes, *home = &homes[place];
    const Node *node = &compiler->graph->nodes[compiler->walk.visits[place].expr];
    const int *from = compiler->walk.visits[place].operands;
    if (is_scalar(compiler, place)) {
        const ScalarStep step = {
            node->operation, {homes[from[0]].scalar, homes[from[1]].scalar, homes[from[2]].scalar}, node->value};
        home->scalar = emit_scalar(compiler, step);
        return;
    }
    home->pending = lower_node(compiler, place);
    if (home->pending.code != CODE_POLYNOMIAL || (home->users > 1 && !is_multiple(&home->pending))) {
        home->pending = polynomial_of(emit(compiler, home->pending, NO_OUTPUT));
    }
}

/* Whether it reads an input that an earlier output has overwritten by then. */
static bool reads_overwritten(const Lowered *lowered, const Lowered *value, int first_overwritten, int output) {
    bool reads = false;
    for (int k = 0; k < value->reads; k++) {
        const Lowered *source = &lowered[value->r[k]];
        reads |= source->code == CODE_LOAD && source->variable >= first_overwritten &&
                 source->variable < first_overwritten + output;
    }
    return reads;
}

static void store_in_place(Compiler *compiler, const int *places, int output_count, int first_overwritten) {
    for (int i = 0; i < output_count && !failed(compiler->graph->failure); i++) {
        const Lowered value = value_at(compiler, places[i]);
        if (reads_overwritten(compiler->lowered.items, &value, first_overwritten, i)) {
            compiler->homes[places[i]].pending = polynomial_of(emit(compiler, value, NO_OUTPUT));
        }
    }
    for (int i = 0; i < output_count; i++) {
        emit(compiler, value_at(compiler, places[i]), i);
    }
}

static void lower_all(Compiler *compiler, const int *places, int output_count, int first_overwritten) {
    for (int i = 0; i < output_count; i++) {
        compiler->homes[places[i]].users++;
    }
    for (int i = 0; i < compiler->walk.count * MAX_OPERANDS; i++) {
        compiler->homes[compiler->walk.visits[i / MAX_OPERANDS].operands[i % MAX_OPERANDS]].users++;
    }
    const double first_scalars[] = {[SCALAR_NOTHING] = -0.0, [SCALAR_ONE] = 1, [SCALAR_MINUS_ONE] = -1};
    for (int i = 0; i < COUNT_OF(first_scalars); i++) {
        emit_scalar(compiler, (ScalarStep){OP_CONSTANT, .value = first_scalars[i]});
    }
    /* An output is stored as soon as it and those before it are known, which frees its registers. */
    for (int place = 0, stored = 0; place < compiler->walk.count; place++) {
        lower_place(compiler, place);
        for (; first_overwritten == NO_VARIABLE_OVERWRITTEN && stored < output_count && places[stored] <= place;
             stored++) {
            emit(compiler, value_at(compiler, places[stored]), stored);
        }
    }
    if (first_overwritten != NO_VARIABLE_OVERWRITTEN) {
        store_in_place(compiler, places, output_count, first_overwritten);
    }
}

LoweredProgram lower_graph(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform,
                           int first_overwritten, Program *program) {
    int *places = ALLOCATE(int, output_count, graph->failure);
    Compiler compiler = {graph, uniform, graph_walk(graph, outputs, output_count, places), .program = program};
    compiler.homes = ALLOCATE(Home, compiler.walk.count, graph->failure);
    if (!failed(graph->failure)) {
        lower_all(&compiler, places, output_count, first_overwritten);
    }
    free(places);
    free(compiler.walk.visits);
    free(compiler.homes);
    return compiler.lowered;
}
