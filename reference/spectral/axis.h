/* The cosine transform along one axis of an array, between modes and midpoints. */
#pragma once

#include "reference/common/dense.h"
#include "reference/spectral/modes.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>

/* All pointers but `dense` are owned. An axis has either the matrices or the rest. */
typedef struct {
    int modes, points;
    double length;
    const DenseKernels *dense;
    double *evaluation; /* [modes][points] φ_k(x_j) */
    double *projection; /* [points][modes] the same */
    gsl_fft_real_wavetable *forward;
    gsl_fft_halfcomplex_wavetable *backward;
    gsl_fft_real_workspace *workspace;
    double *twiddles; /* [modes][2] c_k cos and c_k sin of kπ/(2·points) */
    double *line;     /* [points] */
} AxisTransform;

/* The array is [outer][the axis][inner]. */
typedef struct {
    int outer, inner;
} Lines;

/* Into a zeroed transform, which must be released even on failure. */
bool axis_init(AxisTransform *transform, const Modes *modes, int axis, int points, Failure *failure);
void axis_release(AxisTransform *transform);

void axis_evaluate(AxisTransform *transform, Lines lines, const double *coefficients, double *values);
void axis_project(AxisTransform *transform, Lines lines, const double *values, double *coefficients);
