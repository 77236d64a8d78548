/* Where a model jumps with u, a step's equations may have no solution: a quadrature point is above the threshold only
 * while the model treats it as below. Newton's method then visits a few iterates in turn, whatever τ is. */
#pragma once

#include "solver/march/newton.h"

#include <math.h>
#include <stdbool.h>

enum { FIRST_CYCLING_ITERATION = 3, LONGEST_CYCLE = 8 };

/* The latest updates repeat those before them, to five digits. */
static inline bool cycle_is_closed(const NewtonHistory *history) {
    const NewtonIterate *last = &history->iterates[history->count - 1];
    for (int period = 2; period <= LONGEST_CYCLE && FIRST_CYCLING_ITERATION + 2 * period <= history->count; period++) {
        bool repeats = true;
        for (int back = 0; back < period; back++) {
            repeats &= fabs(last[-back].update - last[-back - period].update) <= 1e-5 * last[-back].update;
        }
        if (repeats) {
            return true;
        }
    }
    return false;
}

/* Its iterates lie as near each other as the step is long. Those of a step that is too long for Newton do not. */
static inline bool cycle_is_narrow(const NewtonHistory *history) {
    double least = INFINITY;
    for (int k = FIRST_CYCLING_ITERATION; k < history->count; k++) {
        least = fmin(least, history->iterates[k].update);
    }
    return least <= 2 * history->iterates[0].update;
}
