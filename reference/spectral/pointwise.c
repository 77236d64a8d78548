#include "reference/spectral/pointwise.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/mesh/quadrature.h"

enum { INITIAL_DEGREE = 12, BATCH = 128 };
/* By dimension. Degree 4 is exact for the leading, quadratic part of an error. */
static const int LOCAL_DEGREES[MAX_DIMENSION] = {11, 6, 5};
/* Grid points per axis that the interpolation between them uses. */
enum { STENCIL = 6 };

static double run_value(const Step *step, int cell, const double *barycentric, int field) {
    const Mesh *mesh = step->space->mesh;
    double value = 0;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        value +=
            barycentric[corner] * step->current[mesh_cell(mesh, cell)[corner] * step->space->problem->fields + field];
    }
    return value;
}

static void add_initial_error(const Step *step, int cell, const QuadraturePoint *rule, int count, double *u,
                              double *w) {
    const Problem *problem = step->space->problem;
    const double measure = mesh_cell_measure(step->space->mesh, cell);
    double x[MAX_DIMENSION][BATCH], values[MAX_FIELDS * BATCH];
    for (int i = 0; i < count; i++) {
        const Point point = mesh_point(step->space->mesh, cell, rule[i].barycentric);
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            x[axis][i] = point.x[axis];
        }
    }
    problem_initial(problem, &(Points){count, {x[0], x[1], x[2]}, 0}, values);
    for (int field = 0; field < problem->fields; field++) {
        for (int i = 0; i < count; i++) {
            const double error = values[field * count + i] - run_value(step, cell, rule[i].barycentric, field);
            *(field == 0 ? u : w) += measure * rule[i].weight * error * error;
        }
    }
}

bool pointwise_initial_error(const Step *step, ErrorSquares *error, Failure *failure) {
    const int cells = step->space->mesh->cell_count;
    Quadrature *rule = quadrature_create(step->space->mesh->dimension, INITIAL_DEGREE, failure);
    if (rule == NULL) {
        return false;
    }
    double u[SHARES] = {0}, w[SHARES] = {0};
    FOR_SHARES(cells, share, {
        for (int cell = share_start(cells, share); cell < share_start(cells, share + 1); cell++) {
            for (int first = 0; first < rule->count; first += BATCH) {
                const int count = rule->count - first < BATCH ? rule->count - first : BATCH;
                add_initial_error(step, cell, rule->points + first, count, &u[share], &w[share]);
            }
        }
    });
    *error = (ErrorSquares){.u_linf_l2 = shares_sum(u), .w_linf_l2 = shares_sum(w)};
    free(rule);
    return true;
}

/* Lagrange interpolation along one axis. */
typedef struct {
    int count;
    int places[STENCIL];
    double values[STENCIL], slopes[STENCIL];
} Stencil;

static Stencil stencil_at(const Grid *grid, int axis, double x) {
    static const double DENOMINATORS[STENCIL] = {-1 / 120.0, 1 / 24.0, -1 / 12.0, 1 / 12.0, -1 / 24.0, 1 / 120.0};
    if (axis >= grid->modes.dimension) {
        return (Stencil){.count = 1, .values = {1}};
    }
    const int along = grid->along[axis];
    const double per_length = along / grid->modes.size.x[axis], position = x * per_length - 0.5;
    const int first = (int)floor(position) - STENCIL / 2 + 1;
    Stencil stencil = {.count = STENCIL};
    for (int i = 0; i < STENCIL; i++) {
        /* Cosines are even about both ends. */
        const int place = first + i;
        stencil.places[i] = place < 0 ? -1 - place : place >= along ? 2 * along - 1 - place : place;
        double value = DENOMINATORS[i], slope = 0;
        for (int other = 0; other < STENCIL; other++) {
            if (other != i) {
                slope = slope * (position - first - other) + value;
                value *= position - first - other;
            }
        }
        stencil.values[i] = value;
        stencil.slopes[i] = slope * per_length;
    }
    return stencil;
}

typedef struct {
    double values[MAX_FIELDS];
    Point gradient; /* of u */
} Sample;

static Sample interpolate(const Grid *grid, Point point) {
    const Stencil x = stencil_at(grid, 0, point.x[0]), y = stencil_at(grid, 1, point.x[1]);
    const Stencil z = stencil_at(grid, 2, point.x[2]);
    Sample sample = {0};
    for (int field = 0; field < grid->fields; field++) {
        for (int k = 0; k < z.count; k++) {
            for (int j = 0; j < y.count; j++) {
                const double *line = grid->values + (long)field * grid->count +
                                     (z.places[k] * grid->along[1] + y.places[j]) * grid->along[0];
                double value = 0, slope = 0;
                for (int i = 0; i < STENCIL; i++) {
                    value += x.values[i] * line[x.places[i]];
                    slope += x.slopes[i] * line[x.places[i]];
                }
                sample.values[field] += value * y.values[j] * z.values[k];
                if (field == 0) {
                    sample.gradient.x[0] += slope * y.values[j] * z.values[k];
                    sample.gradient.x[1] += value * y.slopes[j] * z.values[k];
                    sample.gradient.x[2] += value * y.values[j] * z.slopes[k];
                }
            }
        }
    }
    return sample;
}

static double cell_error(const Grid *grid, const Step *step, const Quadrature *rule, int cell) {
    const Mesh *mesh = step->space->mesh;
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    Point gradient = {{0}};
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        const double u = step->current[mesh_cell(mesh, cell)[corner] * grid->fields];
        gradient = point_difference(gradient, point_scaled(geometry.gradients[corner], -u));
    }
    double sum = 0;
    for (int i = 0; i < rule->count; i++) {
        const Sample sample = interpolate(grid, mesh_point(mesh, cell, rule->points[i].barycentric));
        double square = point_distance_squared(sample.gradient, gradient);
        for (int field = 0; field < grid->fields; field++) {
            const double error = sample.values[field] - run_value(step, cell, rule->points[i].barycentric, field);
            square += error * error;
        }
        sum += rule->points[i].weight * square;
    }
    return geometry.measure * sum;
}

bool pointwise_local_error(const Grid *grid, const Step *step, double *cells, double *nodes, Failure *failure) {
    const Mesh *mesh = step->space->mesh;
    Quadrature *rule = quadrature_create(mesh->dimension, LOCAL_DEGREES[mesh->dimension - 1], failure);
    if (rule == NULL) {
        return false;
    }
    const int cell_count = cells != NULL ? mesh->cell_count : 0;
    FOR_TASKS((long)cell_count * rule->count, cell_count, cell, { cells[cell] = cell_error(grid, step, rule, cell); });
    for (int node = 0; nodes != NULL && node < mesh->node_count; node++) {
        nodes[node] = interpolate(grid, mesh->nodes[node]).values[0] - step->current[node * grid->fields];
    }
    free(rule);
    return true;
}
