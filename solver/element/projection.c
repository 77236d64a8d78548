/* L2 projection onto P1. The initial data v are evaluated once: with Π_K the projection onto the linear functions of a
 * cell, ‖v − v_h‖² = Σ_K ‖v − Π_K v‖²_K + ‖Π_K v − v_h‖²_K, and neither term cancels. */
#include "solver/algebra/spd.h"
#include "solver/base/memory.h"
#include "solver/element/blocks.h"
#include "solver/element/tensor.h"
#include "solver/mesh/linear.h"

#include <math.h>

enum { DEGREE = 15, DEGREE_3D = 13, MAX_POINTS = 343 };

bool space_project(const Space *space, double *values, Failure *failure) {
    const int nodes = space->mesh->node_count;
    const int fields = space->problem->fields;
    SpdSolver *solver = spd_create(space->mass, space->mesh->dimension, SPD_MASS, failure);
    double *work = ALLOCATE(double, 2 * nodes, failure);
    for (int field = 0; field < fields && !failed(failure); field++) {
        field_get(nodes, fields, field, values, work);
        spd_solve(solver, work, work + nodes, 1e-16, failure);
        field_set(nodes, fields, field, work + nodes, values);
    }
    free(work);
    spd_destroy(solver);
    return !failed(failure);
}

/* Gives the corner values of Π_K v, and the mean of (v − Π_K v)². */
static double project_on_cell(const Quadrature *rule, int corners, const double *v, double *projection) {
    double moments[MAX_CORNERS] = {0};
    for (int q = 0; q < rule->count; q++) {
        for (int corner = 0; corner < MAX_CORNERS; corner++) {
            moments[corner] += rule->points[q].weight * v[q] * rule->points[q].barycentric[corner];
        }
    }
    const double mean = moments[0] + moments[1] + moments[2] + moments[3];
    double ends[MAX_CORNERS] = {0};
    for (int corner = 0; corner < corners; corner++) {
        projection[corner] = ends[corner] = corners * ((corners + 1) * moments[corner] - mean);
    }
    double misfit = 0;
    for (int q = 0; q < rule->count; q++) {
        const double *weights = rule->points[q].barycentric;
        const double gap =
            v[q] - (weights[0] * ends[0] + weights[1] * ends[1]) - (weights[2] * ends[2] + weights[3] * ends[3]);
        misfit += rule->points[q].weight * gap * gap;
    }
    return misfit;
}

/* local: [cell][field][corner]. Gives Σ_K ‖v − Π_K v‖². */
static double project_on_cells(const Space *space, const Quadrature *rule, double *local) {
    const Mesh *mesh = space->mesh;
    const int fields = space->problem->fields;
    const int corners = mesh->dimension + 1;
    double partial[SHARES];
#pragma omp parallel for if (worth_threads((long)mesh->cell_count * rule->count))
    for (int share = 0; share < SHARES; share++) {
        double positions[MAX_DIMENSION * MAX_POINTS], data[MAX_FIELDS * MAX_POINTS];
        double sum = 0;
        for (int cell = share_start(mesh->cell_count, share); cell < share_start(mesh->cell_count, share + 1); cell++) {
            const Points points = cell_points(mesh, cell, rule->points, rule->count, 0, positions);
            const double measure = mesh_cell_measure(mesh, cell);
            problem_initial(space->problem, &points, data);
            for (int field = 0; field < fields; field++) {
                double *projection = local + ((long)cell * fields + field) * corners;
                sum += measure * project_on_cell(rule, corners, data + field * rule->count, projection);
            }
        }
        partial[share] = sum;
    }
    return shares_sum(partial);
}

static bool sum_loads(const Space *space, const double *local, double *values, Failure *failure) {
    const Mesh *mesh = space->mesh;
    const int fields = space->problem->fields;
    const int corners = mesh->dimension + 1;
    CLEAR(values, space->size);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double measure = mesh_cell_measure(mesh, cell);
        for (int field = 0; field < fields; field++, local += corners) {
            if (!isfinite(linear_product(measure, mesh->dimension, local, local))) {
                const Point centre = mesh_centroid(mesh, cell);
                return FAIL(failure, FAILURE_INPUT, "the initial value of %s is not a finite number near (%g, %g, %g)",
                            space->problem->field_names[field], centre.x[0], centre.x[1], centre.x[2]);
            }
            for (int i = 0; i < corners * corners; i++) {
                values[mesh_cell(mesh, cell)[i / corners] * fields + field] +=
                    linear_mass(measure, mesh->dimension, i / corners, i % corners) * local[i % corners];
            }
        }
    }
    return true;
}

/* Σ_K ‖Π_K v − v_h‖². */
static double distance_to_local(const Space *space, const double *local, const double *values) {
    const Mesh *mesh = space->mesh;
    const int fields = space->problem->fields;
    const int corners = mesh->dimension + 1;
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double measure = mesh_cell_measure(mesh, cell);
        for (int field = 0; field < fields; field++, local += corners) {
            double gaps[MAX_CORNERS] = {0};
            for (int corner = 0; corner < corners; corner++) {
                gaps[corner] = local[corner] - values[mesh_cell(mesh, cell)[corner] * fields + field];
            }
            sum += linear_product(measure, mesh->dimension, gaps, gaps);
        }
    }
    return sum;
}

bool space_project_initial(const Space *space, double *values, double *error_squared, Failure *failure) {
    const Mesh *mesh = space->mesh;
    Quadrature *rule = quadrature_create(mesh->dimension, mesh->dimension == 3 ? DEGREE_3D : DEGREE, failure);
    double *local = ALLOCATE(double, (long)mesh->cell_count *(mesh->dimension + 1) * space->problem->fields, failure);
    if (rule != NULL && local != NULL) {
        *error_squared = project_on_cells(space, rule, local);
        if (sum_loads(space, local, values, failure) && space_project(space, values, failure)) {
            *error_squared += distance_to_local(space, local, values);
        }
    }
    free(local);
    free(rule);
    return !failed(failure);
}

static InitialError initial_error(const Space *space, const Quadrature *rule, const double *values, int cell) {
    const int fields = space->problem->fields;
    const double measure = mesh_cell_measure(space->mesh, cell);
    double positions[MAX_DIMENSION * MAX_POINTS], data[MAX_FIELDS * MAX_POINTS];
    const Points points = cell_points(space->mesh, cell, rule->points, rule->count, 0, positions);
    problem_initial(space->problem, &points, data);
    InitialError error = {0};
    for (int i = 0; i < fields * rule->count; i++) {
        const QuadraturePoint *point = &rule->points[i % rule->count];
        const double gap =
            data[i] - linear_value(space->mesh, cell, point->barycentric, values + i / rule->count, fields);
        *(i < rule->count ? &error.u : &error.w) += measure * point->weight * gap * gap;
    }
    return error;
}

InitialError *space_initial_errors(const Space *space, const double *values, int degree, Failure *failure) {
    const int cells = space->mesh->cell_count;
    Quadrature *rule = quadrature_create(space->mesh->dimension, degree, failure);
    InitialError *errors = rule != NULL ? ALLOCATE(InitialError, cells, failure) : NULL;
    if (errors != NULL) {
        FOR_TASKS((long)cells * rule->count, cells, cell, errors[cell] = initial_error(space, rule, values, cell));
    }
    free(rule);
    return errors;
}
