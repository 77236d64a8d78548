#include "solver/element/tensor.h"

#include <stddef.h>

Points cell_points(const Mesh *mesh, int cell, const QuadraturePoint *points, int count, double t, double *storage) {
    Points batch = {.count = count, .t = t};
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        double ends[MAX_CORNERS] = {0};
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            ends[corner] = mesh->nodes[mesh_cell(mesh, cell)[corner]].x[axis];
        }
        batch.x[axis] = storage + axis * count;
        for (int q = 0; q < count; q++) {
            const double *weights = points[q].barycentric;
            storage[axis * count + q] =
                weights[0] * ends[0] + weights[1] * ends[1] + weights[2] * ends[2] + weights[3] * ends[3];
        }
    }
    return batch;
}

bool tensor_varies(const TensorReader *reader, int cell) {
    return problem_material(reader->problem, reader->mesh->regions[cell])->varies_in_cell;
}

void tensor_at(const TensorReader *reader, int cell, const QuadraturePoint *points, int count, Tensor *tensors,
               Point *divergences) {
    const int dimension = reader->problem->dimension;
    double positions[MAX_DIMENSION * MAX_TENSOR_POINTS];
    double entries[MAX_DIMENSION * MAX_DIMENSION * MAX_TENSOR_POINTS];
    double divergence[MAX_DIMENSION * MAX_TENSOR_POINTS];
    const Points batch = cell_points(reader->mesh, cell, points, count, 0, positions);
    problem_conductivity(reader->problem, reader->mesh, cell, &batch, entries, divergences != NULL ? divergence : NULL);
    for (int q = 0; q < count; q++) {
        for (int i = 0; i < MAX_DIMENSION; i++) {
            for (int j = 0; j < MAX_DIMENSION; j++) {
                tensors[q].rows[i].x[j] = i < dimension && j < dimension ? entries[(i * dimension + j) * count + q] : 0;
            }
            if (divergences != NULL) {
                divergences[q].x[i] = i < dimension ? divergence[i * count + q] : 0;
            }
        }
    }
}

Tensor tensor_mean(TensorReader *reader, int cell, const Quadrature *rule) {
    const Material *material = problem_material(reader->problem, reader->mesh->regions[cell]);
    if (material == reader->uniform_material) {
        return reader->uniform;
    }
    Tensor mean = {0};
    if (!material->varies_in_cell) {
        tensor_at(reader, cell, &(QuadraturePoint){1, {1}}, 1, &reader->uniform, NULL);
        reader->uniform_material = reader->mesh->fibres == NULL && !mesh_is_curved(reader->mesh) ? material : NULL;
        return reader->uniform;
    }
    Tensor tensors[MAX_TENSOR_POINTS];
    tensor_at(reader, cell, rule->points, rule->count, tensors, NULL);
    for (int q = 0; q < rule->count; q++) {
        for (int i = 0; i < MAX_DIMENSION; i++) {
            for (int j = 0; j < MAX_DIMENSION; j++) {
                mean.rows[i].x[j] += rule->points[q].weight * tensors[q].rows[i].x[j];
            }
        }
    }
    return mean;
}
