/* What the compiler hands to the interpreter. A register holds a chunk of the batch; a scalar holds one value. */
#pragma once

#include "solver/base/simd.h"
#include "solver/formula/program.h"

#include <stddef.h>
#include <stdint.h>

/* Both live on the stack. Programs with many registers run in shorter chunks, down to LANES points. */
enum {
    MAX_REGISTERS = 8192,
    MAX_SCALARS = 32768,
    REGISTER_DOUBLES = MAX_REGISTERS * LANES,
    LONGEST_CHUNK = 128, /* keeps the registers of a usual model in the first-level cache */
};

enum { MAX_FACTORS = 3, MAX_ADDENDS = 2, NO_OUTPUT = -1 };
enum { SCALE, OFFSET, FIRST_WEIGHT }; /* among a polynomial's scalars */

/* r are registers and s scalars. Moving the operands costs more than the arithmetic, so one instruction does much. */
typedef enum {
    CODE_LOAD,       /* an input; before a program is finished */
    CODE_FILL,       /* s0 */
    CODE_POLYNOMIAL, /* s0 × (the first `factors` registers) + s1 + s2 × (the next) + s3 × (the next) */
    CODE_QUOTIENT,   /* s2 r1/(s0 r0 + s1); without r1 if it reads one register */
    CODE_APPLY,      /* operation(r0, r1, r2) */
} Code;

/* Narrow, since a cell model's program shares the first-level cache with its registers. */
typedef struct {
    uint8_t code, operation; /* a Code and an Operation */
    uint8_t factors, reads;  /* numbers of registers */
    uint16_t out;            /* the register that takes the result */
    uint16_t r[MAX_FACTORS + MAX_ADDENDS];
    uint16_t s[FIRST_WEIGHT + MAX_ADDENDS];
    int output; /* the output that takes it instead, or NO_OUTPUT */
} Instruction;

/* Gives the scalar of its own number: a constant, a uniform variable, or an operation on earlier scalars. */
typedef struct {
    Operation operation;
    int s[MAX_OPERANDS];
    double value;
} ScalarStep;

typedef void Interpreter(const Program *program, int count, const double *const *inputs, double *const *outputs);
SIMD_DECLARE(Interpreter, formula_interpret);

struct Program {
    Interpreter *interpret;
    int chunk; /* points; a multiple of LANES */
    int scalar_count, scalar_capacity;
    ScalarStep *scalars; /* [scalar_count], owned */
    double *fixed;       /* [scalar_count], owned: their values; NULL where they vary */
    int count;
    Instruction *instructions;    /* [count], owned */
    int first_input, input_count; /* the last registers hold inputs */
    int *inputs;                  /* [input_count], owned: their variables */
};

static inline void scalars_compute(const Program *program, const double *const *inputs, double *scalars) {
    for (int i = 0; i < program->scalar_count; i++) {
        const ScalarStep *step = &program->scalars[i];
        if (step->operation == OP_CONSTANT) {
            scalars[i] = step->value;
        } else if (step->operation != OP_VARIABLE) {
            scalars[i] =
                operation_value(step->operation, scalars[step->s[0]], scalars[step->s[1]], scalars[step->s[2]]);
        } else if (inputs != NULL) {
            scalars[i] = *inputs[(int)step->value];
        }
    }
}
