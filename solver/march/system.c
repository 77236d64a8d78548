/* GMRES on the coupled system. Its preconditioner solves the nearby system of nodal.h by multigrid, so the iterations
 * do not grow with 1/h; on fine meshes it is so near that one iteration usually suffices. */
#include "solver/march/system.h"

#include "solver/algebra/gmres.h"
#include "solver/algebra/spd.h"
#include "solver/base/memory.h"
#include "solver/element/assembly.h"
#include "solver/element/face.h"
#include "solver/element/terms.h"
#include "solver/march/nodal.h"

#include <math.h>

/* Each step, the measured contraction is taken to worsen by this factor, so that it is measured again in time. */
static const double AGEING = 1.1;
/* The couplings are formed anew when the Jacobian has changed by this share, and at the latest after so many steps. */
static const double STALE = 1e-4;
enum { MOST_STALE_STEPS = 32 };

struct OperatorState {
    JacobianRows rows;
    const RowKernels *kernels;
    CouplingKernel *couple;
    AssemblyKernel *assemble;
    Assembly assembly; /* of the latest linearisation */
    Quadrature *cell_rule, *face_rule;
    const Material **materials;            /* [node], or NULL if there is only one */
    double least_conductivity, least_rate; /* the least K_ii/L_ii and K_ii/mass_ii */
    double *residual, *work;
    double residual_norm;
    bool has_guess, uses_time;
    double staleness;   /* the share by which the Jacobian has changed since the couplings were formed */
    double coupled_tau; /* the step that they were formed for */
    double contraction; /* of the residual by one use of the preconditioner, as last measured */
    double reduction;   /* what is asked of it now */
    int cycles;
    SpdSolver *diffusion_solver, *mass_solver;
    Gmres *gmres;
};

static void add_load(NewtonSystem *system, LoadKind kind, const double *direction) {
    system->assembly.kind = kind;
    system->assembly.direction = direction;
    system->assemble(&system->assembly);
}

static double apply_rows(NewtonSystem *system, const double *x, double sign, double *y) {
    double partial[SHARES];
    FOR_SHARES(system->rows.space->size, share,
               partial[share] = system->kernels->apply(&system->rows, share, x, sign, y));
    return sqrt(shares_sum(partial));
}

static void apply_jacobian(NewtonSystem *system, const double *x, double *y) {
    add_load(system, LOAD_DERIVATIVE, x);
    apply_rows(system, x, 1, y);
}

static void solve_nearby(NewtonSystem *system, const double *b, double *x, bool adds) {
    const JacobianRows *rows = &system->rows;
    const int fields = rows->space->problem->fields;
    double partial[SHARES][MAX_FIELDS], squares[MAX_FIELDS] = {0}, total = 0;
    FOR_SHARES(rows->space->size, share, system->kernels->split(rows, share, b, partial[share]));
    for (int field = 0; field < fields; field++) {
        for (int share = 0; share < SHARES; share++) {
            squares[field] += partial[share][field];
        }
        total += squares[field];
    }
    for (int field = 0; field < fields; field++) {
        /* u has most of the allowed residual, because its digits cost most. */
        const double allowed = (field == 0 ? 0.9 : 0.4 / fields) * system->reduction * sqrt(total);
        const double reduction = allowed < sqrt(squares[field]) ? allowed / sqrt(squares[field]) : 1;
        const double *part = rows->parts + field * row_pitch(rows->space);
        double *unknown = rows->unknowns + field * row_pitch(rows->space);
        if (field == 0) {
            system->cycles += spd_reduce(system->diffusion_solver, rows->couplings, part, unknown, reduction);
        } else {
            spd_reduce(system->mass_solver, NULL, part, unknown, reduction);
        }
    }
    FOR_SHARES(rows->space->size, share, system->kernels->join(rows, share, x, adds));
}

static void precondition(NewtonSystem *system, const double *b, double *x) {
    solve_nearby(system, b, x, false);
}

void system_destroy(NewtonSystem *system) {
    if (system == NULL) {
        return;
    }
    gmres_destroy(system->gmres);
    spd_destroy(system->mass_solver);
    spd_destroy(system->diffusion_solver);
    free(system->materials);
    free(system->residual);
    free(system->work);
    free(system->cell_rule);
    free(system->face_rule);
    free(system->rows.load);
    free(system->rows.diffusion);
    free(system->rows.masses);
    free(system->rows.scales);
    elimination_release(&system->rows.elimination);
    free(system->rows.couplings);
    free(system->rows.parts);
    free(system->rows.unknowns);
    free(system);
}

static void survey_nodes(NewtonSystem *system) {
    const Space *space = system->rows.space;
    const Mesh *mesh = space->mesh;
    system->least_conductivity = system->least_rate = INFINITY;
    for (int node = 0; node < row_pitch(space); node++) {
        system->rows.scales[node] = 1;
    }
    for (int node = 0; node < mesh->node_count; node++) {
        const int diagonal = sparse_find(space->mass, node, node);
        const double stiffness = space->stiffness->value[diagonal];
        system->rows.masses[node] = space->mass->value[diagonal] * (mesh->dimension + 2) / 2;
        system->rows.scales[node] = 1 / sqrt(space->mass->value[diagonal]);
        system->least_rate = fmin(system->least_rate, stiffness / space->mass->value[diagonal]);
        system->least_conductivity = fmin(system->least_conductivity, stiffness / space->laplacian->value[diagonal]);
    }
    for (int cell = 0; system->materials != NULL && cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            system->materials[mesh_cell(mesh, cell)[corner]] = problem_material(space->problem, mesh->regions[cell]);
        }
    }
}

NewtonSystem *system_create(const Space *space, Failure *failure) {
    NewtonSystem *system = ALLOCATE(NewtonSystem, 1, failure);
    if (system == NULL) {
        return NULL;
    }
    const long pitch = row_pitch(space);
    const int fields = space->problem->fields;
    const int dimension = space->mesh->dimension;
    const Terms terms = terms_of(space->problem);
    system->rows = (JacobianRows){.space = space,
                                  .load = ALLOCATE(double, space->size, failure),
                                  .diffusion = ALLOCATE(double, pitch, failure),
                                  .masses = ALLOCATE(double, pitch, failure),
                                  .scales = ALLOCATE(double, pitch, failure),
                                  .parts = ALLOCATE(double, (pitch * fields), failure),
                                  .unknowns = ALLOCATE(double, (pitch * fields), failure)};
    elimination_plan(&system->rows.elimination, &space->problem->pattern, fields, failure);
    system->rows.couplings = ALLOCATE(double, (pitch * system->rows.elimination.count), failure);
    system->kernels = SIMD_PICK(row_kernels);
    system->couple = SIMD_PICK(couple_nodes);
    system->assemble = SIMD_PICK(assemble);
    system->cell_rule = quadrature_create(dimension, terms.scheme_degree, failure);
    system->face_rule = space->problem->has_exact ? quadrature_create(dimension - 1, FACE_DEGREE, failure) : NULL;
    system->assembly =
        (Assembly){.space = space, .rule = system->cell_rule, .is_cubic = terms.is_cubic, .load = system->rows.load};
    system->materials = space->problem->material_count > 1 ? ALLOCATE(const Material *, pitch, failure) : NULL;
    system->residual = ALLOCATE(double, space->size, failure);
    system->work = ALLOCATE(double, space->size, failure);
    system->contraction = 1;
    system->uses_time = terms.uses_time;
    system->mass_solver = spd_create(space->mass, dimension, SPD_MASS, failure);
    system->gmres = gmres_create(space->size, (Operator){apply_jacobian, precondition, system}, failure);
    if (failed(failure)) {
        system_destroy(system);
        return NULL;
    }
    survey_nodes(system);
    return system;
}

bool system_prepare(NewtonSystem *system, double tau, Failure *failure) {
    JacobianRows *rows = &system->rows;
    if (system->diffusion_solver != NULL && tau == rows->tau) {
        return true;
    }
    rows->tau = tau;
    /* A mode with −Δ = λ and load r moves by √(1 + λ) r/(1/τ + mλ) ≤ √(τ² + τ/4m) r in H1. */
    const Problem *problem = rows->space->problem;
    rows->field_scales[0] = sqrt(tau * tau + tau / (4 * system->least_conductivity)) / problem->scales[0];
    for (int field = 1; field < problem->fields; field++) {
        rows->field_scales[field] = tau / problem->scales[field];
    }
    rows->lifts_rough_modes = tau * system->least_rate > 2;
    spd_destroy(system->diffusion_solver);
    Sparse *matrix = sparse_sum(1 / tau, rows->space->mass, 1, rows->space->stiffness, failure);
    system->diffusion_solver =
        matrix != NULL ? spd_create(matrix, rows->space->mesh->dimension, SPD_PRECONDITIONER, failure) : NULL;
    sparse_destroy(matrix);
    return system->diffusion_solver != NULL;
}

void system_begin_step(NewtonSystem *system, double t, const double *previous, const double *carry) {
    const JacobianRows *rows = &system->rows;
    system->assembly.t = source_time(t);
    system_moved(system, system->uses_time ? INFINITY : STALE / MOST_STALE_STEPS);
    system->contraction = fmin(1, AGEING * system->contraction);
    FOR_SHARES(rows->space->size, share, system->kernels->diffusion(rows, share, previous, carry));
    if (system->face_rule != NULL) {
        boundary_subtract_loads(rows->space, system->face_rule, system->assembly.t, rows->diffusion);
    }
}

double system_linearise(NewtonSystem *system, const double *state, const double *guess, const double *total) {
    system->assembly.state = state;
    system->has_guess = guess != NULL;
    add_load(system, guess != NULL ? LOAD_LINEARISED : LOAD_VALUE, guess);
    return system->residual_norm = apply_rows(system, total, -1, system->residual);
}

void system_moved(NewtonSystem *system, double share) {
    system->staleness += share;
}

static void update_couplings(NewtonSystem *system) {
    if (!(system->staleness < STALE) || system->coupled_tau != system->rows.tau) {
        const Assembly *at = &system->assembly;
        FOR_SHARES(at->space->size, share, system->couple(&system->rows, share, system->materials, at->t, at->state));
        system->staleness = 0;
        system->coupled_tau = system->rows.tau;
    }
}

/* GMRES, which needs few iterations if each use of the preconditioner reduces the residual well. Each is asked for a
 * little more than the last ones gave, and what they give now is kept as the contraction. */
static void solve_checked(NewtonSystem *system, double *update, double target, Failure *failure) {
    const int size = system->rows.space->size;
    const double needed = target / system->residual_norm;
    const double hoped = fmax(1e-7, fmin(0.3 * system->contraction, 0.03));
    system->reduction = 0.8 * pow(needed, 1 / ceil(log(needed) / log(hoped)));
    const GmresResult result = gmres_solve(system->gmres, system->residual, system->residual_norm,
                                           system->has_guess ? system->work : update, target, failure);
    const double mean = pow(result.residual / system->residual_norm, 1.0 / result.iterations);
    system->contraction = mean > system->reduction ? mean : fmin(mean, system->contraction);
    if (system->has_guess) {
        vector_add(size, 1, system->work, update);
    }
}

int system_solve(NewtonSystem *system, double *update, double target, bool may_trust, Failure *failure) {
    if (system->residual_norm <= target) {
        CLEAR(update, system->has_guess ? 0 : system->rows.space->size);
        return 0;
    }
    update_couplings(system);
    system->cycles = 0;
    system->reduction = target / system->residual_norm;
    if (may_trust && system->reduction >= system->contraction) {
        solve_nearby(system, system->residual, update, system->has_guess);
    } else {
        solve_checked(system, update, target, failure);
    }
    return system->cycles;
}

void system_persist(NewtonSystem *system, Archive *archive) {
    ARCHIVE_VALUE(archive, system->contraction);
    ARCHIVE_VALUE(archive, system->staleness);
    ARCHIVE_VALUE(archive, system->coupled_tau);
    ARCHIVE_ARRAY(archive, system->rows.couplings, system->rows.elimination.count * row_pitch(system->rows.space));
}
