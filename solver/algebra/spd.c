#include "solver/algebra/spd.h"

#include "solver/algebra/aggregate.h"
#include "solver/algebra/cholesky.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

static const double LEAST_ENERGY = 1e-290; /* below it, squares underflow */

/* Below it multigrid is faster. */
static const double LEAST_FOR_CHEBYSHEV = 0.02;

enum { MAX_SOLVE_ITERATIONS = 1000, MAX_REDUCE_ITERATIONS = 40, MAX_DEGREE = 4 };

/* Chebyshev's polynomial, as weighted Jacobi steps. */
typedef struct {
    double weights[MAX_DEGREE]; /* the reciprocals of its roots */
    double rate;                /* its bound where it damps */
} Smoother;

/* One level, with the coarser ones below it. It has a factor, or a smoother and perhaps a coarser level. */
struct SpdSolver {
    Sliced *matrix;
    bool is_mass;
    double lowest; /* of spd_create_bounded, where Chebyshev's iteration serves alone; otherwise 0 */
    Cholesky *cholesky;
    Smoother smoothers[MAX_DEGREE + 1]; /* by degree */
    int degree;                         /* of the one that a cycle uses */
    Sliced *prolongation, *restriction;
    SpdSolver *coarse;
    bool has_subspace; /* the coarse level was given, not aggregated */
    bool borrows_coarse;
    double *spare;                        /* [rows] */
    double *coarse_b, *coarse_x;          /* [coarse rows] */
    double *residual, *direction, *image; /* [rows] of conjugate gradients, on the finest level */
};

void spd_destroy(SpdSolver *solver) {
    if (solver == NULL) {
        return;
    }
    spd_destroy(solver->borrows_coarse ? NULL : solver->coarse);
    cholesky_destroy(solver->cholesky);
    sliced_destroy(solver->matrix);
    sliced_destroy(solver->prolongation);
    sliced_destroy(solver->restriction);
    free(solver->spare);
    free(solver->coarse_b);
    free(solver->coarse_x);
    free(solver->residual);
    free(solver->direction);
    free(solver->image);
    free(solver);
}

/* Up to these sizes the triangular solves cost less than the cycles that they replace. A 1D factor has no fill. */
static bool is_worth_factorising(int rows, int dimension, SpdUse use) {
    const int limit_2d = use == SPD_MANY_SOLVES ? 600000 : 600;
    const int limit_3d = use == SPD_MANY_SOLVES ? 3000 : 300;
    return dimension == 1 || (use != SPD_MASS && rows <= (dimension == 2 ? limit_2d : limit_3d));
}

/* The reciprocal of root i of Chebyshev's polynomial of this degree on [lowest, 1]. */
static double chebyshev_weight(double lowest, int degree, int i) {
    return 2 / (1 + lowest + (1 - lowest) * cos(M_PI * (i + 0.5) / degree));
}

/* Scaled by its rows' norms, a matrix has eigenvalues up to 1. The smoother damps those from `lowest` on. */
static void set_smoother(SpdSolver *solver, int degree, double lowest) {
    solver->degree = degree;
    for (int k = 1; k <= degree; k++) {
        solver->smoothers[k].rate = 1 / cosh(k * acosh((1 + lowest) / (1 - lowest)));
        for (int i = 0; i < k; i++) {
            solver->smoothers[k].weights[i] = chebyshev_weight(lowest, k, i);
        }
    }
}

static SpdSolver *create_level(const Sparse *matrix, const Subspace *subspace, int dimension, SpdUse use,
                               Failure *failure);

static void add_coarse_level(SpdSolver *solver, const Sparse *matrix, Subspace subspace, int dimension, SpdUse use,
                             Failure *failure) {
    const Sparse *prolongation = subspace.prolongation;
    Sparse *restriction = sparse_transpose(prolongation, failure);
    if (restriction == NULL) {
        return;
    }
    solver->prolongation = sliced_create(prolongation, SLICED_GENERAL, failure);
    solver->restriction = sliced_create(restriction, SLICED_GENERAL, failure);
    solver->coarse_b = ALLOCATE(double, restriction->rows, failure);
    solver->coarse_x = ALLOCATE(double, restriction->rows, failure);
    solver->coarse = subspace.solver;
    solver->borrows_coarse = subspace.solver != NULL;
    Sparse *half = solver->borrows_coarse || failed(failure) ? NULL : sparse_product(matrix, prolongation, failure);
    Sparse *coarse = half == NULL ? NULL : sparse_product(restriction, half, failure);
    sparse_destroy(half);
    sparse_destroy(restriction);
    if (coarse != NULL) {
        solver->coarse = create_level(coarse, NULL, dimension, use, failure);
    }
    sparse_destroy(coarse);
}

static void add_aggregates(SpdSolver *solver, const Sparse *matrix, int dimension, SpdUse use, Failure *failure) {
    Sparse *prolongation = aggregate_prolongation(matrix, failure);
    if (prolongation != NULL && prolongation->columns > 0) {
        set_smoother(solver, 2, 0.25); /* the coarse level limits the rate: more smoothing hardly helps */
        add_coarse_level(solver, matrix, (Subspace){prolongation, NULL}, dimension, use, failure);
    }
    sparse_destroy(prolongation);
}

static SpdSolver *create_level(const Sparse *matrix, const Subspace *subspace, int dimension, SpdUse use,
                               Failure *failure) {
    SpdSolver *solver = ALLOCATE(SpdSolver, 1, failure);
    if (solver == NULL) {
        return NULL;
    }
    solver->matrix = sliced_create(matrix, SLICED_SYMMETRIC, failure);
    solver->has_subspace = subspace != NULL;
    if (subspace == NULL && is_worth_factorising(matrix->rows, dimension, use)) {
        solver->cholesky = cholesky_create(matrix, failure);
    } else {
        solver->spare = ALLOCATE(double, matrix->rows, failure);
        set_smoother(solver, 4, 1.0 / (dimension + 2)); /* the spectrum of a P1 mass matrix (Wathen, 1987) */
        if (subspace != NULL) {
            set_smoother(solver, 2, 0.15);
            add_coarse_level(solver, matrix, *subspace, dimension, use, failure);
        } else if (use != SPD_MASS) {
            add_aggregates(solver, matrix, dimension, use, failure);
        }
    }
    if (failed(failure)) {
        spd_destroy(solver);
        return NULL;
    }
    return solver;
}

SpdSolver *spd_create_over(const Sparse *matrix, const Subspace *subspace, int dimension, SpdUse use,
                           Failure *failure) {
    SpdSolver *solver = create_level(matrix, subspace, dimension, use, failure);
    if (solver == NULL) {
        return NULL;
    }
    solver->is_mass = use == SPD_MASS;
    solver->residual = ALLOCATE(double, matrix->rows, failure);
    solver->direction = ALLOCATE(double, matrix->rows, failure);
    solver->image = ALLOCATE(double, matrix->rows, failure);
    if (failed(failure)) {
        spd_destroy(solver);
        return NULL;
    }
    return solver;
}

SpdSolver *spd_create(const Sparse *matrix, int dimension, SpdUse use, Failure *failure) {
    return spd_create_over(matrix, NULL, dimension, use, failure);
}

SpdSolver *spd_create_bounded(const Sparse *matrix, int dimension, double lowest, Failure *failure) {
    const bool is_mild = lowest >= LEAST_FOR_CHEBYSHEV && dimension > 1;
    SpdSolver *solver = spd_create(matrix, dimension, is_mild ? SPD_MASS : SPD_MANY_SOLVES, failure);
    if (solver != NULL && is_mild) {
        solver->lowest = fmin(lowest, 0.999);
    }
    return solver;
}

static void transfer(const Sliced *matrix, const double *x, double *y, bool adds) {
    FOR_SHARES(matrix->rows, share, matrix->kernels->transfer(matrix, share, x, y, adds));
}

static void cycle(SpdSolver *solver, int degree, const double *b, double *from, double *x);

/* `spare` is overwritten. */
static void correct_from_coarse(SpdSolver *solver, const double *b, double *x, double *spare) {
    const Sliced *matrix = solver->matrix;
    FOR_SHARES(matrix->rows, share, matrix->kernels->residual(matrix, share, b, x, spare));
    transfer(solver->restriction, spare, solver->coarse_b, false);
    spd_cycle(solver->coarse, solver->coarse_b, solver->coarse_x);
    /* A second visit keeps the rate from falling with each further level, and costs little if the level is small. */
    if (!solver->has_subspace && solver->coarse->coarse != NULL && 3 * solver->coarse->matrix->rows < matrix->rows) {
        cycle(solver->coarse, solver->coarse->degree, solver->coarse_b, solver->coarse_x, solver->coarse_x);
    }
    transfer(solver->prolongation, solver->coarse_x, x, true);
}

/* `from` is NULL for a start from zero, or else x. */
static void cycle(SpdSolver *solver, int degree, const double *b, double *from, double *x) {
    const Sliced *matrix = solver->matrix;
    const int steps = solver->coarse != NULL ? 2 * degree : degree;
    for (int step = 0; step < steps; step++) {
        double *to = (steps - step) % 2 == 1 ? x : solver->spare; /* so that the last step writes x */
        if (step == degree) {
            correct_from_coarse(solver, b, from, to);
        }
        const double weight = solver->smoothers[degree].weights[step % degree];
        if (solver->has_subspace) { /* the rows of the subspace come first, and are twice as long as the others */
            FOR_HEAVY_SHARES(matrix->rows, share, matrix->kernels->relax(matrix, share, weight, b, from, to));
        } else {
            FOR_SHARES(matrix->rows, share, matrix->kernels->relax(matrix, share, weight, b, from, to));
        }
        from = to;
    }
}

void spd_cycle(SpdSolver *solver, const double *b, double *x) {
    if (solver->cholesky != NULL) {
        cholesky_solve(solver->cholesky, b, x);
    } else {
        cycle(solver, solver->degree, b, NULL, x);
    }
}

/* Either reduction ends the iteration; 0 asks for none. */
typedef struct {
    double energy;   /* of (residual · cycle(residual))^½, which is about the error in the energy norm */
    double residual; /* of its Euclidean norm */
    int iterations;
} Stopping;

typedef enum { CG_CONVERGED, CG_UNFINISHED, CG_NOT_FINITE } Convergence;

/* Preconditioned conjugate gradients from zero. */
static Convergence conjugate_gradients(SpdSolver *solver, const double *shift, const double *b, double *x,
                                       Stopping stop, int *iterations) {
    const Sliced *matrix = solver->matrix;
    const int rows = matrix->rows;
    double *direction = solver->direction, *image = solver->image, *residual = solver->residual, partial[SHARES];
    const double small_residual = stop.residual > 0 ? stop.residual * stop.residual * vector_dot(rows, b, b) : 0;
    spd_cycle(solver, b, direction);
    double energy = vector_dot(rows, b, direction);
    const double small_energy = fmax(stop.energy * stop.energy * energy, LEAST_ENERGY);
    for (*iterations = 0; energy > small_energy;) {
        FOR_SHARES(rows, share, partial[share] = matrix->kernels->apply(matrix, share, shift, direction, image));
        const double length = energy / shares_sum(partial), *start = (*iterations)++ == 0 ? b : NULL;
        FOR_SHARES(rows, share,
                   partial[share] =
                       matrix->kernels->advance(matrix, share, length, direction, image, start, x, residual));
        const double square = shares_sum(partial);
        if (!(square > small_residual) || *iterations == stop.iterations) {
            return square <= small_residual ? CG_CONVERGED : isfinite(square) ? CG_UNFINISHED : CG_NOT_FINITE;
        }
        spd_cycle(solver, residual, image);
        const double next = vector_dot(rows, residual, image);
        vector_combine(rows, 1, image, next / energy, direction, direction);
        energy = next;
    }
    CLEAR(x, *iterations == 0 ? rows : 0);
    return isfinite(energy) ? CG_CONVERGED : CG_NOT_FINITE;
}

int spd_reduce(SpdSolver *solver, const double *shift, const double *b, double *x, double reduction) {
    /* Degree 1 would leave more than a multigrid cycle does, which is what callers get for a loose reduction. */
    for (int degree = 2; solver->is_mass && shift == NULL && degree <= solver->degree; degree++) {
        if (solver->smoothers[degree].rate <= reduction) {
            cycle(solver, degree, b, NULL, x);
            return 1;
        }
    }
    int iterations = 0;
    conjugate_gradients(solver, shift, b, x, (Stopping){0, reduction, MAX_REDUCE_ITERATIONS}, &iterations);
    return iterations;
}

bool spd_solve(SpdSolver *solver, const double *b, double *x, double tolerance, Failure *failure) {
    if (solver->cholesky != NULL) {
        cholesky_solve(solver->cholesky, b, x);
        return true;
    }
    /* A subspace takes the smooth part of the residual, and the energy of the rest is smaller than its norm shows. */
    const Stopping stop = {tolerance, solver->has_subspace ? tolerance : 0, MAX_SOLVE_ITERATIONS};
    int iterations = 0;
    const Convergence outcome = conjugate_gradients(solver, NULL, b, x, stop, &iterations);
    return outcome == CG_CONVERGED ||
           FAIL(failure, FAILURE_COMPUTE, "conjugate gradients %s on %d unknowns",
                outcome == CG_UNFINISHED ? "did not converge" : "met a value that is not finite", solver->matrix->rows);
}

/* The roots are taken from both ends in turn, which keeps the partial products, and so the rounding, small. */
static void iterate_chebyshev(const SpdSolver *solver, const double *b, double *x, double reduction, double *work) {
    const Sliced *matrix = solver->matrix;
    const double lowest = solver->lowest;
    const int degree = 2 * (int)ceil(acosh(1 / reduction) / acosh((1 + lowest) / (1 - lowest)) / 2);
    for (int step = 0; step < degree; step++) {
        const double weight = chebyshev_weight(lowest, degree, step % 2 == 0 ? step / 2 : degree - 1 - step / 2);
        const double *from = step % 2 == 0 ? x : work;
        double *to = step % 2 == 0 ? work : x;
        FOR_SHARES(matrix->rows, share, matrix->kernels->relax(matrix, share, weight, b, from, to));
    }
}

bool spd_improve(SpdSolver *solver, const double *b, double *x, double reduction, double *work, Failure *failure) {
    const Sliced *matrix = solver->matrix;
    if (solver->lowest > 0) {
        iterate_chebyshev(solver, b, x, reduction, work);
        return true;
    }
    FOR_SHARES(matrix->rows, share, matrix->kernels->residual(matrix, share, b, x, work));
    const bool ok = spd_solve(solver, work, work + matrix->rows, reduction, failure);
    vector_add(matrix->rows, 1, work + matrix->rows, x);
    return ok;
}

double spd_energy(SpdSolver *solver, const double *b, double *work, double tolerance, Failure *failure) {
    if (solver->cholesky != NULL) {
        return cholesky_energy(solver->cholesky, b);
    }
    return spd_solve(solver, b, work, tolerance, failure) ? vector_dot(solver->matrix->rows, b, work) : 0;
}

const Sliced *spd_matrix(const SpdSolver *solver) {
    return solver->matrix;
}
