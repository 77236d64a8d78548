/* Quadrature on a simplex of dimension 0 to 3, with positive weights and interior points. */
#pragma once

#include "solver/base/failure.h"
#include "solver/base/limits.h"

typedef struct {
    double weight; /* the weights sum to 1 */
    double barycentric[MAX_CORNERS];
} QuadraturePoint;

typedef struct {
    int count;
    QuadraturePoint points[];
} Quadrature;

/* Exact for polynomials up to `degree`. In dimension 1 it is Gauss-Legendre. Release with free(). */
Quadrature *quadrature_create(int dimension, int degree, Failure *failure);
