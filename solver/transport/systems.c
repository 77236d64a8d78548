#include "solver/transport/systems.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum { KEPT_SHIFTS = 3 }; /* a step length and its two neighbours */

/* The solvers are made when first needed. */
typedef struct {
    double shift;
    long latest; /* the selection that used it last */
    Sparse *linear_matrix;
    SpdSolver *linear;
    QuadraticSolver *quadratic;
} System;

struct Systems {
    const Enriched *enriched;
    System kept[KEPT_SHIFTS];
    long selections;
    const System *system;
    Degree degree;
    int guide_count;
    double *guides[MAX_GUIDES], *images[MAX_GUIDES]; /* orthogonal in the system's energy, and the matrix times them */
    double energies[MAX_GUIDES];
    double *correction;
};

static void release(System *system) {
    quadratic_solver_destroy(system->quadratic);
    spd_destroy(system->linear);
    sparse_destroy(system->linear_matrix);
    *system = (System){0};
}

Systems *systems_create(const Enriched *enriched, Failure *failure) {
    Systems *systems = ALLOCATE(Systems, 1, failure);
    if (systems == NULL) {
        return NULL;
    }
    systems->enriched = enriched;
    systems->correction = ALLOCATE(double, enriched->offset, failure);
    for (int i = 0; i < MAX_GUIDES; i++) {
        systems->guides[i] = ALLOCATE(double, enriched->offset, failure);
        systems->images[i] = ALLOCATE(double, enriched->offset, failure);
    }
    if (failed(failure)) {
        systems_destroy(systems);
        return NULL;
    }
    return systems;
}

void systems_destroy(Systems *systems) {
    if (systems == NULL) {
        return;
    }
    for (int i = 0; i < KEPT_SHIFTS; i++) {
        release(&systems->kept[i]);
    }
    for (int i = 0; i < MAX_GUIDES; i++) {
        free(systems->guides[i]);
        free(systems->images[i]);
    }
    free(systems->correction);
    free(systems);
}

static bool prepare(System *system, const Enriched *enriched, Failure *failure) {
    const Operators *linear = &enriched->operators[LINEAR], *quadratic = &enriched->operators[QUADRATIC];
    system->linear_matrix = sparse_sum(1, linear->mass, system->shift, linear->stiffness, failure);
    Sparse *matrix = sparse_sum(1, quadratic->mass, system->shift, quadratic->stiffness, failure);
    if (!failed(failure)) {
        system->linear = spd_create(system->linear_matrix, enriched->mesh->dimension, SPD_PRECONDITIONER, failure);
    }
    if (!failed(failure)) {
        system->quadratic = quadratic_solver_create_light(enriched->space, matrix, system->linear, failure);
    }
    sparse_destroy(matrix);
    return !failed(failure);
}

/* The shift is rounded to single precision, which a W-method allows. Steps that are equal but for rounding then share a
 * system, and no result depends on which systems happen to be kept. */
bool systems_select(Systems *systems, Degree degree, double shift, Failure *failure) {
    int exponent = 0;
    const double mantissa = (float)frexp(shift, &exponent), rounded = ldexp(mantissa, exponent);
    System *system = systems->kept;
    for (System *other = system + 1; other < systems->kept + KEPT_SHIFTS && system->shift != rounded; other++) {
        system = other->shift == rounded || other->latest < system->latest ? other : system;
    }
    if (system->shift != rounded) {
        release(system);
        system->shift = rounded;
        if (!prepare(system, systems->enriched, failure)) {
            release(system);
            return false;
        }
    }
    system->latest = ++systems->selections;
    systems->system = system;
    systems->degree = degree;
    systems->guide_count = 0;
    return true;
}

static int rows_of(const Systems *systems) {
    return systems->enriched->operators[systems->degree].mass->rows;
}

void systems_guide(Systems *systems, const double *x) {
    const TransportKernels *kernels = systems->enriched->kernels;
    const Sliced *matrix = systems->degree == LINEAR ? spd_matrix(systems->system->linear)
                                                     : quadratic_solver_matrix(systems->system->quadratic);
    const int rows = rows_of(systems), next = systems->guide_count;
    Sum rest = {1, {x}, {1}};
    double known = 0;
    for (int i = 0; i < next; i++) {
        const double product = kernels->dot(rows, systems->images[i], x);
        sum_add(&rest, -product / systems->energies[i], systems->guides[i]);
        known += product * product / systems->energies[i];
    }
    double *guide = systems->guides[next], *image = systems->images[next];
    kernels->combine(&rest, rows, guide);
    double parts[SHARES];
    FOR_SHARES(rows, share, parts[share] = matrix->kernels->apply(matrix, share, NULL, guide, image));
    const double energy = systems->energies[next] = shares_sum(parts);
    systems->guide_count += isfinite(energy) && energy > 1e-14 * known + 1e-280; /* less is rounding */
}

bool systems_solve(Systems *systems, double *b, double *x, double tolerance, Failure *failure) {
    const TransportKernels *kernels = systems->enriched->kernels;
    const int rows = rows_of(systems);
    const double load = kernels->dot(rows, b, b);
    if (!isfinite(load)) {
        return FAIL(failure, FAILURE_COMPUTE, "a stage is not finite");
    }
    Sum solution = {0}, residual = {1, {b}, {1}};
    for (int i = 0; i < systems->guide_count; i++) {
        const double weight = kernels->dot(rows, systems->guides[i], b) / systems->energies[i];
        sum_add(&solution, weight, systems->guides[i]);
        sum_add(&residual, -weight, systems->images[i]);
    }
    kernels->combine(&residual, rows, b);
    const double reduction = tolerance * sqrt(load / kernels->dot(rows, b, b));
    if (reduction < 1) {
        if (systems->degree == LINEAR) {
            spd_reduce(systems->system->linear, NULL, b, systems->correction, reduction);
        } else if (!quadratic_solve(systems->system->quadratic, b, systems->correction, reduction, failure)) {
            return false;
        }
        sum_add(&solution, 1, systems->correction);
    }
    kernels->combine(&solution, rows, x);
    return true;
}
