#include "solver/estimate/dual.h"

#include "solver/algebra/spd.h"
#include "solver/base/memory.h"

/* The relative error of (v, z) is the square of this. */
#define TOLERANCE 0.02

struct DualNorm {
    Sparse *matrix;
    SpdSolver *solver;
    double *z;
};

DualNorm *dual_norm_create(const Sparse *mass, const Sparse *laplacian, int dimension, Failure *failure) {
    DualNorm *norm = ALLOCATE(DualNorm, 1, failure);
    if (norm == NULL) {
        return NULL;
    }
    norm->z = ALLOCATE(double, mass->rows, failure);
    norm->matrix = sparse_sum(1, mass, 1, laplacian, failure);
    norm->solver = failed(failure) ? NULL : spd_create(norm->matrix, dimension, SPD_MANY_SOLVES, failure);
    if (norm->solver == NULL) {
        dual_norm_destroy(norm);
        return NULL;
    }
    return norm;
}

void dual_norm_destroy(DualNorm *norm) {
    if (norm != NULL) {
        spd_destroy(norm->solver);
        sparse_destroy(norm->matrix);
        free(norm->z);
        free(norm);
    }
}

double dual_norm_squared(DualNorm *norm, const double *loads, Failure *failure) {
    return spd_energy(norm->solver, loads, norm->z, TOLERANCE, failure);
}
