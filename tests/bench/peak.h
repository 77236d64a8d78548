/* The most that one core can do. */
#pragma once

#include "solver/base/simd.h"

typedef struct {
    /* Independent chains of multiplications and additions in registers. Gives the operations done. */
    double (*arithmetic)(double *sink);
    /* a += s b, which moves 24 bytes for each item. */
    void (*stream)(long count, double *a, const double *b);
} PeakKernels;

SIMD_DECLARE(const PeakKernels, peak_kernels);
