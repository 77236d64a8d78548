/* The range of the computed u and w, and the rectangle that the exact solution stays in. */
#pragma once

#include "solver/march/trajectory.h"

/* w is over all states. A plain value: persist it with ARCHIVE_VALUE. */
typedef struct {
    double u_min, u_max;
    double w_min, w_max;
} Range;

/* Step 0 starts the range, and later steps widen it. */
void range_observe(Range *range, const Step *step);

/* Aliev-Panfilov's [0, 1] × [0, k(1+a)²/4]. All NaN for another model, or with a stimulus or sources. */
Range range_invariant(const Problem *problem);
