#include "solver/highorder/systems.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum { KEPT_SHIFTS = 4 }; /* the step lengths of two marches, and their neighbours */

typedef struct {
    double shift;
    long latest; /* the selection that used it last */
    SpdSolver *solvers[DEGREE_COUNT];
} ShiftedSystem;

struct Systems {
    const Enriched *enriched;
    ShiftedSystem kept[KEPT_SHIFTS];
    long selections;
    SpdSolver *solver; /* the selected one */
    Degree degree;
    int guide_count;
    double *guides[MAX_GUIDES], *images[MAX_GUIDES]; /* orthogonal in the system's energy, and the matrix times them */
    double energies[MAX_GUIDES];
    double *correction;
};

static void release(ShiftedSystem *system) {
    spd_destroy(system->solvers[QUADRATIC]);
    spd_destroy(system->solvers[LINEAR]);
    *system = (ShiftedSystem){0};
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

static bool prepare(ShiftedSystem *system, const Enriched *enriched, Failure *failure) {
    for (int degree = 0; degree < DEGREE_COUNT && !failed(failure); degree++) {
        const Operators *operators = &enriched->operators[degree];
        Sparse *matrix = sparse_sum(1, operators->mass, system->shift, operators->stiffness, failure);
        if (matrix != NULL) {
            system->solvers[degree] = degree == LINEAR
                                          ? spd_create(matrix, enriched->mesh->dimension, SPD_PRECONDITIONER, failure)
                                          : quadratic_solver(enriched->space, matrix, system->solvers[LINEAR], failure);
        }
        sparse_destroy(matrix);
    }
    return !failed(failure);
}

/* The shift is rounded to single precision, which a W-method allows. Steps that are equal but for rounding then share a
 * system, and no result depends on which systems happen to be kept. */
bool systems_select(Systems *systems, Degree degree, double shift, Failure *failure) {
    int exponent = 0;
    const double mantissa = (float)frexp(shift, &exponent), rounded = ldexp(mantissa, exponent);
    ShiftedSystem *system = systems->kept;
    for (ShiftedSystem *other = system + 1; other < systems->kept + KEPT_SHIFTS && system->shift != rounded; other++) {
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
    systems->solver = system->solvers[degree];
    systems->degree = degree;
    systems->guide_count = 0;
    return true;
}

void systems_guide(Systems *systems, const double *x) {
    const SumKernels *kernels = systems->enriched->kernels;
    const Sliced *matrix = spd_matrix(systems->solver);
    const int rows = matrix->rows, next = systems->guide_count;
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
    const SumKernels *kernels = systems->enriched->kernels;
    const int rows = spd_matrix(systems->solver)->rows;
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
            spd_reduce(systems->solver, NULL, b, systems->correction, reduction);
        } else if (!spd_solve(systems->solver, b, systems->correction, reduction, failure)) {
            return false;
        }
        sum_add(&solution, 1, systems->correction);
    }
    kernels->combine(&solution, rows, x);
    return true;
}
