/* The mass and stiffness matrices of P2 elements. */
#include "solver/element/quadratic.h"

#include "solver/base/memory.h"

enum {
    CONSTANT_DEGREE = 2, /* of ∇φ·∇φ */
    MASS_DEGREE = 4,
    VARYING_DEGREE = 5, /* keeps the error of integrating a varying M below that of the elements */
};

typedef struct {
    double entries[MAX_QUADRATIC][MAX_QUADRATIC];
} CellMatrix;

/* Adds to `matrix`, and `factor` times `other` to `twin`, which may be NULL. */
static void add_cell(const Quadratic *space, int cell, const CellMatrix *local, Sparse *matrix, const CellMatrix *other,
                     double factor, Sparse *twin) {
    const int *unknowns = space->unknowns + cell * space->per_cell;
    for (int i = 0; i < space->per_cell; i++) {
        for (int j = 0; j < space->per_cell; j++) {
            int entry = matrix->start[unknowns[i]];
            while (matrix->column[entry] != unknowns[j]) {
                entry++;
            }
            matrix->value[entry] += local->entries[i < j ? j : i][i < j ? i : j];
            if (twin != NULL) {
                twin->value[entry] += factor * other->entries[i][j];
            }
        }
    }
}

/* The lower triangle of (M∇φ_j, ∇φ_i) on a cell. tensors: [rule->count], or NULL for M = 1. */
static CellMatrix cell_stiffness(const Quadratic *space, const CellGeometry *geometry, const Quadrature *rule,
                                 const Tensor *tensors) {
    CellMatrix local = {0};
    for (int q = 0; q < rule->count; q++) {
        const QuadraturePoint *point = &rule->points[q];
        Point gradients[MAX_QUADRATIC];
        quadratic_gradients(space->mesh->dimension, geometry, point->barycentric, gradients);
        for (int i = 0; i < space->per_cell; i++) {
            const Point flux = point_scaled(tensors == NULL ? gradients[i] : tensor_apply(&tensors[q], gradients[i]),
                                            point->weight * geometry->measure);
            for (int j = 0; j <= i; j++) {
                local.entries[i][j] += point_dot(flux, gradients[j]);
            }
        }
    }
    return local;
}

static CellMatrix unit_mass(const Quadratic *space, const Quadrature *rule) {
    CellMatrix mass = {0};
    for (int q = 0; q < rule->count; q++) {
        double basis[MAX_QUADRATIC];
        quadratic_basis(space->mesh->dimension, rule->points[q].barycentric, basis);
        for (int i = 0; i < space->per_cell; i++) {
            for (int j = 0; j < space->per_cell; j++) {
                mass.entries[i][j] += rule->points[q].weight * (basis[i] * basis[j]);
            }
        }
    }
    return mass;
}

bool quadratic_assemble(Quadratic *space, Failure *failure) {
    const Mesh *mesh = space->mesh;
    space->mass = sparse_from_cells(space->size, mesh->cell_count, space->per_cell, space->unknowns, failure);
    space->laplacian = space->mass == NULL ? NULL : sparse_like(space->mass, failure);
    Quadrature *mass_rule = quadrature_create(mesh->dimension, MASS_DEGREE, failure);
    Quadrature *rule = quadrature_create(mesh->dimension, CONSTANT_DEGREE, failure);
    if (!failed(failure)) {
        const CellMatrix mass = unit_mass(space, mass_rule);
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
            const CellMatrix laplacian = cell_stiffness(space, &geometry, rule, NULL);
            add_cell(space, cell, &laplacian, space->laplacian, &mass, geometry.measure, space->mass);
        }
    }
    free(mass_rule);
    free(rule);
    return !failed(failure);
}

void tensors_of_cell(TensorReader *reader, int cell, const Quadrature *rule, Tensor *tensors) {
    if (tensor_varies(reader, cell)) {
        tensor_at(reader, cell, rule->points, rule->count, tensors, NULL);
        return;
    }
    const Tensor tensor = tensor_mean(reader, cell, rule);
    for (int q = 0; q < rule->count; q++) {
        tensors[q] = tensor;
    }
}

Sparse *quadratic_stiffness(const Quadratic *space, const Problem *problem, Failure *failure) {
    const Mesh *mesh = space->mesh;
    TensorReader reader = {.problem = problem, .mesh = mesh};
    Sparse *stiffness = sparse_like(space->mass, failure);
    Quadrature *constant = quadrature_create(mesh->dimension, CONSTANT_DEGREE, failure);
    Quadrature *varying = quadrature_create(mesh->dimension, VARYING_DEGREE, failure);
    for (int cell = 0; cell < mesh->cell_count && !failed(failure); cell++) {
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        const Quadrature *rule = tensor_varies(&reader, cell) ? varying : constant;
        Tensor tensors[MAX_TENSOR_POINTS];
        tensors_of_cell(&reader, cell, rule, tensors);
        const CellMatrix local = cell_stiffness(space, &geometry, rule, tensors);
        add_cell(space, cell, &local, stiffness, NULL, 0, NULL);
    }
    free(constant);
    free(varying);
    if (failed(failure)) {
        sparse_destroy(stiffness);
        return NULL;
    }
    return stiffness;
}
