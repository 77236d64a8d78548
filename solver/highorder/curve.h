/* A vector that is quadratic in time: (1 − θ) first + θ last + θ(θ − 1) bend, with θ from 0 at `start` to 1 at `end`.
 */
#pragma once

#include "solver/base/archive.h"
#include "solver/base/memory.h"
#include "solver/highorder/kernels.h"

/* Times closer than this fraction of a step are one. */
#define SAME_TIME 1e-7

typedef struct {
    double start, end;
    double *first, *last;
    double *bend; /* NULL on a straight curve */
} Curve;

/* Zero, and of no length. On failure too, curve_release frees what it holds. */
static inline Curve curve_create(double t, int size, bool bends, Failure *failure) {
    return (Curve){t, t, ALLOCATE(double, size, failure), ALLOCATE(double, size, failure),
                   bends ? ALLOCATE(double, size, failure) : NULL};
}

static inline void curve_release(Curve *curve) {
    free(curve->first);
    free(curve->last);
    free(curve->bend);
}

/* Of a curve that bends. */
static inline void curve_persist(Curve *curve, int size, Archive *archive) {
    ARCHIVE_VALUE(archive, curve->start);
    ARCHIVE_VALUE(archive, curve->end);
    ARCHIVE_ARRAY(archive, curve->first, size);
    ARCHIVE_ARRAY(archive, curve->last, size);
    ARCHIVE_ARRAY(archive, curve->bend, size);
}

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
