/* What the compiler hands to the interpreter. A register holds a chunk of the batch; a scalar holds one value. */
#pragma once

#include "solver/base/simd.h"
#include "solver/formula/program.h"

#include <stddef.h>

/* Both live on the stack. Programs with many registers run in shorter chunks, down to LANES points. */
enum {
    MAX_REGISTERS = 8192,
    MAX_SCALARS = 32768,
    REGISTER_DOUBLES = MAX_REGISTERS * LANES,
    LONGEST_CHUNK = 128, /* keeps the registers of a usual model in the first-level cache */
};

/* r are registers and s scalars. */
typedef enum {
    CODE_LOAD,         /* out = input number `index` */
    CODE_STORE,        /* output number `index` = r0 */
    CODE_FILL,         /* out = s0 */
    CODE_AFFINE,       /* out = s0 r0 + s1 */
    CODE_SCALED,       /* out = s0 r0 + r1 */
    CODE_PRODUCT,      /* out = r0 r1 + r2 */
    CODE_LESS_PRODUCT, /* out = r2 − r0 r1 */
    CODE_APPLY,        /* out = operation(r0, r1, r2) */
} Code;

typedef struct {
    Code code;
    Operation operation;
    int index;
    int out;
    int r[MAX_OPERANDS];
    int s[2];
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
    int count, capacity;
    Instruction *instructions; /* [count], owned */
};

static inline void scalars_compute(const Program *program, const double *const *inputs, double *scalars) {
    for (int i = 0; i < program->scalar_count; i++) {
        const ScalarStep *step = &program->scalars[i];
        if (step->operation == OP_CONSTANT) {
            scalars[i] = step->value;
        } else if (step->operation != OP_VARIABLE) {
            scalars[i] = operation_value(step->operation, scalars[step->s[0]], scalars[step->s[1]], scalars[step->s[2]]);
        } else if (inputs != NULL) {
            scalars[i] = *inputs[(int)step->value];
        }
    }
}
