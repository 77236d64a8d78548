/* The variables of a problem's programs, and how batches are bound to them. */
#pragma once

#include "solver/formula/calculus.h"
#include "solver/formula/tabulated.h"
#include "solver/problem/reaction.h"

#include <stddef.h>

enum {
    VARIABLE_X,
    VARIABLE_FIELD = VARIABLE_X + MAX_DIMENSION,
    VARIABLE_UPDATE = VARIABLE_FIELD + MAX_FIELDS,
    VARIABLE_PREVIOUS = VARIABLE_UPDATE + MAX_FIELDS,
    VARIABLE_TERM = VARIABLE_PREVIOUS + MAX_FIELDS,
    VARIABLE_SUM = VARIABLE_TERM + MAX_FIELDS,
    /* The rest have one value for a whole batch. */
    VARIABLE_T,
    VARIABLE_FRACTION,
    VARIABLE_WEIGHT,
    VARIABLE_FIBRE,
    VARIABLE_SHEET = VARIABLE_FIBRE + MAX_DIMENSION,
    VARIABLE_DIRECTION = VARIABLE_SHEET + MAX_DIMENSION, /* mesh_cell_direction, on a curved mesh */
    VARIABLE_COUNT = VARIABLE_DIRECTION + MAX_DIMENSION,
};
_Static_assert((int)VARIABLE_COUNT <= (int)FIRST_RESERVED_VARIABLE, "too many variables");

#define USES_POSITION variable_range(VARIABLE_X, MAX_DIMENSION)
#define USES_TIME variable_range(VARIABLE_T, 1)
#define USES_FIELDS variable_range(VARIABLE_FIELD, MAX_FIELDS)
#define USES_CELL variable_range(VARIABLE_FIBRE, 2 * MAX_DIMENSION)

static inline Program *compile_for_points(Graph *graph, const Expr *outputs, int count) {
    return program_compile(graph, outputs, count, variable_range(VARIABLE_T, VARIABLE_COUNT - VARIABLE_T));
}

/* With tables in u, from −reach to reach. */
static inline Tabulated *compile_with_tables(Graph *graph, const Expr *outputs, int count, double reach,
                                             int first_overwritten) {
    return tabulated_compile(
        graph, outputs, count,
        (TablePlan){VARIABLE_FIELD, reach, VARIABLE_TERM, MAX_FIELDS, VARIABLE_T, first_overwritten});
}

enum { MAX_OUTPUTS = 3 * MAX_FIELDS };

/* Begin with batch_start, which leaves the rest unset: clearing it would cost as much as a short batch. */
typedef struct {
    int count;
    int output_count;
    const double *inputs[VARIABLE_COUNT];
    double *outputs[MAX_OUTPUTS];
} Batch;

static inline void batch_start(Batch *batch, const Points *points) {
    batch->count = points->count;
    batch->output_count = 0;
    batch->outputs[0] = NULL;
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        batch->inputs[VARIABLE_X + axis] = points->x[axis];
    }
    batch->inputs[VARIABLE_T] = &points->t;
}

/* values: [rows][count]. */
static inline void batch_input(Batch *batch, int first_variable, int rows, const double *values) {
    for (int row = 0; row < rows; row++) {
        batch->inputs[first_variable + row] = values + (long)row * batch->count;
    }
}

/* Takes the next outputs into values[rows][count], unless that is NULL. */
static inline void batch_output(Batch *batch, int rows, double *values) {
    for (int row = 0; values != NULL && row < rows; row++) {
        batch->outputs[batch->output_count++] = values + (long)row * batch->count;
    }
}

static inline void batch_run(const Batch *batch, const Program *program) {
    program_run(program, batch->count, batch->inputs, batch->outputs);
}
