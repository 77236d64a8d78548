/* The loops over the rows of a step's system. Each takes one share of the nodes. */
#pragma once

#include "solver/element/blocks.h"

typedef struct {
    const Space *space;
    double tau;
    double *jacobian;  /* [slot][fields × fields] */
    double *load;      /* of the reaction */
    double *diffusion; /* [node] K uⁿ⁻¹ − boundary flux */
    double *scales;    /* [node] times field_scales[field > 0] scales a row */
    double field_scales[2];
} Rows;

typedef struct {
    /* y = scaled Jacobian · x. */
    void (*apply)(const Rows *rows, int share, const double *x, double *y);
    /* Gives the sum of squares. */
    double (*residual)(const Rows *rows, int share, const double *increment, double *residual);
    void (*diffusion)(const Rows *rows, int share, const double *previous, const double *carry);
} RowKernels;

SIMD_DECLARE(const RowKernels, row_kernels);
