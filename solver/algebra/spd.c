#include "solver/algebra/spd.h"

#include "solver/algebra/aggregate.h"
#include "solver/algebra/cholesky.h"
#include "solver/algebra/smoother.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum { MAX_CG_ITERATIONS = 1000 };

/* One level, with the coarser ones below it. It has a factor, or a smoother and perhaps a coarser level. */
struct SpdSolver {
    const Sparse *matrix;
    Cholesky *cholesky;
    Smoother *smoother;
    Sparse *prolongation, *restriction, *coarse_matrix;
    SpdSolver *coarse;
    double *residual;            /* [rows] */
    double *coarse_b, *coarse_x; /* [coarse rows] */
    double *cg_work;             /* [3 rows], made by the first spd_solve */
};

void spd_destroy(SpdSolver *solver) {
    if (solver == NULL) {
        return;
    }
    spd_destroy(solver->coarse);
    cholesky_destroy(solver->cholesky);
    smoother_destroy(solver->smoother);
    sparse_destroy(solver->prolongation);
    sparse_destroy(solver->restriction);
    sparse_destroy(solver->coarse_matrix);
    free(solver->residual);
    free(solver->coarse_b);
    free(solver->coarse_x);
    free(solver->cg_work);
    free(solver);
}

/* Up to these sizes the triangular solves cost less than the cycles that they replace. A 1D factor has no fill. */
static bool is_worth_factorising(int rows, int dimension, SpdUse use) {
    const int limit_2d = use == SPD_MANY_SOLVES ? 600000 : 2000;
    const int limit_3d = use == SPD_MANY_SOLVES ? 3000 : 300;
    return dimension == 1 || (use != SPD_MASS && rows <= (dimension == 2 ? limit_2d : limit_3d));
}

static void add_coarse_level(SpdSolver *solver, int dimension, SpdUse use, Failure *failure) {
    solver->prolongation = aggregate_prolongation(solver->matrix, failure);
    if (solver->prolongation == NULL || solver->prolongation->columns == 0) {
        return;
    }
    solver->restriction = sparse_transpose(solver->prolongation, failure);
    Sparse *half = sparse_product(solver->matrix, solver->prolongation, failure);
    solver->coarse_matrix = failed(failure) ? NULL : sparse_product(solver->restriction, half, failure);
    sparse_destroy(half);
    solver->residual = ALLOCATE(double, solver->matrix->rows, failure);
    solver->coarse_b = ALLOCATE(double, solver->prolongation->columns, failure);
    solver->coarse_x = ALLOCATE(double, solver->prolongation->columns, failure);
    solver->coarse = failed(failure) ? NULL : spd_create(solver->coarse_matrix, dimension, use, failure);
}

SpdSolver *spd_create(const Sparse *matrix, int dimension, SpdUse use, Failure *failure) {
    SpdSolver *solver = ALLOCATE(SpdSolver, 1, failure);
    if (solver == NULL) {
        return NULL;
    }
    solver->matrix = matrix;
    if (is_worth_factorising(matrix->rows, dimension, use)) {
        solver->cholesky = cholesky_create(matrix, failure);
    } else {
        solver->smoother = smoother_create(matrix, failure);
        if (solver->smoother != NULL && use != SPD_MASS) {
            add_coarse_level(solver, dimension, use, failure);
        }
    }
    if (failed(failure)) {
        spd_destroy(solver);
        return NULL;
    }
    return solver;
}

void spd_cycle(SpdSolver *solver, const double *b, double *x) {
    if (solver->cholesky != NULL) {
        cholesky_solve(solver->cholesky, b, x);
        return;
    }
    smoother_forward(solver->smoother, b, x);
    if (solver->coarse != NULL) {
        smoother_residual(solver->smoother, x, solver->residual);
        sparse_apply(solver->restriction, solver->residual, solver->coarse_b);
        spd_cycle(solver->coarse, solver->coarse_b, solver->coarse_x);
        sparse_apply(solver->prolongation, solver->coarse_x, solver->residual);
        vector_add(solver->matrix->rows, 1, solver->residual, x);
    }
    smoother_backward(solver->smoother, solver->coarse != NULL ? b : NULL, x);
}

bool spd_solve(SpdSolver *solver, const double *b, double *x, double tolerance, Failure *failure) {
    if (solver->cholesky != NULL) {
        cholesky_solve(solver->cholesky, b, x);
        return true;
    }
    const int rows = solver->matrix->rows;
    if (solver->cg_work == NULL && (solver->cg_work = ALLOCATE(double, 3 * rows, failure)) == NULL) {
        return false;
    }
    double *residual = solver->cg_work;
    double *direction = residual + rows;
    double *image = direction + rows; /* of the direction under A, then of the residual under the cycle */
    CLEAR(x, rows);
    COPY(residual, b, rows);
    spd_cycle(solver, residual, direction);
    double energy = vector_dot(rows, residual, direction);
    const double goal = fmax(tolerance * tolerance * energy, 1e-290); /* below that, squares underflow */
    for (int iteration = 0; iteration < MAX_CG_ITERATIONS && energy > goal; iteration++) {
        sparse_apply(solver->matrix, direction, image);
        const double length = energy / vector_dot(rows, direction, image);
        vector_add(rows, length, direction, x);
        vector_add(rows, -length, image, residual);
        spd_cycle(solver, residual, image);
        const double next_energy = vector_dot(rows, residual, image);
        vector_combine(rows, 1, image, next_energy / energy, direction, direction);
        energy = next_energy;
    }
    return (isfinite(energy) && energy <= goal) ||
           FAIL(failure, FAILURE_COMPUTE, "conjugate gradients %s on %d unknowns",
                isfinite(energy) ? "did not converge" : "met a value that is not finite", rows);
}
