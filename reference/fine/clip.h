/* The intersection of two simplices of one dimension, in one line, plane or space. */
#pragma once

#include "solver/mesh/mesh.h"

enum { MOMENTS = MAX_DIMENSION * (MAX_DIMENSION + 1) / 2 };

/* All that is needed to integrate a product of two affine functions over a region. */
typedef struct {
    double measure;
    Point centroid;
    double moments[MOMENTS]; /* ∫ (x − centroid)_i (x − centroid)_j for j ≤ i, row by row */
} Region;

typedef struct {
    int dimension, axes; /* its own, and that of the space that it lies in */
    double measure;
    Point corners[MAX_CORNERS];
    /* [corner][j] the corners' barycentric coordinates in the other simplex */
    double heights[MAX_CORNERS][MAX_CORNERS];
} Simplex;

/* The part of the simplex where no height is negative. Its measure is zero when there is none. */
Region clip_simplex(const Simplex *simplex);

/* ∫ (a·(x − centroid)) (b·(x − centroid)) over the region. */
static inline double region_covariance(const Region *region, Point a, Point b) {
    const double *m = region->moments;
    return a.x[0] * (m[0] * b.x[0] + m[1] * b.x[1] + m[3] * b.x[2]) +
           a.x[1] * (m[1] * b.x[0] + m[2] * b.x[1] + m[4] * b.x[2]) +
           a.x[2] * (m[3] * b.x[0] + m[4] * b.x[1] + m[5] * b.x[2]);
}
