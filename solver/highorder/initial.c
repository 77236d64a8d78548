/* The initial data in the enriched space. */
#include "solver/highorder/enriched.h"

#include "solver/base/memory.h"

#include <math.h>

/* Degree 12 would take hundreds of points in a tetrahedron. */
static int initial_degree(int dimension) {
    return dimension == 3 ? 8 : 12;
}

/* work: [MAX_DIMENSION + fields][rule->count]. Gives the values, [fields][rule->count], which lie in it. */
static const double *evaluate(const Enriched *enriched, int cell, const Quadrature *rule, double *work) {
    const int count = rule->count;
    const Points points = cell_points(enriched->mesh, cell, rule->points, count, 0, work);
    problem_initial(enriched->problem, &points, work + MAX_DIMENSION * count);
    return work + MAX_DIMENSION * count;
}

/* basis: [rule->count][per_cell]. */
static void integrate(const Enriched *enriched, const Quadrature *rule, double *basis, double *work, double *loads,
                      double *states) {
    const Quadratic *space = enriched->space;
    const GaussPoints *gauss = enriched->gauss;
    for (int q = 0; q < rule->count; q++) {
        quadratic_basis(enriched->mesh->dimension, rule->points[q].barycentric, basis + q * space->per_cell);
    }
    for (int cell = 0; cell < enriched->mesh->cell_count; cell++) {
        const double measure = mesh_cell_measure(enriched->mesh, cell);
        const double *values = evaluate(enriched, cell, rule, work);
        double local[MAX_QUADRATIC] = {0};
        for (int q = 0; q < rule->count; q++) {
            for (int i = 0; i < space->per_cell; i++) {
                local[i] += rule->points[q].weight * values[q] * basis[q * space->per_cell + i];
            }
        }
        for (int i = 0; i < space->per_cell; i++) {
            loads[space->unknowns[cell * space->per_cell + i]] += measure * local[i];
        }
        values = evaluate(enriched, cell, gauss->rule, work);
        for (int state = 0; state < gauss->states; state++) {
            for (int q = 0; q < gauss->points; q++) {
                states[gauss_index(gauss, cell, state) + q * LANES] = values[(1 + state) * gauss->points + q];
            }
        }
    }
}

/* What P2 leaves out, m, is rough, and diffusion alone removes it: ∫ M‖∇m‖² dt = ‖m‖²/2, and ∫‖∂t m‖²_* dt is M² times
 * ∫‖∇m‖² dt. Where M is too small for that, m stays, and a cubic's ‖∇m‖² is 168 ‖m‖²/h². */
static double missed_square(const Enriched *enriched, double end_time, const Quadrature *rule, const double *basis,
                            double *work, const double *u) {
    const Quadratic *space = enriched->space;
    const Mesh *mesh = enriched->mesh;
    TensorReader reader = {.problem = enriched->problem, .mesh = mesh};
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double *values = evaluate(enriched, cell, rule, work);
        const int *unknowns = space->unknowns + cell * space->per_cell;
        double square = 0;
        for (int q = 0; q < rule->count; q++) {
            double gap = values[q];
            for (int i = 0; i < space->per_cell; i++) {
                gap -= basis[q * space->per_cell + i] * u[unknowns[i]];
            }
            square += rule->points[q].weight * gap * gap;
        }
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        const Tensor tensor = tensor_mean(&reader, cell, enriched->gauss->rule);
        const double m = (tensor.rows[0].x[0] + tensor.rows[1].x[1] + tensor.rows[2].x[2]) / mesh->dimension;
        const double gradient = fmin(1 / (2 * m), 168 * end_time / (geometry.diameter * geometry.diameter));
        sum += geometry.measure * square * (1 + (1 + m * m) * gradient);
    }
    return sum;
}

bool enriched_initial(const Enriched *enriched, double end_time, double *vector, double *missed, Failure *failure) {
    const Quadratic *space = enriched->space;
    const int dimension = enriched->mesh->dimension;
    Quadrature *rule = quadrature_create(dimension, initial_degree(dimension), failure);
    if (rule == NULL) {
        return false;
    }
    double *basis = ALLOCATE(double, rule->count * space->per_cell, failure);
    double *work = ALLOCATE(double, (MAX_DIMENSION + MAX_FIELDS) * (rule->count + MAX_GAUSS_POINTS), failure);
    double *loads = ALLOCATE(double, space->size, failure);
    SpdSolver *mass = spd_create(space->mass, dimension, SPD_MASS, failure);
    if (!failed(failure)) {
        integrate(enriched, rule, basis, work, loads, vector + enriched->offset);
        gauss_fill_spare_lanes(enriched->gauss, vector + enriched->offset);
        spd_solve(mass, loads, vector, 1e-11, failure);
        *missed = missed_square(enriched, end_time, rule, basis, work, vector);
    }
    spd_destroy(mass);
    free(loads);
    free(work);
    free(basis);
    free(rule);
    return !failed(failure);
}
