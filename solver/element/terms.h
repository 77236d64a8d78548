/* What the kernels need to know of the reaction terms of all materials together. */
#pragma once

#include "solver/problem/problem.h"

#include <float.h>

typedef struct {
    bool is_cubic;
    bool uses_time;
    bool has_branches;
    int scheme_degree;    /* of the quadrature that integrates (f, φ) and its Jacobian */
    int indicator_degree; /* of that for ‖f‖² */
} Terms;

/* The degrees are exact for polynomial terms up to degree 7. */
Terms terms_of(const Problem *problem);

/* A step takes its sources a rounding error before its end, so that a pulse that ends there acts through all of it and
 * one that starts there does not, however the two times were rounded. */
static inline double source_time(double step_end) {
    return step_end * (1 - 16 * DBL_EPSILON);
}
