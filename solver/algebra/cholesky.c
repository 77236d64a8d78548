#include "solver/algebra/cholesky.h"

#include "solver/base/memory.h"

#include <cholmod.h>

struct Cholesky {
    cholmod_common common;
    cholmod_factor *factor; /* P A Pᵀ = L D Lᵀ by columns, each opening with its entry of D */
    double *work;           /* [rows] */
};

void cholesky_destroy(Cholesky *cholesky) {
    if (cholesky == NULL) {
        return;
    }
    cholmod_free_factor(&cholesky->factor, &cholesky->common);
    cholmod_finish(&cholesky->common);
    free(cholesky->work);
    free(cholesky);
}

Cholesky *cholesky_create(const Sparse *matrix, Failure *failure) {
    Cholesky *cholesky = ALLOCATE(Cholesky, 1, failure);
    if (cholesky == NULL) {
        return NULL;
    }
    cholmod_common *common = &cholesky->common;
    cholmod_start(common);
    common->print = 0;
    common->supernodal = CHOLMOD_SIMPLICIAL; /* no BLAS, whose bits depend on its threads and the processor */
    common->grow2 = 0;
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_AMD;
    const size_t rows = (size_t)matrix->rows;
    cholmod_sparse view = {.nrow = rows,
                           .ncol = rows,
                           .nzmax = (size_t)matrix->start[rows],
                           .p = matrix->start,
                           .i = matrix->column,
                           .x = matrix->value,
                           .stype = 1,
                           .itype = CHOLMOD_INT,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE,
                           .sorted = 1,
                           .packed = 1};
    cholesky->work = ALLOCATE(double, rows, failure);
    cholesky->factor = cholmod_analyze(&view, common);
    if (cholesky->factor == NULL || !cholmod_factorize(&view, cholesky->factor, common)) {
        failure_record(failure, FAILURE_MACHINE, "out of memory for the Cholesky factor of %zu rows", rows);
    } else if (common->status == CHOLMOD_NOT_POSDEF) {
        failure_record(failure, FAILURE_COMPUTE, "a matrix of %zu rows is singular to working precision", rows);
    }
    if (failed(failure)) {
        cholesky_destroy(cholesky);
        return NULL;
    }
    return cholesky;
}

/* work = L⁻¹ P b. cholmod_solve allocates on every call, so it can fail, and a preconditioner must not. */
static void solve_forwards(Cholesky *cholesky, const double *b) {
    const int rows = (int)cholesky->factor->n;
    const int *order = cholesky->factor->Perm, *start = cholesky->factor->p;
    const int *length = cholesky->factor->nz, *row = cholesky->factor->i;
    const double *value = cholesky->factor->x;
    double *y = cholesky->work;
    for (int j = 0; j < rows; j++) {
        y[j] = b[order[j]];
    }
    for (int j = 0; j < rows; j++) {
        const double known = y[j];
        const int end = start[j] + length[j];
#pragma GCC unroll 4
        for (int entry = start[j] + 1; entry < end; entry++) {
            y[row[entry]] -= value[entry] * known;
        }
    }
}

double cholesky_energy(Cholesky *cholesky, const double *b) {
    const int *start = cholesky->factor->p;
    const double *value = cholesky->factor->x, *y = cholesky->work;
    solve_forwards(cholesky, b);
    double energy = 0;
    for (size_t j = 0; j < cholesky->factor->n; j++) {
        energy += y[j] * y[j] / value[start[j]];
    }
    return energy;
}

void cholesky_solve(Cholesky *cholesky, const double *b, double *x) {
    const int rows = (int)cholesky->factor->n;
    const int *order = cholesky->factor->Perm, *start = cholesky->factor->p;
    const int *length = cholesky->factor->nz, *row = cholesky->factor->i;
    const double *value = cholesky->factor->x;
    double *y = cholesky->work;
    solve_forwards(cholesky, b);
    for (int j = rows - 1; j >= 0; j--) {
        double sums[2] = {y[j] / value[start[j]], 0}; /* two chains of additions overlap */
        int entry = start[j] + length[j] - 1;
        for (; entry > start[j] + 1; entry -= 2) {
            sums[0] -= value[entry] * y[row[entry]];
            sums[1] -= value[entry - 1] * y[row[entry - 1]];
        }
        sums[0] -= entry > start[j] ? value[entry] * y[row[entry]] : 0;
        x[order[j]] = y[j] = sums[0] + sums[1];
    }
}
