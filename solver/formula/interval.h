/* Interval arithmetic: bounds on an operation's value while its operands range over intervals. The bounds hold up to
 * rounding, and leave out the points where the value is undefined. */
#pragma once

#include "solver/formula/operation.h"

#include <stdbool.h>

typedef struct {
    double low, high; /* may be infinite, but are never NaN */
} Interval;

#define WHOLE_LINE ((Interval){-INFINITY, INFINITY})

static inline Interval interval_of(double value) {
    return isnan(value) ? WHOLE_LINE : (Interval){value, value};
}

static inline bool interval_is_point(Interval a) {
    return a.low == a.high;
}

static inline bool interval_holds(Interval a, double value) {
    return a.low <= value && value <= a.high;
}

static inline double interval_width(Interval a) {
    return a.high - a.low;
}

/* The largest absolute value. */
static inline double interval_size(Interval a) {
    return -a.low > a.high ? -a.low : a.high;
}

static inline Interval interval_hull(Interval a, Interval b) {
    return (Interval){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

/* Operands beyond the arity are ignored. */
Interval interval_apply(Operation operation, Interval a, Interval b, Interval c);

/* Tighter than the product of `a` with itself. */
Interval interval_square(Interval a);
