/* Lowers a graph to instructions, fusing a product into the one sum or difference that uses it, and then shares out
 * registers. Until then a register is named by the number of the instruction that writes it. */
#include "solver/base/memory.h"
#include "solver/formula/instruction.h"

enum { NONE = -1 };
enum { SCALAR_ZERO, SCALAR_ONE, SCALAR_MINUS_ONE };

/* Where the value of a visited node is. */
typedef struct {
    int scalar;
    int vector;
    int users;
    bool is_fused; /* a product that its user computes */
} Home;

typedef struct {
    Graph *graph;
    VariableSet uniform;
    bool stores_last;
    Walk walk;
    Home *homes; /* [walk.count] */
    Program *program;
} Compiler;

static int emit(Compiler *compiler, Instruction instruction) {
    Program *program = compiler->program;
    if (!RESERVE(program->instructions, program->capacity, program->count + 1, compiler->graph->failure)) {
        return 0;
    }
    program->instructions[program->count] = instruction;
    return program->count++;
}

static int emit_scalar(Compiler *compiler, ScalarStep step) {
    Program *program = compiler->program;
    if (!RESERVE(program->scalars, program->scalar_capacity, program->scalar_count + 1, compiler->graph->failure)) {
        return 0;
    }
    program->scalars[program->scalar_count] = step;
    return program->scalar_count++;
}

static const Node *node_at(const Compiler *compiler, int place) {
    return &compiler->graph->nodes[compiler->walk.visits[place].expr];
}

static bool is_scalar(const Compiler *compiler, int place) {
    return expr_uses_only(compiler->graph, compiler->walk.visits[place].expr, compiler->uniform);
}

static int in_register(Compiler *compiler, int place) {
    const Home *home = &compiler->homes[place];
    return is_scalar(compiler, place) ? emit(compiler, (Instruction){CODE_FILL, .s = {home->scalar}}) : home->vector;
}

/* One term of a sum, as factor × vector, where the factor is a scalar or a register. */
typedef struct {
    int vector;
    int factor;
    bool factor_is_scalar;
} Term;

static Term product_term(const Compiler *compiler, int place) {
    const int *operands = compiler->walk.visits[place].operands;
    const int swapped = is_scalar(compiler, operands[0]);
    const Home *factor = &compiler->homes[operands[1 - swapped]];
    const bool factor_is_scalar = is_scalar(compiler, operands[1 - swapped]);
    return (Term){compiler->homes[operands[swapped]].vector, factor_is_scalar ? factor->scalar : factor->vector,
                  factor_is_scalar};
}

/* term + the node at `place` */
static Instruction add_term(Compiler *compiler, Term term, int place) {
    if (!term.factor_is_scalar) {
        return (Instruction){CODE_PRODUCT, .r = {term.vector, term.factor, in_register(compiler, place)}};
    }
    const Home *addend = &compiler->homes[place];
    return is_scalar(compiler, place)
               ? (Instruction){CODE_AFFINE, .r = {term.vector}, .s = {term.factor, addend->scalar}}
               : (Instruction){CODE_SCALED, .r = {term.vector, addend->vector}, .s = {term.factor}};
}

static int negated(Compiler *compiler, int scalar) {
    return emit_scalar(compiler, (ScalarStep){OP_NEGATE, .s = {scalar}});
}

/* the node at `place` − term */
static Instruction subtract_term(Compiler *compiler, Term term, int place) {
    return term.factor_is_scalar
               ? add_term(compiler, (Term){term.vector, negated(compiler, term.factor), true}, place)
               : (Instruction){CODE_LESS_PRODUCT, .r = {term.vector, term.factor, in_register(compiler, place)}};
}

static Instruction lower(Compiler *compiler, int place) {
    const Node *node = node_at(compiler, place);
    const int *operands = compiler->walk.visits[place].operands;
    const Home *homes = compiler->homes;
    if (node->operation == OP_VARIABLE) {
        return (Instruction){CODE_LOAD, .index = (int)node->value};
    }
    const int first_is_scalar = is_scalar(compiler, operands[0]);
    const int vector = homes[operands[first_is_scalar]].vector;
    const int other = operands[1 - first_is_scalar];
    if (node->operation == OP_SUBTRACT && homes[operands[1]].is_fused) {
        return subtract_term(compiler, product_term(compiler, operands[1]), operands[0]);
    }
    for (int i = 0; i < 2; i++) {
        if (homes[operands[i]].is_fused) {
            return add_term(compiler, product_term(compiler, operands[i]), operands[1 - i]);
        }
    }
    if (is_scalar(compiler, other)) {
        if (node->operation == OP_MULTIPLY) {
            return add_term(compiler, product_term(compiler, place), 0);
        }
        if (node->operation == OP_ADD || (node->operation == OP_SUBTRACT && first_is_scalar)) {
            const int sign = node->operation == OP_ADD ? SCALAR_ONE : SCALAR_MINUS_ONE;
            return add_term(compiler, (Term){vector, sign, true}, other);
        }
        if (node->operation == OP_SUBTRACT) {
            return (Instruction){CODE_AFFINE, .r = {vector}, .s = {SCALAR_ONE, negated(compiler, homes[other].scalar)}};
        }
    }
    Instruction instruction = {CODE_APPLY, .operation = node->operation};
    for (int i = 0; i < operation_arity(node->operation); i++) {
        instruction.r[i] = in_register(compiler, operands[i]);
    }
    return instruction;
}

static void choose_fusions(Compiler *compiler) {
    Home *homes = compiler->homes;
    for (int place = 0; place < compiler->walk.count; place++) {
        for (int i = 0; i < MAX_OPERANDS; i++) {
            homes[compiler->walk.visits[place].operands[i]].users++;
        }
    }
    for (int place = 0; place < compiler->walk.count; place++) {
        const int *operands = compiler->walk.visits[place].operands;
        const Operation operation = node_at(compiler, place)->operation;
        const int first_fusable = operation == OP_ADD ? 0 : operation == OP_SUBTRACT ? 1 : 2;
        for (int i = 1; i >= first_fusable; i--) {
            if (node_at(compiler, operands[i])->operation == OP_MULTIPLY && homes[operands[i]].users == 1 &&
                !is_scalar(compiler, operands[i])) {
                homes[operands[i]].is_fused = true;
                break;
            }
        }
    }
}

static void lower_all(Compiler *compiler, const int *places, int output_count) {
    Home *homes = compiler->homes;
    for (int i = 0; i < output_count; i++) {
        homes[places[i]].users++;
    }
    choose_fusions(compiler);
    const double first_scalars[] = {[SCALAR_ZERO] = 0, [SCALAR_ONE] = 1, [SCALAR_MINUS_ONE] = -1};
    for (int i = 0; i < COUNT_OF(first_scalars); i++) {
        emit_scalar(compiler, (ScalarStep){OP_CONSTANT, .value = first_scalars[i]});
    }
    /* An output is stored as soon as it and those before it are known, which frees its register. */
    for (int place = 0, stored = 0; place < compiler->walk.count; place++) {
        const Node *node = node_at(compiler, place);
        const int *from = compiler->walk.visits[place].operands;
        if (place > 0 && is_scalar(compiler, place)) {
            const ScalarStep step = {
                node->operation, {homes[from[0]].scalar, homes[from[1]].scalar, homes[from[2]].scalar}, node->value};
            homes[place].scalar = emit_scalar(compiler, step);
        } else if (place > 0 && !homes[place].is_fused) {
            homes[place].vector = emit(compiler, lower(compiler, place));
        }
        for (; stored < output_count && (compiler->stores_last ? place + 1 == compiler->walk.count : places[stored] <= place); stored++) {
            emit(compiler, (Instruction){CODE_STORE, .index = stored, .r = {in_register(compiler, places[stored])}});
        }
    }
}

static int registers_read(const Instruction *instruction) {
    static const int counts[] = {
        [CODE_STORE] = 1, [CODE_AFFINE] = 1, [CODE_SCALED] = 2, [CODE_PRODUCT] = 3, [CODE_LESS_PRODUCT] = 3};
    return instruction->code == CODE_APPLY ? operation_arity(instruction->operation) : counts[instruction->code];
}

/* A register is free again after its last reader. Gives how many are needed. */
static int number_registers(Program *program, int *last_reader, int *free_registers) {
    Instruction *instructions = program->instructions;
    for (int i = 0; i < program->count; i++) {
        for (int k = 0; k < registers_read(&instructions[i]); k++) {
            last_reader[instructions[i].r[k]] = i;
        }
    }
    int needed = 0;
    int free_count = 0;
    for (int i = 0; i < program->count; i++) {
        Instruction *instruction = &instructions[i];
        for (int k = 0; k < registers_read(instruction); k++) {
            const int writer = instruction->r[k];
            instruction->r[k] = instructions[writer].out;
            if (last_reader[writer] == i) {
                last_reader[writer] = NONE;
                free_registers[free_count++] = instructions[writer].out;
            }
        }
        for (int k = registers_read(instruction); k < MAX_OPERANDS; k++) {
            instruction->r[k] = instruction->r[0];
        }
        if (instruction->code != CODE_STORE) {
            instruction->out = free_count > 0 ? free_registers[--free_count] : needed++;
        }
    }
    return needed;
}

static void place_registers(Program *program, Failure *failure) {
    int *work = failed(failure) ? NULL : ALLOCATE(int, 2 * program->count, failure);
    if (work == NULL) {
        return;
    }
    const int needed = number_registers(program, work, work + program->count);
    free(work);
    if (needed > MAX_REGISTERS || program->scalar_count > MAX_SCALARS) {
        failure_record(failure, FAILURE_INPUT,
                       "the formulas are too large: with their derivatives they hold %d values at once and %d "
                       "constants, where the limits are %d and %d",
                       needed, program->scalar_count, MAX_REGISTERS, MAX_SCALARS);
        return;
    }
    program->chunk = needed * LONGEST_CHUNK <= REGISTER_DOUBLES ? LONGEST_CHUNK : MAX_REGISTERS / needed * LANES;
}

/* Without a uniform variable they are computed once, now. */
static void fix_scalars(Program *program, Failure *failure) {
    for (int i = 0; i < program->scalar_count; i++) {
        if (program->scalars[i].operation == OP_VARIABLE) {
            return;
        }
    }
    program->fixed = failed(failure) ? NULL : ALLOCATE(double, program->scalar_count, failure);
    if (program->fixed != NULL) {
        scalars_compute(program, NULL, program->fixed);
    }
}

static Program *compile(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform, bool stores_last) {
    Failure *failure = graph->failure;
    int *places = ALLOCATE(int, output_count, failure);
    Compiler compiler = {graph, uniform, stores_last, .walk = graph_walk(graph, outputs, output_count, places)};
    compiler.homes = ALLOCATE(Home, compiler.walk.count, failure);
    compiler.program = ALLOCATE(Program, 1, failure);
    if (!failed(failure)) {
        compiler.program->interpret = SIMD_PICK(formula_interpret);
        lower_all(&compiler, places, output_count);
        place_registers(compiler.program, failure);
        fix_scalars(compiler.program, failure);
    }
    free(places);
    free(compiler.walk.visits);
    free(compiler.homes);
    if (failed(failure)) {
        program_destroy(compiler.program);
        return NULL;
    }
    return compiler.program;
}

Program *program_compile(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform) {
    return compile(graph, outputs, output_count, uniform, false);
}

Program *program_compile_in_place(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform) {
    return compile(graph, outputs, output_count, uniform, true);
}

void program_destroy(Program *program) {
    if (program != NULL) {
        free(program->fixed);
        free(program->scalars);
        free(program->instructions);
        free(program);
    }
}

void program_run(const Program *program, int count, const double *const *inputs, double *const *outputs) {
    program->interpret(program, count, inputs, outputs);
}
