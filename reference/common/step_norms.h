/* The norms of a run's own solution over one step. */
#pragma once

#include "solver/march/trajectory.h"

/* ‖p + θd‖² for a function that goes linearly from p to p + d. */
typedef struct {
    double pp, pd, dd;
} LinearNorm;

typedef struct {
    LinearNorm u, gradient, w; /* in L2; w sums over the states */
} StepNorms;

StepNorms step_norms(const Step *step);

static inline double linear_norm_at(LinearNorm norm, double theta) {
    return norm.pp + theta * (2 * norm.pd + theta * norm.dd);
}

/* Rounding may leave a difference of squares just below zero. Not fmax, which would hide a NaN. */
static inline double not_negative(double square) {
    return square < 0 ? 0 : square;
}

/* Over 0 ≤ θ ≤ 1. */
static inline double linear_norm_mean(LinearNorm norm) {
    return not_negative(norm.pp + norm.pd + norm.dd / 3);
}
