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
    const double *const *inputs;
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

static inline void store(const double *r0, int count, double *out) {
    int done = 0;
    for (; done + LANES <= count; done += LANES) {
#pragma omp simd
        for (int lane = 0; lane < LANES; lane++) {
            out[(long)done + lane] = r0[(long)done + lane];
        }
    }
    for (; done < count; done++) {
        out[done] = r0[done];
    }
}

/* `out` is the storage of the instruction's register, and `values` says where each register's values are. */
static inline void execute(const Instruction *instruction, const Chunk *chunk, const double *scalars,
                           const double **values, double *out) {
    const int count = chunk->count;
    if (instruction->code == CODE_LOAD) {
        values[instruction->out] = load(chunk->inputs[instruction->index] + chunk->first, count, out);
        return;
    }
    const double *r0 = values[instruction->r[0]];
    const double *r1 = values[instruction->r[1]];
    const double *r2 = values[instruction->r[2]];
    const double s0 = scalars[instruction->s[0]];
    const double s1 = scalars[instruction->s[1]];
    switch (instruction->code) {
    case CODE_STORE:
        store(r0, count, chunk->outputs[instruction->index] + chunk->first);
        return;
    case CODE_FILL:
        for (int i = 0; i < (count + LANES - 1) / LANES * LANES; i++) {
            out[i] = s0;
        }
        break;
    case CODE_AFFINE:
        FOR_POINTS(s0 * a + s1)
        break;
    case CODE_SCALED:
        FOR_POINTS(s0 * a + b)
        break;
    case CODE_PRODUCT:
        FOR_POINTS(a * b + c)
        break;
    case CODE_LESS_PRODUCT:
        FOR_POINTS(c - a * b)
        break;
    default:
        instruction->operation == OP_EXPREL ? exprel(count, r0, out) : apply(instruction->operation, count, r0, r1, r2, out);
        break;
    }
    values[instruction->out] = out;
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
    for (int first = 0; first < count; first += program->chunk) {
        const int left = count - first;
        const Chunk chunk = {left < program->chunk ? left : program->chunk, first, inputs, outputs};
        for (int i = 0; i < program->count; i++) {
            const Instruction *instruction = &program->instructions[i];
            execute(instruction, &chunk, scalars, values, registers + instruction->out * program->chunk);
        }
    }
}
