/* Shares out the registers of a lowered program. */
#include "solver/base/memory.h"
#include "solver/formula/lower.h"

enum { NONE = -1 };

/* Of the value of a lowered instruction. */
typedef struct {
    int last_reader;
    int held_in;
} Lifetime;

/* A register is free again after its last reader. Gives how many are needed beside the inputs. */
static int share_registers(LoweredProgram lowered, Lifetime *lives, int *free_registers) {
    for (int i = 0; i < lowered.count; i++) {
        for (int k = 0; k < lowered.items[i].reads; k++) {
            lives[lowered.items[i].r[k]].last_reader = i;
        }
    }
    int needed = 0, free_count = 0;
    for (int i = 0; i < lowered.count; i++) {
        const Lowered *item = &lowered.items[i];
        for (int k = 0; k < item->reads; k++) {
            Lifetime *read = &lives[item->r[k]];
            if (read->last_reader == i && lowered.items[item->r[k]].code != CODE_LOAD) {
                read->last_reader = NONE;
                free_registers[free_count++] = read->held_in;
            }
        }
        if (item->code != CODE_LOAD) {
            lives[i].held_in = free_count > 0 ? free_registers[--free_count] : needed++;
        }
        if (item->output != NO_OUTPUT) {
            free_registers[free_count++] = lives[i].held_in;
        }
    }
    return needed;
}

static Instruction finished(const Lowered *item, const Lifetime *lives, int out) {
    Instruction instruction = {(uint8_t)item->code,    (uint8_t)item->operation,
                               (uint8_t)item->factors, (uint8_t)item->reads,
                               (uint16_t)out,          .output = item->output};
    for (int k = 0; k < COUNT_OF(item->r) && item->reads > 0; k++) {
        instruction.r[k] = (uint16_t)lives[item->r[k < item->reads ? k : 0]].held_in;
    }
    for (int k = 0; k < COUNT_OF(item->s); k++) {
        instruction.s[k] = (uint16_t)item->s[k];
    }
    return instruction;
}

static void place_registers(Program *program, LoweredProgram lowered, Failure *failure) {
    Lifetime *lives = ALLOCATE(Lifetime, lowered.count, failure);
    program->inputs = ALLOCATE(int, lowered.count, failure);
    program->instructions = ALLOCATE(Instruction, lowered.count, failure);
    program->first_input = failed(failure) ? 0 : share_registers(lowered, lives, program->inputs);
    for (int i = 0; i < lowered.count && !failed(failure); i++) {
        if (lowered.items[i].code == CODE_LOAD) {
            lives[i].held_in = program->first_input + program->input_count;
            program->inputs[program->input_count++] = lowered.items[i].variable;
        } else {
            program->instructions[program->count++] = finished(&lowered.items[i], lives, lives[i].held_in);
        }
    }
    free(lives);
    const int needed = program->first_input + program->input_count;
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

Program *program_compile_in_place(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform,
                                  int first_overwritten) {
    Program *program = ALLOCATE(Program, 1, graph->failure);
    if (!failed(graph->failure)) {
        program->interpret = SIMD_PICK(formula_interpret);
        const LoweredProgram lowered = lower_graph(graph, outputs, output_count, uniform, first_overwritten, program);
        place_registers(program, lowered, graph->failure);
        free(lowered.items);
        fix_scalars(program, graph->failure);
    }
    if (failed(graph->failure)) {
        program_destroy(program);
        return NULL;
    }
    return program;
}

Program *program_compile(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform) {
    return program_compile_in_place(graph, outputs, output_count, uniform, NO_VARIABLE_OVERWRITTEN);
}

void program_destroy(Program *program) {
    if (program != NULL) {
        free(program->fixed);
        free(program->scalars);
        free(program->instructions);
        free(program->inputs);
        free(program);
    }
}

void program_run(const Program *program, int count, const double *const *inputs, double *const *outputs) {
    program->interpret(program, count, inputs, outputs);
}
