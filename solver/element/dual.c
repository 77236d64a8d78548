#include "solver/element/dual.h"

#include "solver/base/memory.h"

static bool prepare(DualNorm *norm, Failure *failure) {
    if (norm->matrix == NULL) {
        norm->matrix = sparse_sum(1, norm->mass, 1, norm->laplacian, failure);
    }
    if (norm->matrix != NULL && norm->solver == NULL) {
        norm->solver = norm->quadratic != NULL ? quadratic_solver(norm->quadratic, norm->matrix, NULL, failure)
                                               : spd_create(norm->matrix, norm->dimension, SPD_MANY_SOLVES, failure);
    }
    return norm->solver != NULL;
}

bool dual_norm_solve(DualNorm *norm, const double *loads, double *z, double tolerance, Failure *failure) {
    return prepare(norm, failure) && spd_solve(norm->solver, loads, z, tolerance, failure);
}

double dual_norm_squared(DualNorm *norm, const double *loads, double tolerance, Failure *failure) {
    norm->work = norm->work != NULL ? norm->work : ALLOCATE(double, norm->mass->rows, failure);
    return norm->work != NULL && prepare(norm, failure)
               ? spd_energy(norm->solver, loads, norm->work, tolerance, failure)
               : 0;
}

void dual_norm_release(DualNorm *norm) {
    spd_destroy(norm->solver);
    sparse_destroy(norm->matrix);
    free(norm->work);
    *norm = (DualNorm){0};
}
