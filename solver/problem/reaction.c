#include "solver/problem/terms.h"

#include "solver/base/memory.h"
#include "solver/mesh/quadrature.h"

enum { CLOCKS = 8 };

/* All are owned. */
struct ReactionPrograms {
    Program *clocks; /* [CLOCKS] all that time acts through */
    Program *values;
    Program *jacobian;                        /* the values, then the Jacobian */
    Program *along;                           /* the values, then the Jacobian times the update */
    Program *bordered;                        /* the values, the diagonal, then the column of u */
    Program *remainder;                       /* the values, then the remainders */
    Program *variation;                       /* adds one Gauss point in time to the sum */
    Tabulated *quick_values, *quick_bordered; /* NULL unless the model has scales */
    Quadrature *in_time;
};

/* The coefficient of u^i w^j in a polynomial of u and w alone. */
static double coefficient(Graph *graph, Expr term, int i, int j) {
    double factorial = 1;
    for (int k = 0; k < i + j; k++) {
        term = expr_derivative(graph, term, VARIABLE_FIELD + (k >= i));
        factorial *= k < i ? k + 1 : k - i + 1;
    }
    const Expr origin[] = {EXPR_ZERO, EXPR_ZERO};
    const Expr value = expr_substitute(graph, term, VARIABLE_FIELD, 2, origin);
    return expr_value(graph, value) / factorial;
}

/* For a term of degree 3 at most. */
static bool find_cubic(Graph *graph, Expr term, CubicTerm *cubic) {
    bool fits = true;
    for (int j = 0; j <= 3; j++) {
        for (int i = 0; i + j <= 3; i++) {
            const double value = coefficient(graph, term, i, j);
            if (j == 0) {
                cubic->a[i] = value;
            } else if (j == 1 && i <= 1) {
                cubic->b[i] = value;
            } else {
                fits &= value == 0;
            }
        }
    }
    return fits;
}

static void classify(Graph *graph, const Expr *terms, Reaction *reaction) {
    bool uses_fields_only = true;
    for (int i = 0; i < reaction->fields; i++) {
        const int degree = expr_degree(graph, terms[i], USES_FIELDS, MAX_REACTION_DEGREE);
        if (reaction->degree != NOT_POLYNOMIAL && (degree == NOT_POLYNOMIAL || degree > reaction->degree)) {
            reaction->degree = degree;
        }
        uses_fields_only &= expr_uses_only(graph, terms[i], USES_FIELDS);
        reaction->uses_position |= expr_uses(graph, terms[i], USES_POSITION);
        reaction->uses_time |= expr_uses(graph, terms[i], USES_TIME);
    }
    const Walk walk = graph_walk(graph, terms, reaction->fields, NULL);
    for (int i = 0; i < walk.count; i++) {
        const Expr expr = walk.visits[i].expr;
        reaction->has_branches |= operation_jumps(graph->nodes[expr].operation) && expr_uses(graph, expr, USES_FIELDS);
    }
    free(walk.visits);
    reaction->is_cubic = reaction->fields == 2 && uses_fields_only && reaction->degree != NOT_POLYNOMIAL &&
                         reaction->degree <= 3 && find_cubic(graph, terms[0], &reaction->cubic[0]) &&
                         find_cubic(graph, terms[1], &reaction->cubic[1]);
}

/* sum + weight Σ (term(previous + fraction (current − previous)) − value)² */
static Expr variation_sum(Graph *graph, const Expr *terms, int fields) {
    Expr between[MAX_FIELDS];
    const Expr fraction = expr_variable(graph, VARIABLE_FRACTION);
    for (int i = 0; i < fields; i++) {
        const Expr previous = expr_variable(graph, VARIABLE_PREVIOUS + i);
        const Expr change = expr_subtract(graph, expr_variable(graph, VARIABLE_FIELD + i), previous);
        between[i] = expr_add_product(graph, previous, fraction, change);
    }
    Expr squares = EXPR_ZERO;
    for (int i = 0; i < fields; i++) {
        const Expr term = expr_substitute(graph, terms[i], VARIABLE_FIELD, fields, between);
        const Expr gap = expr_subtract(graph, term, expr_variable(graph, VARIABLE_TERM + i));
        squares = expr_add_product(graph, squares, gap, gap);
    }
    const Expr sum = expr_variable(graph, VARIABLE_SUM);
    return expr_add_product(graph, sum, expr_variable(graph, VARIABLE_WEIGHT), squares);
}

void pattern_find(const VariableSet *uses, int fields, JacobianPattern *pattern) {
    pattern->count = 0;
    for (int i = 0; i < fields; i++) {
        for (int j = 0; j < fields; j++) {
            if (i == j) {
                pattern->diagonals[i] = pattern->count;
            }
            if (i == j || fields == 2 || variables_meet(uses[i], variable_range(VARIABLE_FIELD + j, 1))) {
                pattern->columns[pattern->count++] = (uint8_t)j;
            }
        }
        pattern->starts[i + 1] = pattern->count;
    }
}

static void compile_derivatives(Graph *graph, const Expr *terms, double reach, const Reaction *reaction) {
    const JacobianPattern *pattern = reaction->pattern;
    const int fields = reaction->fields;
    Expr *jacobian = ALLOCATE(Expr, fields + pattern->count, graph->failure);
    if (jacobian == NULL) {
        return;
    }
    Expr along[2 * MAX_FIELDS] = {0}, bordered[3 * MAX_FIELDS] = {0};
    Expr *entries = jacobian + fields;
    for (int i = 0; i < fields; i++) {
        jacobian[i] = along[i] = bordered[i] = terms[i];
        for (int k = pattern->starts[i]; k < pattern->starts[i + 1]; k++) {
            entries[k] = expr_derivative(graph, terms[i], VARIABLE_FIELD + pattern->columns[k]);
            const Expr direction = expr_variable(graph, VARIABLE_UPDATE + pattern->columns[k]);
            along[fields + i] = expr_add_product(graph, along[fields + i], entries[k], direction);
        }
        bordered[fields + i] = i > 0 ? entries[pattern->diagonals[i]] : EXPR_ZERO;
        bordered[2 * fields + i] = pattern->columns[pattern->starts[i]] == 0 ? entries[pattern->starts[i]] : EXPR_ZERO;
    }
    reaction->programs->jacobian = compile_for_points(graph, jacobian, fields + pattern->count);
    reaction->programs->along = compile_for_points(graph, along, 2 * fields);
    if (reach > 0) {
        reaction->programs->quick_values = compile_with_tables(graph, terms, fields, reach, NO_VARIABLE_OVERWRITTEN);
        reaction->programs->quick_bordered =
            compile_with_tables(graph, bordered, 3 * fields, reach, NO_VARIABLE_OVERWRITTEN);
    }
    reaction->programs->bordered = compile_for_points(graph, bordered, 3 * fields);
    free(jacobian);
}

/* The largest parts of the terms that depend on time alone. If they are too many, time itself stands for the rest. */
static Program *compile_clocks(Graph *graph, const Expr *terms, int fields) {
    Expr clocks[CLOCKS] = {0};
    int count = 0;
    const Walk walk = graph_walk(graph, terms, fields, NULL);
    for (int i = 0; i < fields + walk.count * MAX_OPERANDS; i++) {
        const Expr user = i < fields ? EXPR_ZERO : walk.visits[(i - fields) / MAX_OPERANDS].expr;
        const Expr part = i < fields ? terms[i] : graph->nodes[user].operands[(i - fields) % MAX_OPERANDS];
        if (expr_uses(graph, part, USES_TIME) && expr_uses_only(graph, part, USES_TIME) &&
            (i < fields || !expr_uses_only(graph, user, USES_TIME))) {
            clocks[count] = count + 1 < CLOCKS ? part : expr_variable(graph, VARIABLE_T);
            count += count + 1 < CLOCKS;
        }
    }
    free(walk.visits);
    return compile_for_points(graph, clocks, CLOCKS);
}

void reaction_compile(Graph *graph, const Expr *terms, int fields, const JacobianPattern *pattern, double reach,
                      Reaction *reaction) {
    *reaction =
        (Reaction){.fields = fields, .pattern = pattern, .programs = ALLOCATE(ReactionPrograms, 1, graph->failure)};
    ReactionPrograms *programs = reaction->programs;
    if (programs == NULL) {
        return;
    }
    classify(graph, terms, reaction);
    Expr outputs[MAX_OUTPUTS];
    COPY(outputs, terms, fields);
    programs->values = compile_for_points(graph, outputs, fields);
    programs->clocks = compile_clocks(graph, terms, fields);
    compile_derivatives(graph, terms, reach, reaction);

    Expr updates[MAX_FIELDS];
    for (int i = 0; i < fields; i++) {
        updates[i] = expr_variable(graph, VARIABLE_UPDATE + i);
    }
    for (int i = 0; i < fields; i++) {
        outputs[fields + i] = expr_remainder(graph, terms[i], VARIABLE_FIELD, fields, updates);
    }
    programs->remainder = compile_for_points(graph, outputs, 2 * fields);

    const Expr sum = variation_sum(graph, terms, fields);
    programs->variation = compile_for_points(graph, &sum, 1);
    programs->in_time = quadrature_create(1, 2 * (reaction->degree > 3 ? reaction->degree : 3) + 1, graph->failure);
}

void reaction_release(Reaction *reaction) {
    ReactionPrograms *programs = reaction->programs;
    if (programs != NULL) {
        program_destroy(programs->values);
        program_destroy(programs->clocks);
        program_destroy(programs->jacobian);
        program_destroy(programs->along);
        tabulated_destroy(programs->quick_values);
        tabulated_destroy(programs->quick_bordered);
        program_destroy(programs->bordered);
        program_destroy(programs->remainder);
        program_destroy(programs->variation);
        free(programs->in_time);
        free(programs);
    }
    reaction->programs = NULL;
}

static void start(Batch *batch, const Reaction *reaction, const Points *points, const double *state, double *values) {
    batch_start(batch, points);
    batch_input(batch, VARIABLE_FIELD, reaction->fields, state);
    batch_output(batch, reaction->fields, values);
}

bool reaction_is_same_at(const Reaction *reaction, double t, double other) {
    double values[2][CLOCKS];
    bool is_same = true;
    for (int i = 0; i < 2 && reaction->uses_time; i++) {
        const Points points = {.count = 1, .t = i == 0 ? t : other};
        Batch batch;
        batch_start(&batch, &points);
        batch_output(&batch, CLOCKS, values[i]);
        batch_run(&batch, reaction->programs->clocks);
    }
    for (int i = 0; i < CLOCKS && reaction->uses_time; i++) {
        is_same &= values[0][i] == values[1][i];
    }
    return is_same;
}

void reaction_values(const Reaction *reaction, const Points *points, const double *state, double *values) {
    Batch batch;
    start(&batch, reaction, points, state, values);
    batch_run(&batch, reaction->programs->values);
}

static void run_jacobian(const Reaction *reaction, const Points *points, const double *state, double *values,
                         bool is_dense, double *jacobian) {
    const JacobianPattern *pattern = reaction->pattern;
    const int fields = reaction->fields;
    Batch batch;
    start(&batch, reaction, points, state, values);
    double *outputs[fields + pattern->count];
    COPY(outputs, batch.outputs, fields);
    for (int i = 0; i < fields; i++) {
        for (int k = pattern->starts[i]; k < pattern->starts[i + 1]; k++) {
            outputs[fields + k] = jacobian + (long)(is_dense ? i * fields + pattern->columns[k] : k) * points->count;
        }
    }
    program_run(reaction->programs->jacobian, points->count, batch.inputs, outputs);
}

void reaction_jacobian(const Reaction *reaction, const Points *points, const double *state, double *values,
                       double *jacobian) {
    run_jacobian(reaction, points, state, values, false, jacobian);
}

void reaction_dense_jacobian(const Reaction *reaction, const Points *points, const double *state, double *values,
                             double *jacobian) {
    CLEAR(jacobian, reaction->fields * reaction->fields * points->count);
    run_jacobian(reaction, points, state, values, true, jacobian);
}

void reaction_along(const Reaction *reaction, const Points *points, const double *state, const double *direction,
                    double *values, double *product) {
    Batch batch;
    start(&batch, reaction, points, state, values);
    batch_input(&batch, VARIABLE_UPDATE, reaction->fields, direction);
    batch_output(&batch, reaction->fields, product);
    batch_run(&batch, reaction->programs->along);
}

void reaction_quickly(const Reaction *reaction, const Points *points, const double *state, double *values,
                      double *diagonal, double *by_voltage) {
    const ReactionPrograms *programs = reaction->programs;
    Batch batch;
    start(&batch, reaction, points, state, values);
    batch_output(&batch, reaction->fields, diagonal);
    batch_output(&batch, reaction->fields, by_voltage);
    if (programs->quick_values != NULL) {
        tabulated_run(diagonal != NULL ? programs->quick_bordered : programs->quick_values, batch.count, batch.inputs,
                      batch.outputs);
    } else {
        batch_run(&batch, diagonal != NULL ? programs->bordered : programs->values);
    }
}

void reaction_over_step(const Reaction *reaction, const Points *points, const ReactionStep *step) {
    Batch batch;
    start(&batch, reaction, points, step->current, step->values);
    batch_input(&batch, VARIABLE_UPDATE, reaction->fields, step->update);
    batch_output(&batch, reaction->fields, step->remainder);
    batch_run(&batch, reaction->programs->remainder);

    batch_input(&batch, VARIABLE_PREVIOUS, reaction->fields, step->previous);
    batch_input(&batch, VARIABLE_TERM, reaction->fields, step->values);
    batch_input(&batch, VARIABLE_SUM, 1, step->variation);
    batch.outputs[0] = step->variation;
    CLEAR(step->variation, points->count);
    const Quadrature *rule = reaction->programs->in_time;
    for (int i = 0; i < rule->count; i++) {
        const QuadraturePoint *point = &rule->points[i];
        const double t = points->t - point->barycentric[0] * step->tau;
        batch.inputs[VARIABLE_T] = &t;
        batch.inputs[VARIABLE_FRACTION] = &point->barycentric[1];
        batch.inputs[VARIABLE_WEIGHT] = &point->weight;
        batch_run(&batch, reaction->programs->variation);
    }
}
