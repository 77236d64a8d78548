/* A vector that is quadratic in time: (1 − θ) first + θ last + θ(θ − 1) bend, with θ from 0 at `start` to 1 at `end`.
 */
#pragma once

#include "solver/transport/kernels.h"

#include <stddef.h>

/* Times closer than this fraction of a step are one. */
#define SAME_TIME 1e-7

typedef struct {
    double start, end;
    double *first, *last;
    double *bend; /* NULL on a straight path */
} Path;

/* Adds sign × the path's value at t. A path of no length is `last`. */
static inline void sum_add_path(Sum *sum, double sign, const Path *path, double t) {
    const double theta = path->end > path->start ? (t - path->start) / (path->end - path->start) : 1;
    sum_add(sum, sign * theta, path->last);
    if (theta != 1) {
        sum_add(sum, sign * (1 - theta), path->first);
        if (path->bend != NULL) {
            sum_add(sum, sign * theta * (theta - 1), path->bend);
        }
    }
}

/* Makes the path start where it ended. */
static inline void path_continue(Path *path, double end) {
    *path = (Path){path->end, end, path->last, path->first, path->bend};
}
