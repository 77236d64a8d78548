#include "solver/splitting/diffusion.h"

#include "solver/algebra/spd.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/element/face.h"

enum { MOST_STAGES = 2, REMEMBERED = 2, FEW_QUADRATIC_NODES = 15000 };

/* Of the error of a solve's guess: one extrapolated from the last two increments, and one without them. */
static const double WARM_REDUCTION = 1e-4, COLD_REDUCTION = 1e-9;

/* What this leaves is of order 2 in τ like the guess, so a reference measures it with the rest of its error in time. */
static const double QUADRATIC_REDUCTION = 0.02;

/* A plain value. */
typedef struct {
    double tau;
    long steps; /* of that length in a row */
} Streak;

struct Diffusion {
    DiffusionMatrices matrices;
    int stages;
    Streak streak;
    double solver_tau;
    SpdSolver *solver;
    Quadrature *face_rule;                       /* NULL without a prescribed flux */
    double *increments[MOST_STAGES][REMEMBERED]; /* [node] of the latest steps, in turn */
    double *loads, *work;                        /* [node] and [2 × node] */
};

Diffusion *diffusion_create(const DiffusionMatrices *matrices, int order, Failure *failure) {
    Diffusion *diffusion = ALLOCATE(Diffusion, 1, failure);
    if (diffusion == NULL) {
        return NULL;
    }
    const int nodes = matrices->mass->rows;
    *diffusion = (Diffusion){*matrices, order, .loads = ALLOCATE(double, nodes, failure),
                             .work = ALLOCATE(double, 2L * nodes, failure)};
    for (int i = 0; i < order * REMEMBERED; i++) {
        diffusion->increments[i / REMEMBERED][i % REMEMBERED] = ALLOCATE(double, nodes, failure);
    }
    if (matrices->with_flux != NULL) {
        diffusion->face_rule = quadrature_create(matrices->dimension - 1, FACE_DEGREE, failure);
    }
    if (failed(failure)) {
        diffusion_destroy(diffusion);
        return NULL;
    }
    return diffusion;
}

void diffusion_destroy(Diffusion *diffusion) {
    if (diffusion == NULL) {
        return;
    }
    for (int i = 0; i < MOST_STAGES * REMEMBERED; i++) {
        free(diffusion->increments[i / REMEMBERED][i % REMEMBERED]);
    }
    spd_destroy(diffusion->solver);
    free(diffusion->face_rule);
    free(diffusion->loads);
    free(diffusion->work);
    free(diffusion);
}

/* Each stage solves with mass + γ τ stiffness. */
static double gamma_of(const Diffusion *diffusion) {
    return diffusion->stages == 1 ? 1 : 1 - M_SQRT1_2;
}

static bool is_two_level(const DiffusionMatrices *matrices) {
    return matrices->quadratic != NULL && matrices->dimension > 1 && matrices->mass->rows > FEW_QUADRATIC_NODES;
}

static bool prepare_solver(Diffusion *diffusion, double tau, Failure *failure) {
    const DiffusionMatrices *matrices = &diffusion->matrices;
    const bool is_lumped = matrices->fast_mass == NULL;
    Sparse *matrix = sparse_sum(!is_lumped, matrices->mass, gamma_of(diffusion) * tau, matrices->stiffness, failure);
    if (matrix == NULL) {
        return false;
    }
    double lowest = 1;
    for (int row = 0; row < matrix->rows; row++) {
        double norm = 0;
        for (int entry = matrix->start[row]; entry < matrix->start[row + 1]; entry++) {
            matrix->value[entry] += is_lumped && matrix->column[entry] == row ? matrices->masses[row] : 0;
            norm += fabs(matrix->value[entry]);
        }
        lowest = fmin(lowest, matrices->share * matrices->masses[row] / norm);
    }
    spd_destroy(diffusion->solver);
    diffusion->solver = is_two_level(matrices) ? quadratic_two_level(matrices->quadratic, matrix, NULL, failure)
                                               : spd_create_bounded(matrix, matrices->dimension, lowest, failure);
    diffusion->solver_tau = failed(failure) ? 0 : tau;
    sparse_destroy(matrix);
    return !failed(failure);
}

/* mass × from, plus `length` times the boundary flux at t. */
static void form_loads(Diffusion *diffusion, const double *from, double t, double length) {
    const Sliced *mass = diffusion->matrices.fast_mass;
    const int nodes = diffusion->matrices.mass->rows;
    double *loads = diffusion->loads;
    const double *masses = diffusion->matrices.masses;
    if (mass == NULL) {
        FOR_ITEMS(nodes, node, loads[node] = masses[node] * from[node]);
    } else {
        FOR_SHARES(nodes, share, mass->kernels->apply(mass, share, NULL, from, loads));
    }
    if (diffusion->face_rule != NULL) {
        CLEAR(diffusion->work, nodes);
        boundary_subtract_loads(diffusion->matrices.with_flux, diffusion->face_rule, t, diffusion->work);
        vector_add(nodes, -length, diffusion->work, loads);
    }
}

/* `x` receives the solution for the loads. */
static bool solve_stage(Diffusion *diffusion, int stage, const double *before, double *x, Failure *failure) {
    const int nodes = diffusion->matrices.mass->rows;
    const long steps = diffusion->streak.steps;
    const double *latest = diffusion->increments[stage][(steps + 1) % REMEMBERED];
    double *older = diffusion->increments[stage][steps % REMEMBERED];
    if (steps < REMEMBERED) {
        COPY(x, before, nodes);
    } else {
        FOR_ITEMS(nodes, node, x[node] = before[node] + 2 * latest[node] - older[node]);
    }
    const double reduction = steps < REMEMBERED                   ? COLD_REDUCTION
                             : is_two_level(&diffusion->matrices) ? QUADRATIC_REDUCTION
                                                                  : WARM_REDUCTION;
    const bool ok = spd_improve(diffusion->solver, diffusion->loads, x, reduction, diffusion->work, failure);
    vector_combine(nodes, 1, x, -1, before, older);
    return ok;
}

bool diffusion_step(Diffusion *diffusion, double t, double tau, const double *before, double *after, Failure *failure) {
    if (tau != diffusion->solver_tau && !prepare_solver(diffusion, tau, failure)) {
        return false;
    }
    diffusion->streak = tau == diffusion->streak.tau ? diffusion->streak : (Streak){tau, 0};
    const double gamma = gamma_of(diffusion);
    form_loads(diffusion, before, t - (1 - gamma) * tau, gamma * tau);
    if (solve_stage(diffusion, 0, before, after, failure) && diffusion->stages == 2) {
        const double weight = (1 - gamma) / gamma;
        vector_combine(diffusion->matrices.mass->rows, 1 - weight, before, weight, after, after);
        form_loads(diffusion, after, t, gamma * tau);
        solve_stage(diffusion, 1, before, after, failure);
    }
    diffusion->streak.steps = failed(failure) ? 0 : diffusion->streak.steps + 1;
    return !failed(failure);
}

void diffusion_persist(Diffusion *diffusion, Archive *archive) {
    ARCHIVE_VALUE(archive, diffusion->streak);
    for (int i = 0; i < diffusion->stages * REMEMBERED; i++) {
        ARCHIVE_ARRAY(archive, diffusion->increments[i / REMEMBERED][i % REMEMBERED], diffusion->matrices.mass->rows);
    }
}
