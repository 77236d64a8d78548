/* Solves P2 systems by a Cholesky factor where that is small, and otherwise by conjugate gradients with a two-level
 * preconditioner: Gauss-Seidel in P2 around a cycle in the P1 subspace. */
#include "solver/transport/quadratic.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum {
    MAX_FACTORISED = 300000, /* unknowns in 1D and 2D; the factor then takes about 200 MB */
    MAX_ITERATIONS = 1000,
};

struct QuadraticSolver {
    const Quadratic *space;
    const Sparse *matrix;
    SpdSolver *own;    /* of the whole matrix, unless it is `linear` */
    SpdSolver *linear; /* of the P1 part; when NULL, the rest is unused */
    Sparse *linear_matrix;
    int *diagonal;                                  /* [size] indices into the matrix's values */
    double *inverse;                                /* [size] of the diagonal */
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

static void prepare_smoothing(QuadraticSolver *solver, Failure *failure) {
    const Quadratic *space = solver->space;
    solver->diagonal = ALLOCATE(int, space->size, failure);
    solver->inverse = ALLOCATE(double, space->size, failure);
    solver->residual = ALLOCATE(double, space->size, failure);
    solver->search = ALLOCATE(double, space->size, failure);
    solver->image = ALLOCATE(double, space->size, failure);
    solver->correction = ALLOCATE(double, space->size, failure);
    solver->linear_load = ALLOCATE(double, space->mesh->node_count, failure);
    solver->linear_correction = ALLOCATE(double, space->mesh->node_count, failure);
    for (int row = 0; row < space->size && !failed(failure); row++) {
        solver->diagonal[row] = sparse_find(solver->matrix, row, row);
        solver->inverse[row] = 1 / solver->matrix->value[solver->diagonal[row]];
    }
}

QuadraticSolver *quadratic_solver_create_light(const Quadratic *space, const Sparse *matrix, SpdSolver *linear,
                                               Failure *failure) {
    QuadraticSolver *solver = ALLOCATE(QuadraticSolver, 1, failure);
    if (solver == NULL) {
        return NULL;
    }
    *solver = (QuadraticSolver){.space = space, .matrix = matrix, .linear = linear};
    const int dimension = space->mesh->dimension;
    if (linear == NULL && dimension < 3 && space->size <= MAX_FACTORISED) {
        solver->own = spd_create(matrix, dimension, SPD_MANY_SOLVES, failure);
    } else {
        prepare_smoothing(solver, failure);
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
    free(solver->diagonal);
    free(solver->inverse);
    free(solver->residual);
    free(solver->search);
    free(solver->image);
    free(solver->correction);
    free(solver->linear_load);
    free(solver->linear_correction);
    free(solver);
}

static inline double row_part(const Sparse *matrix, int begin, int end, const double *x) {
    double sum = 0;
    for (int entry = begin; entry < end; entry++) {
        sum += matrix->value[entry] * x[matrix->column[entry]];
    }
    return sum;
}

/* x ≈ A⁻¹ b, symmetric in b. After a forward sweep from zero the residual is minus the upper triangle times x. */
static void precondition(QuadraticSolver *solver, const double *b, double *x) {
    const Sparse *matrix = solver->matrix;
    const int size = matrix->rows;
    double *work = solver->image;
    for (int row = 0; row < size; row++) {
        x[row] = (b[row] - row_part(matrix, matrix->start[row], solver->diagonal[row], x)) * solver->inverse[row];
    }
    for (int row = 0; row < size; row++) {
        work[row] = -row_part(matrix, solver->diagonal[row] + 1, matrix->start[row + 1], x);
    }
    quadratic_restrict(solver->space, work, solver->linear_load);
    spd_cycle(solver->linear, solver->linear_load, solver->linear_correction);
    quadratic_prolong(solver->space, solver->linear_correction, 1, work);
    vector_add(size, 1, work, x);
    for (int row = size - 1; row >= 0; row--) {
        x[row] += (b[row] - row_part(matrix, matrix->start[row], matrix->start[row + 1], x)) * solver->inverse[row];
    }
}

bool quadratic_solve(QuadraticSolver *solver, const double *b, double *x, double tolerance, Failure *failure) {
    if (solver->linear == NULL) {
        return spd_solve(solver->own, b, x, tolerance, failure);
    }
    const int size = solver->space->size;
    COPY(solver->residual, b, size);
    CLEAR(x, size);
    precondition(solver, b, solver->search);
    double energy = vector_dot(size, b, solver->search);
    const double enough = tolerance * tolerance * energy;
    for (int iteration = 0; iteration < MAX_ITERATIONS && isfinite(energy); iteration++) {
        if (energy <= enough) {
            return true;
        }
        sparse_apply(solver->matrix, solver->search, solver->image);
        const double length = energy / vector_dot(size, solver->search, solver->image);
        vector_add(size, length, solver->search, x);
        vector_add(size, -length, solver->image, solver->residual);
        precondition(solver, solver->residual, solver->correction);
        const double next = vector_dot(size, solver->residual, solver->correction);
        vector_combine(size, 1, solver->correction, next / energy, solver->search, solver->search);
        energy = next;
    }
    return FAIL(failure, FAILURE_COMPUTE, "conjugate gradients on %d quadratic unknowns did not converge", size);
}
