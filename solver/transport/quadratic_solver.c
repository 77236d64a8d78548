/* Solves P2 systems by a Cholesky factor where that is small, and otherwise by conjugate gradients with a two-level
 * preconditioner: Chebyshev smoothing in P2 around a cycle in the P1 subspace. */
#include "solver/transport/quadratic.h"

#include "solver/algebra/sliced.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum {
    MAX_FACTORISED = 300000, /* unknowns in 1D and 2D; the factor then takes about 200 MB */
    MAX_ITERATIONS = 1000,
};

#define LOWEST_SMOOTHED 0.15

struct QuadraticSolver {
    const Quadratic *space;
    SpdSolver *own;    /* of the whole matrix, unless it is `linear` */
    SpdSolver *linear; /* of the P1 part; when NULL, the rest is unused */
    Sparse *linear_matrix;
    Sliced *sliced;
    double *spare;                                  /* [size] */
    double *residual, *search, *image, *correction; /* [size] */
    double *linear_load, *linear_correction;        /* [node_count] */
};

static Sparse *prolongation(const Quadratic *space, Failure *failure) {
    const int nodes = space->mesh->node_count;
    Sparse *matrix = sparse_create(space->size, nodes, 2L * space->size - nodes, failure);
    if (matrix == NULL) {
        return NULL;
    }
    int entry = 0;
    for (int row = 0; row < space->size; row++) {
        for (int end = 0; end < (row < nodes ? 1 : 2); end++) {
            matrix->column[entry] = row < nodes ? row : space->edges[row - nodes].nodes[end];
            matrix->value[entry++] = row < nodes ? 1 : 0.5;
        }
        matrix->start[row + 1] = entry;
    }
    return matrix;
}

static Sparse *linear_part(const Quadratic *space, const Sparse *matrix, Failure *failure) {
    Sparse *up = prolongation(space, failure);
    Sparse *down = up == NULL ? NULL : sparse_transpose(up, failure);
    Sparse *half = down == NULL ? NULL : sparse_product(matrix, up, failure);
    Sparse *product = half == NULL ? NULL : sparse_product(down, half, failure);
    sparse_destroy(half);
    sparse_destroy(down);
    sparse_destroy(up);
    return product;
}

static void prepare_smoothing(QuadraticSolver *solver, const Sparse *matrix, Failure *failure) {
    const Quadratic *space = solver->space;
    solver->sliced = sliced_create(matrix, SLICED_SYMMETRIC, failure);
    solver->spare = ALLOCATE(double, space->size, failure);
    solver->residual = ALLOCATE(double, space->size, failure);
    solver->search = ALLOCATE(double, space->size, failure);
    solver->image = ALLOCATE(double, space->size, failure);
    solver->correction = ALLOCATE(double, space->size, failure);
    solver->linear_load = ALLOCATE(double, space->mesh->node_count, failure);
    solver->linear_correction = ALLOCATE(double, space->mesh->node_count, failure);
}

QuadraticSolver *quadratic_solver_create_light(const Quadratic *space, const Sparse *matrix, SpdSolver *linear,
                                               Failure *failure) {
    QuadraticSolver *solver = ALLOCATE(QuadraticSolver, 1, failure);
    if (solver == NULL) {
        return NULL;
    }
    *solver = (QuadraticSolver){.space = space, .linear = linear};
    const int dimension = space->mesh->dimension;
    if (linear == NULL && dimension < 3 && space->size <= MAX_FACTORISED) {
        solver->own = spd_create(matrix, dimension, SPD_MANY_SOLVES, failure);
    } else {
        prepare_smoothing(solver, matrix, failure);
        if (linear == NULL && (solver->linear_matrix = linear_part(space, matrix, failure)) != NULL) {
            solver->linear = solver->own = spd_create(solver->linear_matrix, dimension, SPD_PRECONDITIONER, failure);
        }
    }
    if (failed(failure)) {
        quadratic_solver_destroy(solver);
        return NULL;
    }
    return solver;
}

QuadraticSolver *quadratic_solver_create(const Quadratic *space, const Sparse *matrix, Failure *failure) {
    return quadratic_solver_create_light(space, matrix, NULL, failure);
}

void quadratic_solver_destroy(QuadraticSolver *solver) {
    if (solver == NULL) {
        return;
    }
    spd_destroy(solver->own);
    sparse_destroy(solver->linear_matrix);
    sliced_destroy(solver->sliced);
    free(solver->spare);
    free(solver->residual);
    free(solver->search);
    free(solver->image);
    free(solver->correction);
    free(solver->linear_load);
    free(solver->linear_correction);
    free(solver);
}

const Sliced *quadratic_solver_matrix(const QuadraticSolver *solver) {
    return solver->sliced;
}

static void relax(const Sliced *matrix, double weight, const double *b, const double *x, double *y) {
    FOR_SHARES(matrix->rows, share, matrix->kernels->relax(matrix, share, weight, b, x, y));
}

/* x ≈ A⁻¹ b, symmetric in b. Scaled by its rows' norms, A has eigenvalues up to 1. The weights are the reciprocals of
 * the roots of the Chebyshev polynomial that damps those from LOWEST_SMOOTHED on. */
static void precondition(QuadraticSolver *solver, const double *b, double *x) {
    const Sliced *matrix = solver->sliced;
    const double middle = (1 + LOWEST_SMOOTHED) / 2, reach = (1 - LOWEST_SMOOTHED) / 2 * M_SQRT1_2;
    const double weights[] = {1 / (middle + reach), 1 / (middle - reach)};
    double *spare = solver->spare;
    relax(matrix, weights[0], b, NULL, spare);
    relax(matrix, weights[1], b, spare, x);
    FOR_SHARES(matrix->rows, share, matrix->kernels->residual(matrix, share, b, x, spare));
    quadratic_restrict(solver->space, spare, solver->linear_load);
    spd_cycle(solver->linear, solver->linear_load, solver->linear_correction);
    quadratic_prolong(solver->space, solver->linear_correction, 1, spare);
    vector_add(matrix->rows, 1, spare, x);
    relax(matrix, weights[0], b, x, spare);
    relax(matrix, weights[1], b, spare, x);
}

bool quadratic_solve(QuadraticSolver *solver, const double *b, double *x, double tolerance, Failure *failure) {
    if (solver->linear == NULL) {
        return spd_solve(solver->own, b, x, tolerance, failure);
    }
    const Sliced *matrix = solver->sliced;
    const int size = matrix->rows;
    precondition(solver, b, solver->search);
    double energy = vector_dot(size, b, solver->search), parts[SHARES];
    const double enough = fmax(tolerance * tolerance * energy, LEAST_ENERGY);
    const double small_residual = tolerance * tolerance * vector_dot(size, b, b);
    for (int iteration = 0; iteration < MAX_ITERATIONS && isfinite(energy); iteration++) {
        if (energy <= enough) {
            CLEAR(x, iteration == 0 ? size : 0);
            return true;
        }
        FOR_SHARES(size, share,
                   parts[share] = matrix->kernels->apply(matrix, share, NULL, solver->search, solver->image));
        const double length = energy / shares_sum(parts);
        FOR_SHARES(size, share,
                   parts[share] = matrix->kernels->advance(matrix, share, length, solver->search, solver->image,
                                                           iteration == 0 ? b : NULL, x, solver->residual));
        if (shares_sum(parts) <= small_residual) { /* the residual is rough, so its energy is smaller still */
            return true;
        }
        precondition(solver, solver->residual, solver->correction);
        const double next = vector_dot(size, solver->residual, solver->correction);
        vector_combine(size, 1, solver->correction, next / energy, solver->search, solver->search);
        energy = next;
    }
    return FAIL(failure, FAILURE_COMPUTE, "conjugate gradients on %d quadratic unknowns did not converge", size);
}
