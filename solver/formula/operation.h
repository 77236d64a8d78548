/* The primitive operations of formulas. Constant folding and the interpreter both take their meaning from here. */
#pragma once

#include <math.h>

enum { MAX_OPERANDS = 3 };

/* X(name, operands, value in terms of a, b, c) */
#define FOR_EACH_OPERATION(X)                                                                                          \
    X(OP_ADD, 2, a + b)                                                                                                \
    X(OP_SUBTRACT, 2, a - b)                                                                                           \
    X(OP_MULTIPLY, 2, (a) * (b))                                                                                       \
    X(OP_DIVIDE, 2, a / b)                                                                                             \
    X(OP_NEGATE, 1, -a)                                                                                                \
    X(OP_POWER, 2, pow(a, b))                                                                                          \
    X(OP_SQRT, 1, sqrt(a))                                                                                             \
    X(OP_EXP, 1, exp(a))                                                                                               \
    X(OP_EXPM1, 1, expm1(a))                                                                                           \
    X(OP_EXPREL, 1,                                                                                                    \
      a == 0 ? 1 : expm1(a) / a) /* this and the next are for finished formulas: they have no derivative */            \
    X(OP_NEGATIVE_PART, 1, a > 0 ? 0 : a)                                                                              \
    X(OP_LOG1P, 1, log1p(a))                                                                                           \
    X(OP_LOG, 1, log(a))                                                                                               \
    X(OP_SIN, 1, sin(a))                                                                                               \
    X(OP_COS, 1, cos(a))                                                                                               \
    X(OP_TAN, 1, tan(a))                                                                                               \
    X(OP_ASIN, 1, asin(a))                                                                                             \
    X(OP_ACOS, 1, acos(a))                                                                                             \
    X(OP_ATAN, 1, atan(a))                                                                                             \
    X(OP_ATAN2, 2, atan2(a, b))                                                                                        \
    X(OP_SINH, 1, sinh(a))                                                                                             \
    X(OP_COSH, 1, cosh(a))                                                                                             \
    X(OP_TANH, 1, tanh(a))                                                                                             \
    X(OP_ERF, 1, erf(a))                                                                                               \
    X(OP_FLOOR, 1, floor(a))                                                                                           \
    X(OP_LESS, 2, a < b ? 1.0 : 0.0)                                                                                   \
    X(OP_AT_MOST, 2, a <= b ? 1.0 : 0.0)                                                                               \
    X(OP_EQUAL, 2, a == b ? 1.0 : 0.0)                                                                                 \
    X(OP_SELECT, 3, a != 0 ? b : c)

typedef enum {
    OP_CONSTANT,
    OP_VARIABLE,
#define X(name, operands, value) name,
    FOR_EACH_OPERATION(X)
#undef X
} Operation;

static inline int operation_arity(Operation operation) {
#define X(name, operands, value) [name] = (operands),
    static const int arities[] = {FOR_EACH_OPERATION(X)};
#undef X
    return arities[operation];
}

static inline double operation_value(Operation operation, double a, double b, double c) {
    switch (operation) {
#define X(name, operands, value)                                                                                       \
    case name:                                                                                                         \
        return value;
        FOR_EACH_OPERATION(X)
#undef X
    default:
        return NAN;
    }
}

static inline int operation_compares(Operation operation) {
    return operation == OP_LESS || operation == OP_AT_MOST || operation == OP_EQUAL;
}

/* Its value is constant between jumps. */
static inline int operation_jumps(Operation operation) {
    return operation == OP_FLOOR || operation_compares(operation);
}
