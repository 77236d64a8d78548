#include "solver/formula/interval.h"

static Interval between(double a, double b) {
    return a <= b ? (Interval){a, b} : b < a ? (Interval){b, a} : WHOLE_LINE;
}

/* An infinite end is never attained, so zero times it is zero. */
static double times(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static Interval product(Interval a, Interval b) {
    return interval_hull(between(times(a.low, b.low), times(a.low, b.high)),
                         between(times(a.high, b.low), times(a.high, b.high)));
}

static Interval quotient(Interval a, Interval b) {
    if (interval_holds(b, 0)) {
        return product(a, (Interval){b.low == 0 && b.high > 0 ? 1 / b.high : -INFINITY,
                                     b.high == 0 && b.low < 0 ? 1 / b.low : INFINITY});
    }
    return interval_hull(between(a.low / b.low, a.low / b.high), between(a.high / b.low, a.high / b.high));
}

static Interval magnitude(Interval a) {
    return (Interval){a.low > 0 ? a.low : a.high < 0 ? -a.high : 0, interval_size(a)};
}

Interval interval_square(Interval a) {
    const Interval size = magnitude(a);
    return (Interval){size.low * size.low, size.high * size.high};
}

/* Of a function that is monotone on its domain, [first, last]. */
static Interval monotone(Operation operation, Interval a, double first, double last) {
    return between(operation_value(operation, a.low < first ? first : a.low, 0, 0),
                   operation_value(operation, a.high > last ? last : a.high, 0, 0));
}

/* Whether phase + k period lies in the interval for some whole k. */
static bool meets_phase(Interval a, double phase, double period) {
    return phase + period * ceil((a.low - phase) / period) <= a.high;
}

static Interval wave(Operation operation, Interval a) {
    const double crest = operation == OP_SIN ? M_PI_2 : 0;
    const Interval ends = monotone(operation, a, -INFINITY, INFINITY);
    return (Interval){meets_phase(a, crest + M_PI, 2 * M_PI) ? -1 : ends.low,
                      meets_phase(a, crest, 2 * M_PI) ? 1 : ends.high};
}

/* A negative base has powers only with whole exponents. */
static Interval power(Interval a, Interval b) {
    if (a.low < 0 && floor(b.high) >= b.low) {
        return WHOLE_LINE;
    }
    const double low = a.low < 0 ? 0 : a.low;
    return interval_hull(between(pow(low, b.low), pow(low, b.high)), between(pow(a.high, b.low), pow(a.high, b.high)));
}

/* Away from its cut, the angle of a box is extreme at corners. */
static Interval angle(Interval y, Interval x) {
    if (x.low <= 0 && interval_holds(y, 0)) {
        return (Interval){-M_PI, M_PI};
    }
    return interval_hull(between(atan2(y.low, x.low), atan2(y.low, x.high)),
                         between(atan2(y.high, x.low), atan2(y.high, x.high)));
}

static Interval truth(bool is_certain, bool is_possible) {
    return (Interval){is_certain, is_possible};
}

Interval interval_apply(Operation operation, Interval a, Interval b, Interval c) {
    switch (operation) {
    case OP_ADD:
        return between(a.low + b.low, a.high + b.high);
    case OP_SUBTRACT:
        return between(a.low - b.high, a.high - b.low);
    case OP_MULTIPLY:
        return product(a, b);
    case OP_DIVIDE:
        return quotient(a, b);
    case OP_POWER:
        return power(a, b);
    case OP_SQRT:
    case OP_LOG:
        return monotone(operation, a, 0, INFINITY);
    case OP_LOG1P:
        return monotone(operation, a, -1, INFINITY);
    case OP_ASIN:
    case OP_ACOS:
        return monotone(operation, a, -1, 1);
    case OP_NEGATE:
    case OP_EXP:
    case OP_EXPM1:
    case OP_ATAN:
    case OP_SINH:
    case OP_TANH:
    case OP_ERF:
    case OP_FLOOR:
        return monotone(operation, a, -INFINITY, INFINITY);
    case OP_COSH:
        return monotone(operation, magnitude(a), 0, INFINITY);
    case OP_SIN:
    case OP_COS:
        return wave(operation, a);
    case OP_TAN:
        return meets_phase(a, M_PI_2, M_PI) ? WHOLE_LINE : monotone(operation, a, -INFINITY, INFINITY);
    case OP_ATAN2:
        return angle(a, b);
    case OP_LESS:
        return truth(a.high < b.low, a.low < b.high);
    case OP_AT_MOST:
        return truth(a.high <= b.low, a.low <= b.high);
    case OP_EQUAL:
        return truth(a.high <= b.low && b.high <= a.low, a.low <= b.high && b.low <= a.high);
    case OP_SELECT:
        return !interval_holds(a, 0) ? b : interval_is_point(a) ? c : interval_hull(b, c);
    default:
        return WHOLE_LINE;
    }
}
