/* A vector that is quadratic in time: (1 − θ) first + θ last + θ(θ − 1) bend, with θ from 0 at `start` to 1 at `end`.
 */
#pragma once

#include "solver/highorder/kernels.h"

#include <stddef.h>

/* Times closer than this fraction of a step are one. */
#define SAME_TIME 1e-7

typedef struct {
    double start, end;
    double *first, *last;
    double *bend; /* NULL on a straight curve */
} Curve;

/* Adds sign × the curve's value at t. A curve of no length is `last`. */
static inline void sum_add_curve(Sum *sum, double sign, const Curve *curve, double t) {
    const double theta = curve->end > curve->start ? (t - curve->start) / (curve->end - curve->start) : 1;
    sum_add(sum, sign * theta, curve->last);
    if (theta != 1) {
        sum_add(sum, sign * (1 - theta), curve->first);
        if (curve->bend != NULL) {
            sum_add(sum, sign * theta * (theta - 1), curve->bend);
        }
    }
}

/* Makes the curve start where it ended. */
static inline void curve_continue(Curve *curve, double end) {
    *curve = (Curve){curve->end, end, curve->last, curve->first, curve->bend};
}
