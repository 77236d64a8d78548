/* One cell in each lane. */
#include "reference/exact/cells.h"

#include "solver/base/pack.h"

#include <math.h>
#include <stddef.h>

typedef struct {
    int first, count; /* cells; spare lanes repeat the first, with no measure */
    Pack measure;
    Pack x[MAX_DIMENSION * MAX_EXACT_POINTS];   /* [axis][point] */
    Pack end[MAX_FIELDS * MAX_EXACT_POINTS];    /* [field][point] the computed solution at the end of the step */
    Pack change[MAX_FIELDS * MAX_EXACT_POINTS]; /* and what it gained over the step */
    Pack end_gradient[MAX_DIMENSION], change_gradient[MAX_DIMENSION];
    Pack projector[MAX_DIMENSION][MAX_DIMENSION]; /* on a curved mesh: onto the cell */
} CellGroup;

static void interpolate(const Quadrature *rule, int corners, const Pack *at_corners, Pack *at_points) {
    for (int q = 0; q < rule->count; q++) {
        Pack sum = {0};
        for (int corner = 0; corner < corners; corner++) {
            sum += rule->points[q].barycentric[corner] * at_corners[corner];
        }
        at_points[q] = sum;
    }
}

static void gather(const ErrorTask *task, CellGroup *group) {
    const Mesh *mesh = task->mesh;
    const int corners = mesh->dimension + 1, fields = task->problem->fields, points = task->rule->count;
    Pack x[MAX_DIMENSION][MAX_CORNERS], slopes[MAX_DIMENSION][MAX_CORNERS];
    Pack end[MAX_FIELDS][MAX_CORNERS], change[MAX_FIELDS][MAX_CORNERS];
    for (int lane = 0; lane < PACK; lane++) {
        const int cell = group->first + (lane < group->count ? lane : 0);
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        group->measure[lane] = lane < group->count ? geometry.measure : 0;
        for (int i = 0; mesh_is_curved(mesh) && i < MAX_DIMENSION; i++) {
            const Point row = mesh_tangential(mesh, cell, (Point){{i == 0, i == 1, i == 2}});
            for (int j = 0; j < MAX_DIMENSION; j++) {
                group->projector[i][j][lane] = row.x[j];
            }
        }
        for (int corner = 0; corner < corners; corner++) {
            const int node = mesh_cell(mesh, cell)[corner];
            for (int axis = 0; axis < MAX_DIMENSION; axis++) {
                x[axis][corner][lane] = mesh->nodes[node].x[axis];
                slopes[axis][corner][lane] = geometry.gradients[corner].x[axis];
            }
            for (int field = 0; field < fields; field++) {
                const int index = node * fields + field;
                end[field][corner][lane] = task->current[index];
                change[field][corner][lane] = task->current[index] - task->previous[index];
            }
        }
    }
    for (int field = 0; field < fields; field++) {
        interpolate(task->rule, corners, end[field], group->end + field * points);
        interpolate(task->rule, corners, change[field], group->change + field * points);
    }
    for (int axis = 0; axis < mesh->space_dimension; axis++) {
        interpolate(task->rule, corners, x[axis], group->x + axis * points);
        group->end_gradient[axis] = group->change_gradient[axis] = (Pack){0};
        for (int corner = 0; corner < corners; corner++) {
            group->end_gradient[axis] += slopes[axis][corner] * end[0][corner];
            group->change_gradient[axis] += slopes[axis][corner] * change[0][corner];
        }
    }
}

static void add_lanes(const CellGroup *group, const Pack *means, double *sum) {
    *sum += pack_sum(*means * group->measure);
}

/* From the errors e and the exact rates, both [field][point]. The rates become errors too. */
static void integrate_rates(const ErrorTask *task, const CellGroup *group, const Pack *errors, Pack *rates,
                            double *cell_loads, ErrorIntegrals *sums) {
    const Quadrature *rule = task->rule;
    const double per_time = 1 / task->tau;
    for (int field = 0; field < task->problem->fields; field++) {
        Pack square = {0}, product = {0};
        for (int q = 0, i = field * rule->count; q < rule->count; q++, i++) {
            rates[i] -= per_time * group->change[i];
            square += rule->points[q].weight * rates[i] * rates[i];
            product += rule->points[q].weight * rates[i] * errors[i];
        }
        add_lanes(group, &square, &sums->rate[field > 0]);
        add_lanes(group, &product, &sums->product[field > 0]);
    }
    const int per_cell = task->mesh->dimension + 1 + edges_per_cell(task->mesh->dimension);
    for (int k = 0; k < per_cell; k++) {
        Pack load = {0};
        for (int q = 0; q < rule->count; q++) {
            load += rule->points[q].weight * task->basis[q * MAX_QUADRATIC + k] * rates[q];
        }
        load *= group->measure;
        for (int lane = 0; lane < group->count; lane++) {
            cell_loads[(group->first + lane) * per_cell + k] = load[lane];
        }
    }
}

/* gradient: [axes][count]. */
static void keep_tangential(const CellGroup *group, int axes, int count, Pack *gradient) {
    for (int q = 0; q < count; q++) {
        Pack along[MAX_DIMENSION] = {0};
        for (int i = 0; i < axes * axes; i++) {
            along[i / axes] += group->projector[i / axes][i % axes] * gradient[i % axes * count + q];
        }
        for (int axis = 0; axis < axes; axis++) {
            gradient[axis * count + q] = along[axis];
        }
    }
}

static void integrate_instant(const ErrorTask *task, const CellGroup *group, const Instant *instant,
                              ErrorIntegrals *sums) {
    const Quadrature *rule = task->rule;
    const double back = 1 - instant->fraction;
    Points points = {.count = rule->count * PACK, .t = fmax(task->t - back * task->tau, 0)};
    for (int axis = 0; axis < task->mesh->space_dimension; axis++) {
        points.x[axis] = (const double *)(group->x + axis * rule->count);
    }
    Pack errors[MAX_FIELDS * MAX_EXACT_POINTS], rates[MAX_FIELDS * MAX_EXACT_POINTS];
    Pack gradient[MAX_DIMENSION * MAX_EXACT_POINTS];
    problem_exact(task->problem, &points, (double *)errors, instant->cell_loads != NULL ? (double *)rates : NULL,
                  (double *)gradient);
    if (mesh_is_curved(task->mesh)) {
        keep_tangential(group, task->mesh->space_dimension, rule->count, gradient);
    }
    Pack local = {0};
    for (int axis = 0; axis < task->mesh->space_dimension; axis++) {
        const Pack computed = group->end_gradient[axis] - back * group->change_gradient[axis];
        for (int q = 0; q < rule->count; q++) {
            const Pack gap = gradient[axis * rule->count + q] - computed;
            local += rule->points[q].weight * gap * gap;
        }
    }
    add_lanes(group, &local, &sums->gradient);
    for (int field = 0; field < task->problem->fields; field++) {
        Pack square = {0};
        for (int q = 0, i = field * rule->count; q < rule->count; q++, i++) {
            errors[i] -= group->end[i] - back * group->change[i];
            square += rule->points[q].weight * errors[i] * errors[i];
        }
        add_lanes(group, &square, &sums->value[field > 0]);
        local += square;
    }
    for (int lane = 0; instant->cell_errors != NULL && lane < group->count; lane++) {
        instant->cell_errors[group->first + lane] = local[lane] * group->measure[lane];
    }
    if (instant->cell_loads != NULL) {
        integrate_rates(task, group, errors, rates, instant->cell_loads, sums);
    }
}

void SIMD_NAME(exact_integrate_cells)(const ErrorTask *task, int first, int end, ErrorIntegrals *sums) {
    CellGroup group;
    for (group.first = first; group.first < end; group.first += PACK) {
        group.count = end - group.first < PACK ? end - group.first : PACK;
        gather(task, &group);
        for (int i = 0; i < task->instant_count; i++) {
            integrate_instant(task, &group, &task->instants[i], &sums[i]);
        }
    }
}
