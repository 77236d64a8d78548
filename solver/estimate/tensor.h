/* The conductivity M at single points of a cell. */
#pragma once

#include "solver/problem/problem.h"

typedef struct {
    Point rows[MAX_DIMENSION]; /* zero beyond the dimension */
} Tensor;

static inline Tensor tensor_at(const Problem *problem, const Mesh *mesh, int cell, const double *barycentric) {
    const Point point = mesh_point(mesh, cell, barycentric);
    const Points points = {.count = 1, .x = {&point.x[0], &point.x[1], &point.x[2]}};
    double entries[MAX_DIMENSION * MAX_DIMENSION];
    problem_conductivity(problem, mesh, cell, &points, entries, NULL);
    Tensor tensor = {0};
    for (int i = 0; i < mesh->dimension; i++) {
        for (int j = 0; j < mesh->dimension; j++) {
            tensor.rows[i].x[j] = entries[i * mesh->dimension + j];
        }
    }
    return tensor;
}

static inline bool tensor_varies(const Problem *problem, const Mesh *mesh, int cell) {
    return problem_material(problem, mesh->regions[cell])->varies_in_cell;
}

static inline Point tensor_apply(const Tensor *tensor, Point vector) {
    return (Point){
        {point_dot(tensor->rows[0], vector), point_dot(tensor->rows[1], vector), point_dot(tensor->rows[2], vector)}};
}
