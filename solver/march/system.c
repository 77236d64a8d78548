/* The preconditioner is block lower triangular: a multigrid cycle on mass/τ + K for u, then for each state a sweep on
 * the mass matrix and the coupling of the node to itself. What it leaves out is bounded by the reaction alone, so the
 * iterations do not grow with 1/h. */
#include "solver/march/system.h"

#include "solver/algebra/gmres.h"
#include "solver/algebra/spd.h"
#include "solver/base/memory.h"
#include "solver/element/assembly.h"
#include "solver/element/face.h"
#include "solver/element/terms.h"
#include "solver/march/rows.h"

#include <math.h>

/* The multigrid hierarchy is kept while τ stays within this factor of its own. */
static const double TAU_SLACK = 1.2;

struct OperatorState {
    Rows rows;
    const RowKernels *kernels;
    AssemblyKernel *assemble;
    Quadrature *cell_rule, *face_rule;
    double t;
    double least_conductivity;
    double *residual;
    double residual_norm;
    double *field_in, *field_out; /* [node] */
    double cycle_tau;             /* 0 before the first step */
    Sparse *cycle_matrix;
    SpdSolver *cycle, *mass_sweep;
    Gmres *gmres;
};

static void apply_jacobian(System *system, const double *x, double *y) {
#pragma omp parallel for if (worth_threads(system->rows.space->size))
    for (int share = 0; share < SHARES; share++) {
        system->kernels->apply(&system->rows, share, x, y);
    }
}

static void precondition(System *system, const double *b, double *x) {
    const Rows *rows = &system->rows;
    const int nodes = rows->space->mesh->node_count;
    const int fields = rows->space->problem->fields;
    for (int field = 0; field < fields; field++) {
        const double field_scale = rows->field_scales[field > 0];
#pragma omp parallel for if (worth_threads(nodes))
        for (int node = 0; node < nodes; node++) {
            system->field_in[node] = b[node * fields + field] / (rows->scales[node] * field_scale);
        }
        spd_cycle(field == 0 ? system->cycle : system->mass_sweep, system->field_in, system->field_out);
#pragma omp parallel for if (worth_threads(nodes))
        for (int node = 0; node < nodes; node++) {
            double value = system->field_out[node];
            if (field > 0) {
                const double *coupling = rows->jacobian + ((long)node * fields + field) * fields;
                const double inverse_mass = rows->scales[node] * rows->scales[node];
                for (int known = 0; known < field; known++) {
                    value -= inverse_mass * coupling[known] * x[node * fields + known];
                }
                const double rate = inverse_mass * coupling[field]; /* 1/τ + ∂g/∂w, which may be near zero */
                value = rate * rows->tau > 0.5 ? value / rate : 2 * value * rows->tau;
            }
            x[node * fields + field] = value;
        }
    }
}

void system_destroy(System *system) {
    if (system == NULL) {
        return;
    }
    gmres_destroy(system->gmres);
    spd_destroy(system->mass_sweep);
    spd_destroy(system->cycle);
    sparse_destroy(system->cycle_matrix);
    free(system->field_in);
    free(system->field_out);
    free(system->residual);
    free(system->cell_rule);
    free(system->face_rule);
    free(system->rows.jacobian);
    free(system->rows.load);
    free(system->rows.diffusion);
    free(system->rows.scales);
    free(system);
}

static void scale_rows(System *system) {
    const Space *space = system->rows.space;
    system->least_conductivity = INFINITY;
    for (int node = 0; node < space->mesh->node_count; node++) {
        const int diagonal = sparse_find(space->mass, node, node);
        system->rows.scales[node] = 1 / sqrt(space->mass->value[diagonal]);
        system->least_conductivity =
            fmin(system->least_conductivity, space->stiffness->value[diagonal] / space->laplacian->value[diagonal]);
    }
}

static long jacobian_size(const Space *space) {
    return (long)space->blocks->slot_count * space->problem->fields * space->problem->fields;
}

System *system_create(const Space *space, Failure *failure) {
    System *system = ALLOCATE(System, 1, failure);
    if (system == NULL) {
        return NULL;
    }
    const int nodes = space->mesh->node_count;
    const int dimension = space->mesh->dimension;
    system->rows = (Rows){.space = space,
                          .jacobian = ALLOCATE(double, jacobian_size(space), failure),
                          .load = ALLOCATE(double, space->size, failure),
                          .diffusion = ALLOCATE(double, nodes, failure),
                          .scales = ALLOCATE(double, nodes, failure)};
    system->kernels = SIMD_PICK(row_kernels);
    system->assemble = SIMD_PICK(assemble);
    system->cell_rule = quadrature_create(dimension, terms_of(space->problem).scheme_degree, failure);
    system->face_rule = space->problem->has_exact ? quadrature_create(dimension - 1, FACE_DEGREE, failure) : NULL;
    system->residual = ALLOCATE(double, space->size, failure);
    system->field_in = ALLOCATE(double, nodes, failure);
    system->field_out = ALLOCATE(double, nodes, failure);
    system->mass_sweep = spd_create(space->mass, dimension, SPD_MASS, failure);
    system->gmres = gmres_create(space->size, (Operator){apply_jacobian, precondition, system}, failure);
    if (failed(failure)) {
        system_destroy(system);
        return NULL;
    }
    scale_rows(system);
    return system;
}

static bool build_cycle(System *system, double tau, Failure *failure) {
    const Space *space = system->rows.space;
    spd_destroy(system->cycle);
    sparse_destroy(system->cycle_matrix);
    system->cycle_matrix = sparse_sum(1 / tau, space->mass, 1, space->stiffness, failure);
    system->cycle = system->cycle_matrix == NULL
                        ? NULL
                        : spd_create(system->cycle_matrix, space->mesh->dimension, SPD_PRECONDITIONER, failure);
    system->cycle_tau = system->cycle != NULL ? tau : 0;
    return system->cycle != NULL;
}

bool system_prepare(System *system, double tau, Failure *failure) {
    system->rows.tau = tau;
    /* A mode with −Δ = λ and load r moves by √(1 + λ) r/(1/τ + mλ) ≤ √(τ² + τ/4m) r in H1. */
    system->rows.field_scales[0] = sqrt(tau * tau + tau / (4 * system->least_conductivity));
    system->rows.field_scales[1] = tau;
    return (tau < TAU_SLACK * system->cycle_tau && system->cycle_tau < TAU_SLACK * tau) ||
           build_cycle(system, tau, failure);
}

void system_begin_step(System *system, double t, const double *previous, const double *carry) {
    const Rows *rows = &system->rows;
    system->t = source_time(t);
#pragma omp parallel for if (worth_threads(rows->space->size))
    for (int share = 0; share < SHARES; share++) {
        system->kernels->diffusion(rows, share, previous, carry);
    }
    if (system->face_rule != NULL) {
        boundary_subtract_loads(rows->space, system->face_rule, system->t, rows->diffusion);
    }
}

void system_assemble(System *system, const double *state, bool with_jacobian) {
    const Rows *rows = &system->rows;
    system->assemble(&(Assembly){.space = rows->space,
                                 .rule = system->cell_rule,
                                 .is_cubic = terms_of(rows->space->problem).is_cubic,
                                 .t = system->t,
                                 .tau = rows->tau,
                                 .state = state,
                                 .load = rows->load,
                                 .jacobian = with_jacobian ? rows->jacobian : NULL});
}

double system_residual(System *system, const double *increment) {
    double partial[SHARES];
#pragma omp parallel for if (worth_threads(system->rows.space->size))
    for (int share = 0; share < SHARES; share++) {
        partial[share] = system->kernels->residual(&system->rows, share, increment, system->residual);
    }
    return system->residual_norm = sqrt(shares_sum(partial));
}

int system_solve(System *system, double *update, bool has_guess, double target, Failure *failure) {
    return gmres_solve(system->gmres, system->residual, system->residual_norm, update, has_guess, target, failure);
}

bool system_persist(System *system, Archive *archive, Failure *failure) {
    double cycle_tau = system->cycle_tau;
    ARCHIVE_VALUE(archive, cycle_tau);
    ARCHIVE_ARRAY(archive, system->rows.load, system->rows.space->size);
    ARCHIVE_ARRAY(archive, system->rows.jacobian, jacobian_size(system->rows.space));
    return cycle_tau == system->cycle_tau || !(cycle_tau > 0) || build_cycle(system, cycle_tau, failure);
}
