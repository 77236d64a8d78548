#include "reference/exact/integrator.h"

#include "reference/exact/cells.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/element/dual.h"

#include <gsl/gsl_poly.h>

enum {
    SPACE_DEGREE = 6,
    GAUSS_POINTS = 3,
    INSTANTS = GAUSS_POINTS + 2, /* then the start and the end */
    MAX_HALVINGS = 8,            /* of a step */
};

/* Conjugate gradients leave its square, relative, in the squared dual norm. */
static const double SOLVE_TOLERANCE = 1e-4;
static const double TIME_TOLERANCE = 1e-4;
static const double ROUNDING = 1e-26; /* (500 ε)², relative to the solution's squared norm */

/* All that is not const is owned. */
struct ErrorIntegrator {
    ErrorTask task;
    ErrorKernel *integrate;
    Mesh *mesh;
    Quadrature *rule, *in_time;
    double basis[MAX_EXACT_POINTS * MAX_QUADRATIC];
    double rounding;
    /* For the dual norm, made when the first step of positive length comes: */
    Quadratic *quadratic;
    DualNorm dual;
    double *cell_loads; /* [GAUSS_POINTS][cell_count][per_cell] */
    double *loads;      /* [quadratic->size] */
    ErrorIntegrator *finer;
    NodeParents *parents;       /* [node_count] in the coarser integrator's mesh, if there is one */
    double *previous, *current; /* [node_count][fields] likewise */
};

ErrorIntegrator *integrator_create(const Problem *problem, Mesh *mesh, Failure *failure) {
    ErrorIntegrator *integrator = ALLOCATE(ErrorIntegrator, 1, failure);
    if (integrator == NULL) {
        return NULL;
    }
    integrator->integrate = SIMD_PICK(exact_integrate_cells);
    integrator->mesh = mesh_retain(mesh);
    integrator->rule = quadrature_create(mesh->dimension, SPACE_DEGREE, failure);
    integrator->in_time = quadrature_create(1, 2 * GAUSS_POINTS - 1, failure);
    if (failed(failure)) {
        integrator_destroy(integrator);
        return NULL;
    }
    for (int q = 0; q < integrator->rule->count; q++) {
        quadratic_basis(mesh->dimension, integrator->rule->points[q].barycentric,
                        integrator->basis + q * MAX_QUADRATIC);
    }
    integrator->task =
        (ErrorTask){.problem = problem, .mesh = mesh, .rule = integrator->rule, .basis = integrator->basis};
    return integrator;
}

void integrator_destroy(ErrorIntegrator *integrator) {
    if (integrator == NULL) {
        return;
    }
    integrator_destroy(integrator->finer);
    dual_norm_release(&integrator->dual);
    quadratic_destroy(integrator->quadratic);
    free(integrator->cell_loads);
    free(integrator->loads);
    free(integrator->parents);
    free(integrator->previous);
    free(integrator->current);
    free(integrator->rule);
    free(integrator->in_time);
    mesh_release(integrator->mesh);
    free(integrator);
}

const Mesh *integrator_mesh(const ErrorIntegrator *integrator) {
    return integrator->mesh;
}

void integrator_load(ErrorIntegrator *integrator, const Step *step) {
    integrator->task.t = step->t;
    integrator->task.tau = step->tau;
    integrator->task.previous = step->previous;
    integrator->task.current = step->current;
    const SquaredNorms norms = space_norms(step->space, step->current);
    integrator->rounding = ROUNDING * (norms.u + norms.w + norms.gradient);
}

static ErrorIntegrator *create_finer(const ErrorIntegrator *integrator, Failure *failure) {
    NodeParents *parents = NULL;
    Mesh *mesh = mesh_refine(integrator->mesh, &parents, failure);
    ErrorIntegrator *finer = mesh != NULL ? integrator_create(integrator->task.problem, mesh, failure) : NULL;
    mesh_release(mesh);
    if (finer == NULL) {
        free(parents);
        return NULL;
    }
    const long size = (long)finer->mesh->node_count * integrator->task.problem->fields;
    finer->parents = parents;
    finer->task.previous = finer->previous = ALLOCATE(double, size, failure);
    finer->task.current = finer->current = ALLOCATE(double, size, failure);
    if (failed(failure)) {
        integrator_destroy(finer);
        return NULL;
    }
    return finer;
}

ErrorIntegrator *integrator_finer(ErrorIntegrator *integrator, Failure *failure) {
    ErrorIntegrator *finer = integrator->finer =
        integrator->finer != NULL ? integrator->finer : create_finer(integrator, failure);
    if (finer == NULL) {
        return NULL;
    }
    const ErrorTask *task = &integrator->task;
    const int fields = task->problem->fields;
    for (int i = 0; i < finer->mesh->node_count * fields; i++) {
        const int *ends = finer->parents[i / fields].nodes;
        const int a = ends[0] * fields + i % fields, b = ends[1] * fields + i % fields;
        finer->previous[i] = 0.5 * (task->previous[a] + task->previous[b]);
        finer->current[i] = 0.5 * (task->current[a] + task->current[b]);
    }
    finer->task.t = task->t;
    finer->task.tau = task->tau;
    finer->rounding = integrator->rounding;
    return finer;
}

void integrator_drop_finer(ErrorIntegrator *integrator) {
    integrator_destroy(integrator->finer);
    integrator->finer = NULL;
}

static void add_integrals(ErrorIntegrals *sum, const ErrorIntegrals *more) {
    for (int part = OF_U; part <= OF_STATES; part++) {
        sum->value[part] += more->value[part];
        sum->rate[part] += more->rate[part];
        sum->product[part] += more->product[part];
    }
    sum->gradient += more->gradient;
}

/* Shares hold whole vectors of cells. */
static int share_start_cell(int cells, int share) {
    const int start = LANES * share_start((cells + LANES - 1) / LANES, share);
    return start < cells ? start : cells;
}

static void integrate(const ErrorIntegrator *integrator, const Instant *instants, int count, ErrorIntegrals *sums) {
    ErrorTask task = integrator->task;
    task.instants = instants;
    task.instant_count = count;
    const int cells = integrator->mesh->cell_count;
    ErrorIntegrals shares[SHARES][INSTANTS] = {0};
    FOR_SHARES((long)cells * integrator->rule->count, share,
               integrator->integrate(&task, share_start_cell(cells, share), share_start_cell(cells, share + 1),
                                     shares[share]));
    CLEAR(sums, count);
    for (int i = 0; i < SHARES * count; i++) {
        add_integrals(&sums[i % count], &shares[i / count][i % count]);
    }
}

void integrator_local_error(const ErrorIntegrator *integrator, double *cells) {
    ErrorIntegrals sums;
    integrate(integrator, &(Instant){.fraction = 1, .cell_errors = cells}, 1, &sums);
}

static bool prepare_dual(ErrorIntegrator *integrator, Failure *failure) {
    const Quadratic *space = integrator->quadratic = quadratic_create(integrator->mesh, failure);
    if (space != NULL) {
        integrator->dual = (DualNorm){space->mass, space->laplacian, space->mesh->dimension, .quadratic = space};
        integrator->cell_loads =
            ALLOCATE(double, (long)GAUSS_POINTS * space->mesh->cell_count * space->per_cell, failure);
        integrator->loads = ALLOCATE(double, space->size, failure);
    }
    return !failed(failure);
}

static double dual_square(ErrorIntegrator *integrator, const double *cell_loads, Failure *failure) {
    const Quadratic *space = integrator->quadratic;
    CLEAR(integrator->loads, space->size);
    for (int i = 0; i < space->mesh->cell_count * space->per_cell; i++) {
        integrator->loads[space->unknowns[i]] += cell_loads[i];
    }
    return dual_norm_squared(&integrator->dual, integrator->loads, SOLVE_TOLERANCE, failure);
}

/* With E = ‖e‖² and s from 0 to 1, ∫ E′ = E(1) − E(0) and ∫ s E′ + ∫ E = E(1). Where the Gauss points fail either, they
 * are too few for this stretch of time. */
static bool is_resolved(const ErrorIntegrator *integrator, const ErrorIntegrals sums[INSTANTS], double duration,
                        int part) {
    const double start = sums[GAUSS_POINTS].value[part], end = sums[GAUSS_POINTS + 1].value[part];
    double first = start - end, second = -end, size = 0;
    for (int i = 0; i < GAUSS_POINTS; i++) {
        const QuadraturePoint *point = &integrator->in_time->points[i];
        const double slope = 2 * duration * sums[i].product[part];
        first += point->weight * slope;
        second += point->weight * (point->barycentric[1] * slope + sums[i].value[part]);
        size += point->weight * (sums[i].value[part] + duration * duration * sums[i].rate[part]);
    }
    return !(fabs(first) + fabs(second) > TIME_TOLERANCE * size + integrator->rounding / TIME_TOLERANCE);
}

/* The largest ‖e‖² on the quartic through the instants, which is exact while e is quadratic in time. */
static double peak(const Instant instants[INSTANTS], const ErrorIntegrals sums[INSTANTS], int part) {
    enum { SAMPLES = 64 };
    const double from = instants[GAUSS_POINTS].fraction, width = instants[GAUSS_POINTS + 1].fraction - from;
    double at[INSTANTS], values[INSTANTS], differences[INSTANTS];
    for (int i = 0; i < INSTANTS; i++) {
        at[i] = (instants[i].fraction - from) / width;
        values[i] = sums[i].value[part];
    }
    gsl_poly_dd_init(differences, at, values, INSTANTS);
    double largest = fmax(values[GAUSS_POINTS], values[GAUSS_POINTS + 1]);
    for (int i = 1; i < SAMPLES; i++) {
        largest = fmax(largest, gsl_poly_dd_eval(differences, at, INSTANTS, (double)i / SAMPLES));
    }
    return largest;
}

static bool check_finite(const ErrorIntegrator *integrator, const ErrorIntegrals sums[INSTANTS], Failure *failure) {
    double total = 0;
    for (int i = 0; i < INSTANTS; i++) {
        total += sums[i].value[OF_U] + sums[i].value[OF_STATES] + sums[i].rate[OF_U] + sums[i].rate[OF_STATES];
    }
    return isfinite(total) ||
           FAIL(failure, FAILURE_COMPUTE, "the exact solution or its rate is not finite between t = %g and %g",
                integrator->task.t - integrator->task.tau, integrator->task.t);
}

/* Adds the stretch of the step that starts at the fraction `from` and has been halved so many times. */
static bool measure_stretch(ErrorIntegrator *integrator, double from, int halvings, Measurement *measurement,
                            Failure *failure) {
    const double width = ldexp(1, -halvings), duration = width * integrator->task.tau;
    const QuadraturePoint *points = integrator->in_time->points;
    Instant instants[INSTANTS] = {[GAUSS_POINTS] = {.fraction = from}, {.fraction = from + width}};
    for (int i = 0; i < GAUSS_POINTS; i++) {
        instants[i] = (Instant){from + width * points[i].barycentric[1],
                                .cell_loads = integrator->cell_loads +
                                              (long)i * integrator->mesh->cell_count * integrator->quadratic->per_cell};
    }
    ErrorIntegrals sums[INSTANTS];
    integrate(integrator, instants, INSTANTS, sums);
    if (!check_finite(integrator, sums, failure)) {
        return false;
    }
    if (!is_resolved(integrator, sums, duration, OF_U) || !is_resolved(integrator, sums, duration, OF_STATES)) {
        if (halvings < MAX_HALVINGS) {
            return measure_stretch(integrator, from, halvings + 1, measurement, failure) &&
                   measure_stretch(integrator, from + width / 2, halvings + 1, measurement, failure);
        }
        measurement->is_rough_in_time = true;
    }
    ErrorSquares error = {.u_linf_l2 = peak(instants, sums, OF_U), .w_linf_l2 = peak(instants, sums, OF_STATES)};
    for (int i = 0; i < GAUSS_POINTS; i++) {
        const double weight = duration * points[i].weight;
        error.u_l2h1 += weight * (sums[i].value[OF_U] + sums[i].gradient);
        error.wt_l2l2 += weight * sums[i].rate[OF_STATES];
        error.ut_l2_dual += weight * dual_square(integrator, instants[i].cell_loads, failure);
    }
    error_extend(&measurement->error, &error);
    return !failed(failure);
}

bool integrator_measure(ErrorIntegrator *integrator, Measurement *measurement, Failure *failure) {
    *measurement = (Measurement){.rounding = integrator->rounding};
    if (integrator->task.tau > 0) {
        return (integrator->quadratic != NULL || prepare_dual(integrator, failure)) &&
               measure_stretch(integrator, 0, 0, measurement, failure);
    }
    ErrorIntegrals sums;
    integrate(integrator, &(Instant){.fraction = 1}, 1, &sums);
    measurement->error = (ErrorSquares){.u_linf_l2 = sums.value[OF_U], .w_linf_l2 = sums.value[OF_STATES]};
    return true;
}
