#include "solver/highorder/enriched.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

/* The states in P1 only serve the split, which needs two digits of their error. */
#define CONFINE_TOLERANCE 1e-4

enum { FLUX_DEGREE = 6 };

static void copy_operators(Operators *copy, const Space *run, Failure *failure) {
    const Sparse *mass = run->mass;
    const int entries = mass->start[mass->rows];
    copy->mass = sparse_create(mass->rows, mass->columns, entries, failure);
    if (copy->mass == NULL) {
        return;
    }
    COPY(copy->mass->start, mass->start, mass->rows + 1);
    COPY(copy->mass->column, mass->column, entries);
    copy->laplacian = sparse_like(copy->mass, failure);
    copy->stiffness = sparse_like(copy->mass, failure);
    if (!failed(failure)) {
        COPY(copy->mass->value, mass->value, entries);
        COPY(copy->laplacian->value, run->laplacian->value, entries);
        COPY(copy->stiffness->value, run->stiffness->value, entries);
    }
}

static bool prepare(Enriched *enriched, const Space *run, Failure *failure) {
    Quadratic *space = enriched->space = quadratic_create(run->mesh, failure);
    if (space == NULL) {
        return false;
    }
    enriched->mesh = space->mesh;
    enriched->operators[QUADRATIC] = (Operators){.mass = space->mass,
                                                 .laplacian = space->laplacian,
                                                 .stiffness = quadratic_stiffness(space, run->problem, failure)};
    copy_operators(&enriched->operators[LINEAR], run, failure);
    enriched->gauss = gauss_create(space, run->problem, failure);
    enriched->offset = (space->size + LANES - 1) / LANES * LANES;
    enriched->mass_diagonal = ALLOCATE(double, enriched->offset, failure);
    enriched->linear_work = ALLOCATE(double, 2 * run->mesh->node_count, failure);
    enriched->flux_rule =
        run->problem->has_exact ? quadrature_create(run->mesh->dimension - 1, FLUX_DEGREE, failure) : NULL;
    if (failed(failure)) {
        return false;
    }
    for (int row = 0; row < space->size; row++) {
        enriched->mass_diagonal[row] = space->mass->value[sparse_find(space->mass, row, row)];
    }
    for (Operators *operators = enriched->operators; operators < enriched->operators + DEGREE_COUNT; operators++) {
        operators->fast_mass = sliced_create(operators->mass, SLICED_SYMMETRIC, failure);
        operators->fast_laplacian = sliced_create(operators->laplacian, SLICED_SYMMETRIC, failure);
        operators->fast_stiffness = sliced_create(operators->stiffness, SLICED_SYMMETRIC, failure);
    }

    enriched->size = enriched->offset + enriched->gauss->size;
    return !failed(failure);
}

Enriched *enriched_create(const Space *run, Failure *failure) {
    Enriched *enriched = ALLOCATE(Enriched, 1, failure);
    if (enriched == NULL) {
        return NULL;
    }
    enriched->problem = run->problem;
    enriched->kernels = SIMD_PICK(sum_kernels);
    enriched->gauss_kernels = SIMD_PICK(gauss_kernels);
    if (!prepare(enriched, run, failure)) {
        enriched_destroy(enriched);
        return NULL;
    }
    return enriched;
}

void enriched_destroy(Enriched *enriched) {
    if (enriched == NULL) {
        return;
    }
    spd_destroy(enriched->linear_mass);
    for (int degree = 0; degree < DEGREE_COUNT; degree++) {
        sliced_destroy(enriched->operators[degree].fast_mass);
        sliced_destroy(enriched->operators[degree].fast_laplacian);
        sliced_destroy(enriched->operators[degree].fast_stiffness);
    }
    free(enriched->linear_work);
    free(enriched->mass_diagonal);
    sparse_destroy(enriched->operators[LINEAR].stiffness);
    sparse_destroy(enriched->operators[LINEAR].laplacian);
    sparse_destroy(enriched->operators[LINEAR].mass);
    sparse_destroy(enriched->operators[QUADRATIC].stiffness);
    free(enriched->flux_rule);
    gauss_destroy(enriched->gauss);
    quadratic_destroy(enriched->space);
    free(enriched);
}

void enriched_lift(const Enriched *enriched, const double *nodal, double *vector) {
    const int fields = enriched->problem->fields;
    quadratic_prolong(enriched->space, nodal, fields, vector);
    for (int field = 1; field < fields; field++) {
        enriched->gauss_kernels->spread(enriched->gauss, NULL, nodal + field, fields, field - 1,
                                        vector + enriched->offset);
    }
}

void enriched_react(const Enriched *enriched, const Evaluation *evaluation, double *out) {
    const Quadratic *space = enriched->space;
    enriched->gauss_kernels->react(enriched->gauss, evaluation, out);
    for (BoundaryFlux flux = enriched_flux(enriched, evaluation->t); boundary_flux_next(&flux);) {
        for (int q = 0; q < flux.rule->count; q++) {
            double basis[MAX_QUADRATIC] = {0};
            quadratic_basis(enriched->mesh->dimension, flux.points[q].barycentric, basis);
            for (int i = 0; i < space->per_cell; i++) {
                out[space->unknowns[flux.cell * space->per_cell + i]] +=
                    flux.points[q].weight * flux.fluxes[q] * basis[i];
            }
        }
    }
}

bool enriched_confine_states(Enriched *enriched, const double *base, double *vector, Failure *failure) {
    const Mesh *mesh = enriched->mesh;
    if (enriched->linear_mass == NULL) {
        enriched->linear_mass = spd_create(enriched->operators[LINEAR].mass, mesh->dimension, SPD_MASS, failure);
    }
    double *loads = enriched->linear_work, *values = loads + mesh->node_count;
    for (int state = 0; state < enriched->gauss->states && !failed(failure); state++) {
        enriched->gauss_kernels->gather(enriched->gauss, vector + enriched->offset, state, loads);
        spd_solve(enriched->linear_mass, loads, values, CONFINE_TOLERANCE, failure);
        enriched->gauss_kernels->spread(enriched->gauss, base != NULL ? base + enriched->offset : NULL, values, 1,
                                        state, vector + enriched->offset);
    }
    return !failed(failure);
}

double enriched_magnitude(const Enriched *enriched, const double *vector) {
    const ModeSum sum = {1, {vector}, {{1}}};
    Gram states;
    enriched->kernels->state_grams(enriched->gauss, 1, &sum, enriched->offset, &states);
    return sqrt(sliced_form(enriched->operators[QUADRATIC].fast_mass, vector) + states.products[0][0]);
}

static double cell_square(const Enriched *enriched, const double *vector, int cell) {
    const GaussPoints *gauss = enriched->gauss;
    const int per_cell = enriched->space->per_cell;
    const int *unknowns = enriched->space->unknowns + cell * per_cell;
    const CellGeometry geometry = mesh_cell_geometry(enriched->mesh, cell);
    double sum = 0;
    for (int q = 0; q < gauss->points; q++) {
        Point gradients[MAX_QUADRATIC], downhill = {0};
        quadratic_gradients(enriched->mesh->dimension, &geometry, gauss->rule->points[q].barycentric, gradients);
        double u = 0;
        for (int i = 0; i < per_cell; i++) {
            downhill = point_difference(downhill, point_scaled(gradients[i], vector[unknowns[i]]));
            u += gauss->basis[q][i] * vector[unknowns[i]];
        }
        double square = u * u + point_dot(downhill, downhill);
        for (int state = 0; state < gauss->states; state++) {
            const double w = vector[enriched->offset + gauss_index(gauss, cell, state) + q * LANES];
            square += w * w;
        }
        sum += gauss->rule->points[q].weight * square;
    }
    return geometry.measure * sum;
}

void enriched_cell_squares(const Enriched *enriched, const double *vector, double *cells) {
    const int count = enriched->mesh->cell_count;
    FOR_SHARES(
        count, share, for (int cell = share_start(count, share); cell < share_start(count, share + 1); cell++) {
            cells[cell] = cell_square(enriched, vector, cell);
        });
}
