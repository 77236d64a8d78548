/* Functions that are linear on a cell. Nodal values are read at every `stride`-th place. */
#pragma once

#include "solver/mesh/mesh.h"

static inline double linear_value(const Mesh *mesh, int cell, const double *barycentric, const double *values,
                                  long stride) {
    double sum = 0;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        sum += barycentric[corner] * values[mesh_cell(mesh, cell)[corner] * stride];
    }
    return sum;
}

/* From differences, so that a large constant leaves no rounding in it. */
static inline Point linear_gradient(const Mesh *mesh, int cell, const CellGeometry *geometry, const double *values,
                                    long stride) {
    const int *nodes = mesh_cell(mesh, cell);
    Point gradient = {{0}};
    for (int corner = 1; corner <= mesh->dimension; corner++) {
        const double rise = values[nodes[corner] * stride] - values[nodes[0] * stride];
        gradient = point_moved(gradient, rise, geometry->gradients[corner]);
    }
    return gradient;
}

/* The P1 mass matrix of a cell: ∫ λ_i λ_j = |K| (1 + δ_ij) / ((d + 1)(d + 2)). */
static inline double linear_mass(double measure, int dimension, int i, int j) {
    return (i == j ? 2 : 1) * (measure / ((dimension + 1) * (dimension + 2)));
}

/* ∫ a b over a cell, from the values at its corners. */
static inline double linear_product(double measure, int dimension, const double *a, const double *b) {
    double sum_a = 0, sum_b = 0, products = 0;
    for (int corner = 0; corner <= dimension && corner < MAX_CORNERS; corner++) {
        sum_a += a[corner];
        sum_b += b[corner];
        products += a[corner] * b[corner];
    }
    return linear_mass(measure, dimension, 0, 1) * (sum_a * sum_b + products);
}
