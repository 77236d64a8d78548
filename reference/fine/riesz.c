#include "reference/fine/riesz.h"

#include <stddef.h>

bool riesz_solve(Riesz *riesz, const double *loads, double *z, Failure *failure) {
    if (riesz->matrix == NULL) {
        riesz->matrix = sparse_sum(1, riesz->space->mass, 1, riesz->space->laplacian, failure);
    }
    if (riesz->matrix != NULL && riesz->solver == NULL) {
        riesz->solver = spd_create(riesz->matrix, riesz->space->mesh->dimension, SPD_MANY_SOLVES, failure);
    }
    return riesz->solver != NULL && spd_solve(riesz->solver, loads, z, RIESZ_TOLERANCE, failure);
}

void riesz_release(Riesz *riesz) {
    spd_destroy(riesz->solver);
    sparse_destroy(riesz->matrix);
}
