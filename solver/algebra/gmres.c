#include "solver/algebra/gmres.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum { RESTART = 20, MAX_ITERATIONS = 600 };

/* The vectors are made when first needed: most solves take a few iterations. The basis is orthogonal but not
 * normalised, which saves a pass over memory per iteration. */
struct Gmres {
    int size;
    Operator matrix;
    double *basis[RESTART + 1];
    double *directions[RESTART]; /* the preconditioned basis */
};

/* The least-squares problem of one cycle, kept triangular by Givens rotations. */
typedef struct {
    double lengths[RESTART + 1]; /* of the basis vectors */
    double columns[RESTART][RESTART + 1];
    double cosines[RESTART], sines[RESTART];
    double right[RESTART + 1];
} Arnoldi;

Gmres *gmres_create(int size, Operator matrix, Failure *failure) {
    Gmres *gmres = ALLOCATE(Gmres, 1, failure);
    if (gmres != NULL) {
        *gmres = (Gmres){.size = size, .matrix = matrix};
    }
    return gmres;
}

void gmres_destroy(Gmres *gmres) {
    for (int k = 0; gmres != NULL && k <= RESTART; k++) {
        free(gmres->basis[k]);
        free(k < RESTART ? gmres->directions[k] : NULL);
    }
    free(gmres);
}

static bool provide(const Gmres *gmres, double **vector, Failure *failure) {
    return *vector != NULL || (*vector = ALLOCATE(double, gmres->size, failure)) != NULL;
}

/* Extends the basis by modified Gram-Schmidt. Column k is that of direction k over the length of basis vector k. */
static void extend(Gmres *gmres, const double *const *basis, Arnoldi *arnoldi, int k) {
    double *next = gmres->basis[k + 1];
    double *column = arnoldi->columns[k];
    gmres->matrix.precondition(gmres->matrix.state, basis[k], gmres->directions[k]);
    gmres->matrix.apply(gmres->matrix.state, gmres->directions[k], next);
    for (int i = 0; i <= k; i++) {
        const double component = vector_dot(gmres->size, basis[i], next) / arnoldi->lengths[i];
        vector_add(gmres->size, -component / arnoldi->lengths[i], basis[i], next);
        column[i] = component / arnoldi->lengths[k];
    }
    arnoldi->lengths[k + 1] = sqrt(vector_dot(gmres->size, next, next));
    column[k + 1] = arnoldi->lengths[k + 1] / arnoldi->lengths[k];
}

static void rotate(Arnoldi *arnoldi, int k) {
    double *column = arnoldi->columns[k];
    for (int i = 0; i < k; i++) {
        const double upper = arnoldi->cosines[i] * column[i] + arnoldi->sines[i] * column[i + 1];
        column[i + 1] = arnoldi->cosines[i] * column[i + 1] - arnoldi->sines[i] * column[i];
        column[i] = upper;
    }
    const double length = hypot(column[k], column[k + 1]);
    arnoldi->cosines[k] = column[k] / length;
    arnoldi->sines[k] = column[k + 1] / length;
    column[k] = length;
    arnoldi->right[k + 1] = -arnoldi->sines[k] * arnoldi->right[k];
    arnoldi->right[k] *= arnoldi->cosines[k];
}

static void add_solution(const Gmres *gmres, Arnoldi *arnoldi, int count, double *x) {
    for (int k = count - 1; k >= 0; k--) {
        const double coefficient = arnoldi->right[k] / arnoldi->columns[k][k];
        for (int i = 0; i < k; i++) {
            arnoldi->right[i] -= coefficient * arnoldi->columns[k][i];
        }
        vector_add(gmres->size, coefficient / arnoldi->lengths[k], gmres->directions[k], x);
    }
}

/* One cycle from the residual of x, whose norm is given. Gives the norm of the new residual. */
static double run_cycle(Gmres *gmres, const double *residual, double norm, double *x, double target, int *iterations,
                        Failure *failure) {
    Arnoldi arnoldi;
    const double *basis[RESTART + 1] = {residual};
    arnoldi.right[0] = arnoldi.lengths[0] = norm;
    int k = 0;
    for (; k < RESTART && fabs(arnoldi.right[k]) > target; k++) {
        if (!provide(gmres, &gmres->basis[k + 1], failure) || !provide(gmres, &gmres->directions[k], failure)) {
            return NAN;
        }
        basis[k + 1] = gmres->basis[k + 1];
        extend(gmres, basis, &arnoldi, k);
        rotate(&arnoldi, k);
    }
    add_solution(gmres, &arnoldi, k, x);
    *iterations += k;
    return fabs(arnoldi.right[k]);
}

/* Puts b − A x into the first basis vector, and gives its norm. */
static double form_residual(Gmres *gmres, const double *b, const double *x) {
    gmres->matrix.apply(gmres->matrix.state, x, gmres->basis[0]);
    vector_combine(gmres->size, 1, b, -1, gmres->basis[0], gmres->basis[0]);
    return sqrt(vector_dot(gmres->size, gmres->basis[0], gmres->basis[0]));
}

GmresResult gmres_solve(Gmres *gmres, const double *b, double b_norm, double *x, double target, Failure *failure) {
    GmresResult result = {0};
    CLEAR(x, gmres->size);
    result.residual = run_cycle(gmres, b, b_norm, x, target, &result.iterations, failure);
    while (result.residual > target && result.iterations < MAX_ITERATIONS &&
           provide(gmres, &gmres->basis[0], failure)) {
        const double norm = form_residual(gmres, b, x);
        result.residual = run_cycle(gmres, gmres->basis[0], norm, x, target, &result.iterations, failure);
    }
    if (!(result.residual <= target)) {
        failure_record(failure, FAILURE_COMPUTE, "the linear solver %s after %d iterations",
                       isfinite(result.residual) ? "had not converged" : "met a value that is not finite",
                       result.iterations);
    }
    return result;
}
