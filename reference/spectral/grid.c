#include "reference/spectral/grid.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum { BATCH = 256 };

Grid *grid_create(const Modes *modes, double oversampling, int fields, Failure *failure) {
    Grid *grid = ALLOCATE(Grid, 1, failure);
    if (grid == NULL) {
        return NULL;
    }
    *grid = (Grid){.modes = *modes, .along = {1, 1, 1}, .count = 1, .fields = fields};
    grid->axes = ALLOCATE(AxisTransform, modes->dimension, failure);
    for (int axis = 0; !failed(failure) && axis < modes->dimension; axis++) {
        grid->along[axis] = (int)ceil(oversampling * modes->along[axis]);
        grid->count *= grid->along[axis];
        axis_init(&grid->axes[axis], modes, axis, grid->along[axis], failure);
    }
    grid->values = ALLOCATE(double, (long)fields * grid->count, failure);
    for (int i = 0; i < modes->dimension - 1; i++) {
        grid->scratch[i] = ALLOCATE(double, grid->count, failure);
    }
    if (failed(failure)) {
        grid_destroy(grid);
        return NULL;
    }
    return grid;
}

void grid_destroy(Grid *grid) {
    if (grid == NULL) {
        return;
    }
    for (int axis = 0; grid->axes != NULL && axis < grid->modes.dimension; axis++) {
        axis_release(&grid->axes[axis]);
    }
    free(grid->axes);
    free(grid->values);
    free(grid->scratch[0]);
    free(grid->scratch[1]);
    free(grid);
}

/* While an axis is transformed, those before it hold points and those after it modes. */
static Lines lines_along(const Grid *grid, int axis) {
    Lines lines = {1, 1};
    for (int other = 0; other < MAX_DIMENSION; other++) {
        lines.inner *= other < axis ? grid->along[other] : 1;
        lines.outer *= other > axis ? grid->modes.along[other] : 1;
    }
    return lines;
}

void grid_evaluate(Grid *grid, const double *coefficients) {
    const int last = grid->modes.dimension - 1;
    for (int field = 0; field < grid->fields; field++) {
        const double *from = coefficients + field * grid->modes.stride;
        for (int axis = 0; axis <= last; axis++) {
            double *to = axis == last ? grid->values + (long)field * grid->count : grid->scratch[axis];
            axis_evaluate(&grid->axes[axis], lines_along(grid, axis), from, to);
            from = to;
        }
    }
}

void grid_project(Grid *grid, double *coefficients) {
    for (int field = 0; field < grid->fields; field++) {
        const double *from = grid->values + (long)field * grid->count;
        for (int axis = grid->modes.dimension - 1; axis >= 0; axis--) {
            double *to = axis == 0 ? coefficients + field * grid->modes.stride : grid->scratch[axis - 1];
            axis_project(&grid->axes[axis], lines_along(grid, axis), from, to);
            from = to;
        }
    }
}

typedef struct {
    int first;
    Points points;
    double x[MAX_DIMENSION][BATCH];
    double values[MAX_FIELDS * BATCH];
} GridBatch;

static int batch_count(const Grid *grid) {
    return (grid->count + BATCH - 1) / BATCH;
}

static void open_batch(const Grid *grid, int first, bool with_positions, GridBatch *batch) {
    batch->first = first;
    batch->points = (Points){.count = grid->count - first < BATCH ? grid->count - first : BATCH};
    int stride = 1;
    for (int axis = 0; with_positions && axis < grid->modes.dimension; axis++) {
        const double spacing = grid->modes.size.x[axis] / grid->along[axis];
        int index = first / stride % grid->along[axis], left = stride - first % stride;
        for (int i = 0; i < batch->points.count; i++) {
            batch->x[axis][i] = (index + 0.5) * spacing;
            if (--left == 0) {
                left = stride;
                index = index + 1 < grid->along[axis] ? index + 1 : 0;
            }
        }
        batch->points.x[axis] = batch->x[axis];
        stride *= grid->along[axis];
    }
}

static void store_batch(Grid *grid, const GridBatch *batch) {
    const int count = batch->points.count;
    for (int field = 0; field < grid->fields; field++) {
        COPY(grid->values + (long)field * grid->count + batch->first, batch->values + field * count, count);
    }
}

void grid_set_initial(Grid *grid, const Problem *problem) {
    FOR_TASKS(grid->count, batch_count(grid), number, {
        GridBatch batch;
        open_batch(grid, number * BATCH, true, &batch);
        problem_initial(problem, &batch.points, batch.values);
        store_batch(grid, &batch);
    });
}

void grid_react(Grid *grid, const Reaction *reaction, double t) {
    FOR_TASKS(grid->count, batch_count(grid), number, {
        GridBatch batch;
        double state[MAX_FIELDS * BATCH];
        open_batch(grid, number * BATCH, reaction->uses_position, &batch);
        batch.points.t = t;
        const int count = batch.points.count;
        for (int field = 0; field < grid->fields; field++) {
            COPY(state + field * count, grid->values + (long)field * grid->count + batch.first, count);
        }
        reaction_values(reaction, &batch.points, state, batch.values);
        store_batch(grid, &batch);
    });
}
