/* The mean of a product of cosines over a face. With X the centroid,
 *
 *     mean of Π_i cos(k_i x_i) = Σ_s G_s(k) Π_i (sin if axis i is in s, else cos)(k_i X_i),
 *
 * where s runs over the subsets of the axes and the factors G_s depend on the face's shape, not on its place. Meshes of
 * boxes have few shapes, however they are refined. */
#pragma once

#include "reference/spectral/modes.h"

enum { SUBSETS = 1 << MAX_DIMENSION };

/* The corners less the centroid, in whole units, so that equal shapes compare equal. */
typedef struct {
    int64_t corners[MAX_DIMENSION][MAX_DIMENSION];
} Shape;

/* A shape stands for its mirror images too: cosines are even, so a face may be mirrored in any plane x_i = 0.
 * `centroid` receives that of the image which has the shape. */
Shape shape_of_face(const Modes *modes, const Point *corners, Point *centroid);

int shape_compare(const Shape *a, const Shape *b);

typedef struct {
    Shape shape;
    int count;
    int subsets[SUBSETS]; /* [count] those whose factors are not zero, as bits */
    double *factors;      /* [count][modes->count], owned */
} ShapeFactors;

bool shape_factors(const Modes *modes, const Shape *shape, ShapeFactors *factors, Failure *failure);
