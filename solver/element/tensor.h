/* The conductivity M at points of a cell. */
#pragma once

#include "solver/mesh/quadrature.h"
#include "solver/problem/problem.h"

enum { MAX_TENSOR_POINTS = 32 };

typedef struct {
    Point rows[MAX_DIMENSION]; /* zero across the cell */
} Tensor;

/* Caches the last constant M, so each thread needs its own. Set the first two fields and zero the rest. */
typedef struct {
    const Problem *problem;
    const Mesh *mesh;
    const Material *uniform_material;
    Tensor uniform;
} TensorReader;

bool tensor_varies(const TensorReader *reader, int cell);

/* tensors, and unless NULL divergences Σ_i ∂_i M_ij: [count], at most MAX_TENSOR_POINTS. */
void tensor_at(const TensorReader *reader, int cell, const QuadraturePoint *points, int count, Tensor *tensors,
               Point *divergences);

/* The mean over a cell; the rule is used only where M varies. */
Tensor tensor_mean(TensorReader *reader, int cell, const Quadrature *rule);

static inline Point tensor_apply(const Tensor *tensor, Point x) {
    return (Point){{point_dot(tensor->rows[0], x), point_dot(tensor->rows[1], x), point_dot(tensor->rows[2], x)}};
}

/* Positions of points of a cell. storage: [MAX_DIMENSION][count]. */
Points cell_points(const Mesh *mesh, int cell, const QuadraturePoint *points, int count, double t, double *storage);
