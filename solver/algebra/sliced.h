/* A sparse matrix as the vector kernels read it: in slices of LANES rows, one row per lane.
 * Slices that are equal but for rounding share their storage, so the matrices of a regular mesh stay in the cache.
 * A symmetric matrix is applied as (A x)_i = s_i x_i + Σ_j a_ij (x_j − x_i), with s the row sums. Rounding then scales
 * with the differences of x, which is what lets Newton's updates fall to 1e-15 in H1. */
#pragma once

#include "solver/algebra/sparse.h"
#include "solver/base/simd.h"

/* The rounding of a mesh's coordinates moves what is computed from them by up to this share. */
static const double MESH_ROUNDING = 3e-13;

typedef enum { SLICED_GENERAL, SLICED_SYMMETRIC } SlicedKind;

/* A slice's values: each row's sum, 1/Σ_j |a_ij|, and then `width` entries. */
enum { SLICE_SUMS, SLICE_INVERSE_NORMS, SLICE_ENTRIES };

typedef struct {
    int base; /* indices count from this column */
    int width;
    int indices, values; /* where its own begin */
    /* Entry k of lane i is in column base + index[k] + i, so one load serves all lanes. Otherwise the column is
     * base + index[k × LANES + i]. */
    bool is_banded;
} RowSlice;

typedef struct SlicedKernels SlicedKernels;

/* All arrays are owned. */
typedef struct {
    int rows;
    int count;
    SlicedKind kind;
    RowSlice *slices; /* [count] */
    int *indices;
    Lanes *values;
    const SlicedKernels *kernels;
} Sliced;

Sliced *sliced_create(const Sparse *source, SlicedKind kind, Failure *failure);
void sliced_destroy(Sliced *matrix);

/* Each works on one share of the slices. */
struct SlicedKernels {
    /* y = A x, or y += A x, for a general matrix. */
    void (*transfer)(const Sliced *matrix, int share, const double *x, double *y, bool adds);
    /* The rest are for symmetric matrices. y = (A + diag(shift)) x, and gives x·y; `shift` may be NULL. */
    double (*apply)(const Sliced *matrix, int share, const double *shift, const double *x, double *y);
    /* y = b − A x. */
    void (*residual)(const Sliced *matrix, int share, const double *b, const double *x, double *y);
    /* y = x + weight (b − A x)/Σ_j |a_ij|. NULL stands for x = 0. */
    void (*relax)(const Sliced *matrix, int share, double weight, const double *b, const double *x, double *y);
    /* x += length × direction, residual −= length × image, and gives the residual's square. Unless `b` is NULL,
     * x starts from zero and the residual from b. */
    double (*advance)(const Sliced *matrix, int share, double length, const double *direction, const double *image,
                      const double *b, double *x, double *residual);
    /* xᵀ A x, with x read at every `stride`-th place. */
    double (*form)(const Sliced *matrix, int share, const double *x, int stride);
};

SIMD_DECLARE(const SlicedKernels, sliced_kernels);

/* xᵀ A x, for a symmetric matrix. */
double sliced_form(const Sliced *matrix, const double *x);
