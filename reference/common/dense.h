/* Products of dense matrices. Each entry is summed in order of depth, so no result depends on the number of threads. */
#pragma once

#include "solver/base/simd.h"

#include <stdbool.h>

/* c[i][j] (+)= Σ_p a[i][p] b[p][j]. */
typedef struct {
    int rows, columns, depth;
    const double *a; /* a[i][p] is a[i·a_row_stride + p·a_depth_stride] */
    long a_row_stride, a_depth_stride;
    const double *b; /* row p starts at b + p·b_stride */
    long b_stride;
    const int *b_rows; /* [depth] the rows of b to take in place of 0, 1, ...; or NULL */
    double *c;
    long c_stride;
    bool adds; /* to what c holds */
} Product;

/* dots[2r] = (row r, x) and dots[2r + 1] = (row r, y), for rows that lie one after another. */
typedef struct {
    int rows, length;
    const double *matrix, *x, *y;
    double *dots;
} DotPairs;

typedef struct {
    void (*multiply)(const Product *product);
    void (*dot_pairs)(const DotPairs *pairs);
    double (*largest)(int count, const double *x); /* the largest magnitude */
} DenseKernels;

SIMD_DECLARE(const DenseKernels, dense_kernels);
