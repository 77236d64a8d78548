#include "solver/base/pack.h"
#include "solver/formula/instruction.h"

/* glibc has vector forms of these, accurate to 4 ulp, but declares them only under -ffast-math. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define HAS_VECTOR_FORM __attribute__((simd("notinbranch")))
HAS_VECTOR_FORM double exp(double), log(double), sin(double), cos(double), pow(double, double);
#if __GLIBC_PREREQ(2, 35)
HAS_VECTOR_FORM double tanh(double), expm1(double);
#endif
#endif

typedef struct {
    int count; /* points; the registers are padded to whole vectors */
    int first;
    double *const *outputs;
} Chunk;

/* Whole vectors only, so that every point takes the same instructions. `out` may be an operand. */
#define FOR_POINTS(value)                                                                                              \
    for (int block = 0; block < count; block += LANES) {                                                               \
        _Pragma("omp simd") for (int lane = 0; lane < LANES; lane++) {                                                 \
            const long i = (long)block + lane;                                                                         \
            __attribute__((unused)) const double a = r0[i], b = r1[i], c = r2[i];                                      \
            out[i] = (value);                                                                                          \
        }                                                                                                              \
    }

/* Below this size Taylor's polynomial of degree 6 gives (eᶻ − 1)/z to rounding, and above it the quotient does. */
#define SMALL_EXPONENT (1.0 / 32)

static inline double exprel_series(double z) {
    return 1 + z * (1.0 / 2 + z * (1.0 / 6 + z * (1.0 / 24 + z * (1.0 / 120 + z * (1.0 / 720 + z * (1.0 / 5040))))));
}

/* Most states are slow beside the step, and then no exponential is needed. */
static inline void exprel(int count, const double *r0, double *out) {
    const double *r1 = r0, *r2 = r0;
    long is_large = 0;
#pragma omp simd reduction(| : is_large)
    for (int i = 0; i < (count + LANES - 1) / LANES * LANES; i++) {
        is_large |= -(long)(fabs(r0[i]) >= SMALL_EXPONENT);
    }
    if (is_large == 0) {
        FOR_POINTS(exprel_series(a))
        return;
    }
    _Alignas(64) double quotients[LONGEST_CHUNK], series[LONGEST_CHUNK], *result = out;
    out = quotients;
    FOR_POINTS((exp(a) - 1) / a)
    out = series;
    FOR_POINTS(exprel_series(a))
    out = result;
    r1 = quotients;
    r2 = series;
    FOR_POINTS(fabs(a) >= SMALL_EXPONENT ? b : c)
}

static inline void apply(Operation operation, int count, const double *r0, const double *r1, const double *r2,
                         double *out) {
    switch (operation) {
#define X(name, operands, value)                                                                                       \
    case name:                                                                                                         \
        FOR_POINTS(value)                                                                                              \
        break;
        FOR_EACH_OPERATION(X)
#undef X
    default:
        break;
    }
}

/* Whole vectors of an input are read where they are. */
static inline const double *load(const double *input, int count, double *padded) {
    if (count % LANES == 0) {
        return input;
    }
    for (int i = 0; i < count || i % LANES != 0; i++) {
        padded[i] = input[i < count ? i : 0];
    }
    return padded;
}

SPECIALISED void polynomial(int factors, int addends, int count, const Instruction *instruction, const double *scalars,
                            const double *const *values, double *out) {
    const double *r[MAX_FACTORS + MAX_ADDENDS];
    double s[FIRST_WEIGHT + MAX_ADDENDS];
    for (int k = 0; k < factors + addends; k++) {
        r[k] = values[instruction->r[k]];
    }
    for (int k = 0; k < FIRST_WEIGHT + addends; k++) {
        s[k] = scalars[instruction->s[k]];
    }
#pragma GCC unroll 4
    for (long block = 0; block < count; block += LANES) {
#pragma GCC unroll 4
        for (long i = block; i < block + LANES; i += PACK) {
            /* NOLINTNEXTLINE(clang-analyzer-*): a product has a factor */
            Pack value = PACK_AT(*r[0], i);
            for (int k = 1; k < factors; k++) {
                /* NOLINTNEXTLINE(clang-analyzer-*): a product has a factor */
                value *= PACK_AT(*r[k], i);
            }
            value = s[SCALE] * value + s[OFFSET];
            for (int k = 0; k < addends; k++) {
                value += s[FIRST_WEIGHT + k] * PACK_AT(*r[factors + k], i);
            }
            *(Pack *)(out + i) = value;
        }
    }
}

SPECIALISED void any_polynomial(int count, const Instruction *instruction, const double *scalars,
                                const double *const *values, double *out) {
#define SHAPE(factors, addends)                                                                                        \
    case (factors)*MAX_ADDENDS + (factors) + (addends):                                                                \
        polynomial(factors, addends, count, instruction, scalars, values, out);                                        \
        break;
#define SHAPES(factors) SHAPE(factors, 0) SHAPE(factors, 1) SHAPE(factors, 2)
    switch (instruction->factors * MAX_ADDENDS + instruction->reads) { SHAPES(1) SHAPES(2) SHAPES(3) default : break; }
}

/* `values` says where each register's values are. */
SPECIALISED void compute(int count, const Instruction *instruction, const double *scalars, const double *const *values,
                         double *out) {
    if (instruction->code == CODE_POLYNOMIAL) {
        any_polynomial(count, instruction, scalars, values, out);
        return;
    }
    const double *r0 = values[instruction->r[0]], *r1 = values[instruction->r[1]], *r2 = values[instruction->r[2]];
    const double s0 = scalars[instruction->s[0]], s1 = scalars[instruction->s[1]], s2 = scalars[instruction->s[2]];
    if (instruction->code == CODE_FILL) {
        for (int i = 0; i < (count + LANES - 1) / LANES * LANES; i++) {
            out[i] = s0;
        }
    } else if (instruction->code == CODE_QUOTIENT && instruction->reads == 1) {
        FOR_POINTS(s2 / (s0 * a + s1))
    } else if (instruction->code == CODE_QUOTIENT) {
        FOR_POINTS(s2 * b / (s0 * a + s1))
    } else if (instruction->operation == OP_EXPREL) {
        exprel(count, r0, out);
    } else {
        apply((Operation)instruction->operation, count, r0, r1, r2, out);
    }
}

/* `own` is the storage of the instruction's register. */
SPECIALISED void execute(const Instruction *instruction, const Chunk *chunk, const double *scalars,
                         const double **values, double *own) {
    double *output = instruction->output != NO_OUTPUT ? chunk->outputs[instruction->output] + chunk->first : NULL;
    const bool is_direct = output != NULL && chunk->count % LANES == 0;
    compute(chunk->count, instruction, scalars, values, is_direct ? output : own);
    for (int i = 0; output != NULL && !is_direct && i < chunk->count; i++) {
        output[i] = own[i];
    }
    values[instruction->out] = own;
}

SPECIALISED void execute_all(const Program *program, Chunk chunk, const double *scalars, const double **values,
                             double *registers, long pitch) {
    for (const Instruction *instruction = program->instructions; instruction < program->instructions + program->count;
         instruction++) {
        execute(instruction, &chunk, scalars, values, registers + instruction->out * pitch);
    }
}

void SIMD_NAME(formula_interpret)(const Program *program, int count, const double *const *inputs,
                                  double *const *outputs) {
    double varying[MAX_SCALARS];
    _Alignas(64) double registers[REGISTER_DOUBLES];
    const double *values[MAX_REGISTERS];
    values[0] = registers;
    if (program->fixed == NULL) {
        scalars_compute(program, inputs, varying);
    }
    const double *scalars = program->fixed != NULL ? program->fixed : varying;
    const long pitch = count < program->chunk ? (count + LANES - 1) / LANES * LANES : program->chunk;
    for (int first = 0; first < count; first += program->chunk) {
        const int left = count - first;
        const Chunk chunk = {left < program->chunk ? left : program->chunk, first, outputs};
        for (int i = 0; i < program->input_count; i++) {
            const int place = program->first_input + i;
            values[place] = load(inputs[program->inputs[i]] + first, chunk.count, registers + place * pitch);
        }
        if (chunk.count == LONGEST_CHUNK) { /* its loops unroll */
            execute_all(program, (Chunk){LONGEST_CHUNK, first, outputs}, scalars, values, registers, LONGEST_CHUNK);
        } else {
            execute_all(program, chunk, scalars, values, registers, pitch);
        }
    }
}
