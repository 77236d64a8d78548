/* A cell is lifted over its threshold and followed by Rush and Larsen's method with a loose control of the step. That
 * takes a few milliseconds, and only the order of magnitude of its extremes is kept. */
#include "solver/problem/scales.h"

#include "solver/base/memory.h"

enum { MOST_TRIES = 600 };
static const double BEAT_LENGTH = 400, FIRST_STEP = 1e-3;
/* A step's error may be this share of the field's size, or the least error. */
static const double TOLERANCE = 0.03, LEAST_ERROR = 1e-8;
/* A field that stays below the first has not moved; above the second, u has run away. */
static const double LEAST_SIZE = 1e-12, RUNAWAY = 1e3;

typedef struct {
    double values[MAX_FIELDS], terms[MAX_FIELDS], diagonal[MAX_FIELDS];
} CellState;

static void evaluate(const Program *program, int fields, Point at, CellState *cell) {
    const Points points = points_at(&at, 0);
    Batch batch;
    batch_start(&batch, &points);
    batch_input(&batch, VARIABLE_FIELD, fields, cell->values);
    batch_output(&batch, fields, cell->terms);
    batch_output(&batch, fields, cell->diagonal);
    batch_run(&batch, program);
}

/* The step, shortened to a decaying field's time constant. */
static double damped(double step, double diagonal) {
    return diagonal > 0 ? -expm1(-step * diagonal) / diagonal : step;
}

/* Over what is allowed; infinite where the model gave no number. */
static double step_error(const CellState *from, const CellState *to, int fields, double step, const double *sizes) {
    double worst = 0;
    for (int i = 0; i < fields; i++) {
        const double foreseen = from->terms[i] + fmax(from->diagonal[i], 0) * (to->values[i] - from->values[i]);
        const double error = 0.5 * damped(step, to->diagonal[i]) * fabs(to->terms[i] - foreseen);
        worst = isfinite(error) ? fmax(worst, error / (TOLERANCE * fmax(sizes[i], fabs(to->values[i])) + LEAST_ERROR))
                                : INFINITY;
    }
    return worst;
}

/* Raises `sizes` to the extremes of the beat. False if u runs away. */
static bool follow_beat(const Program *program, int fields, Point at, CellState cell, double *sizes) {
    /* A voltage rests below zero, and a dimensionless u at zero. */
    cell.values[0] = cell.values[0] < 0 ? cell.values[0] / 16 : fmax(cell.values[0], 0.5);
    sizes[0] = fmax(sizes[0], fabs(cell.values[0]));
    const double limit = RUNAWAY * sizes[0];
    evaluate(program, fields, at, &cell);
    double t = 0, step = FIRST_STEP;
    for (int tries = 0; tries < MOST_TRIES && t < BEAT_LENGTH && sizes[0] < limit; tries++) {
        CellState next = cell;
        for (int i = 0; i < fields; i++) {
            next.values[i] -= damped(step, cell.diagonal[i]) * cell.terms[i];
        }
        evaluate(program, fields, at, &next);
        const double error = step_error(&cell, &next, fields, step, sizes);
        if (error <= 1) {
            cell = next;
            t += step;
            for (int i = 0; i < fields; i++) {
                sizes[i] = fmax(sizes[i], fabs(cell.values[i]));
            }
        }
        step *= fmax(0.2, fmin(2, 0.8 / sqrt(error)));
    }
    return sizes[0] < limit;
}

static double size_at_start(Graph *graph, const Sampling *at_start, Expr initial) {
    return expr_is_constant(graph, initial) ? fabs(expr_value(graph, initial))
                                            : sample_extreme(graph, at_start, &initial, 1).size;
}

void scales_find(Model *model, const Sampling *at_start, const Expr *initial, double *scales) {
    Graph *graph = model->scope.graph;
    const int fields = model->fields;
    const Point at = mesh_centroid(at_start->mesh, 0);
    Expr outputs[2 * MAX_FIELDS] = {0};
    double start[MAX_FIELDS] = {0}, reached[MAX_FIELDS] = {0};
    for (int i = 0; i < fields; i++) {
        outputs[i] = model->terms[i];
        outputs[fields + i] = i > 0 ? expr_derivative(graph, model->terms[i], VARIABLE_FIELD + i) : EXPR_ZERO;
        start[i] = reached[i] = size_at_start(graph, at_start, initial[i]);
    }
    Program *program = compile_for_points(graph, outputs, 2 * fields);
    if (program == NULL) {
        return;
    }
    CellState cell = {0};
    const Points points = points_at(&at, 0);
    problem_initial(at_start->problem, &points, cell.values);
    const double *sizes = follow_beat(program, fields, at, cell, reached) ? reached : start;
    for (int i = 0; i < fields; i++) {
        const double found = sizes[i] > LEAST_SIZE ? exp2(round(log2(sizes[i]))) : 1;
        scales[i] = model->scales[i] > 0 ? model->scales[i] : found;
    }
    program_destroy(program);
}
