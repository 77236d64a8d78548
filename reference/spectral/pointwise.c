#include "reference/spectral/pointwise.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/mesh/linear.h"
#include "solver/mesh/quadrature.h"

enum { INITIAL_DEGREE = 12 };
/* By dimension. Degree 4 is exact for the leading, quadratic part of an error. */
static const int LOCAL_DEGREES[MAX_DIMENSION] = {11, 6, 5};
/* Grid points per axis that the interpolation between them uses. */
enum { STENCIL = 6 };

bool pointwise_initial_error(const Step *step, ErrorSquares *error, Failure *failure) {
    InitialError *errors = space_initial_errors(step->space, step->current, INITIAL_DEGREE, failure);
    for (int cell = 0; errors != NULL && cell < step->space->mesh->cell_count; cell++) {
        error->u_linf_l2 += errors[cell].u;
        error->w_linf_l2 += errors[cell].w;
    }
    free(errors);
    return !failed(failure);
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
} PointValues;

static PointValues interpolate(const Grid *grid, Point point) {
    const Stencil x = stencil_at(grid, 0, point.x[0]), y = stencil_at(grid, 1, point.x[1]);
    const Stencil z = stencil_at(grid, 2, point.x[2]);
    PointValues sample = {0};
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
    const Point gradient = linear_gradient(mesh, cell, &geometry, step->current, grid->fields);
    double sum = 0;
    for (int i = 0; i < rule->count; i++) {
        const PointValues sample = interpolate(grid, mesh_point(mesh, cell, rule->points[i].barycentric));
        double square = point_distance_squared(sample.gradient, gradient);
        for (int field = 0; field < grid->fields; field++) {
            const double error = sample.values[field] - linear_value(mesh, cell, rule->points[i].barycentric,
                                                                     step->current + field, grid->fields);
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
