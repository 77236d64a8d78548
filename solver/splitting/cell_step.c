#include "solver/splitting/cell_step.h"

#include "solver/base/simd.h"
#include "solver/problem/variables.h"

enum { VARIABLE_CURRENT = VARIABLE_SUM };

/* The stage for one field, whose term is g = −F. ȳ are the fields' variables, and y is `base`. */
static Expr stage_of(Graph *graph, Expr term, int field, Expr base, double length) {
    const int variable = VARIABLE_FIELD + field;
    const Expr backwards = expr_constant(graph, -length);
    if (field == 0) {
        return expr_add_product(graph, base, backwards,
                                expr_subtract(graph, term, expr_variable(graph, VARIABLE_CURRENT)));
    }
    const VariableSet voltage = variable_range(VARIABLE_FIELD, 1), own = variable_range(variable, 1);
    const bool is_linear = expr_degree(graph, term, own, 1) != NOT_POLYNOMIAL;
    const Expr growth = expr_multiply(graph, backwards, expr_derivative(graph, term, variable));
    const Expr exponent = is_linear ? growth : expr_unary(graph, OP_NEGATIVE_PART, growth); /* k b */
    const Expr phi = expr_unary(graph, OP_EXPREL, exponent);
    if (is_linear && expr_uses_only(graph, term, variable_union(voltage, own))) {
        /* A gate has g = g(0) − b w, so its stage is y + (A + B y), with A and B in u alone. */
        const Expr at_zero = expr_substitute(graph, term, variable, 1, &(Expr){EXPR_ZERO});
        const Expr source = expr_multiply(graph, phi, expr_multiply(graph, backwards, at_zero));
        return expr_add(graph, base, expr_add_product(graph, source, expr_multiply(graph, phi, exponent), base));
    }
    const Expr at = expr_variable(graph, variable);
    const Expr euler = expr_multiply(graph, backwards, term);
    return expr_add_product(graph, base, phi,
                            base == at ? euler
                                       : expr_add_product(graph, euler, exponent, expr_subtract(graph, base, at)));
}

static Tabulated *compile_stage(Graph *graph, const Problem *problem, const Expr *terms, int first_base,
                                double length) {
    Expr stages[MAX_FIELDS];
    for (int field = 0; field < problem->fields; field++) {
        stages[field] = stage_of(graph, terms[field], field, expr_variable(graph, first_base + field), length);
    }
    return compile_with_tables(graph, stages, problem->fields, problem->reach, first_base);
}

bool cell_step_compile(CellStep *step, const Problem *problem, int material, int order, double length,
                       Failure *failure) {
    *step = (CellStep){.fields = problem->fields};
    Expr terms[MAX_FIELDS + 1];
    Graph *graph = problem_formulas(problem, material, terms, failure);
    if (graph != NULL) {
        for (int field = 0; field < problem->fields; field++) {
            step->uses_position |= expr_uses(graph, terms[field], USES_POSITION);
        }
        step->plain = compile_stage(graph, problem, terms, VARIABLE_FIELD, length / order);
        step->second = order == 2 ? compile_stage(graph, problem, terms, VARIABLE_PREVIOUS, length) : NULL;
    }
    graph_destroy(graph);
    return !failed(failure);
}

void cell_step_release(CellStep *step) {
    tabulated_destroy(step->plain);
    tabulated_destroy(step->second);
    *step = (CellStep){0};
}

static void bind_inputs(Batch *batch, int first_variable, int fields, const double *u, const double *states) {
    batch_input(batch, first_variable, 1, u);
    batch_input(batch, first_variable + 1, fields - 1, states);
}

static void run_stage(const Tabulated *stage, Batch *batch, int count, int fields, double *u, double *states) {
    batch->output_count = 0;
    batch_output(batch, 1, u);
    batch_output(batch, fields - 1, states);
    tabulated_run(stage, (count + LANES - 1) / LANES * LANES, batch->inputs, batch->outputs);
}

void cell_step_run(const CellStep *step, const Points *points, int count, const double *currents, double *u,
                   double *states) {
    Batch batch;
    batch_start(&batch, points);
    batch_input(&batch, VARIABLE_CURRENT, 1, currents);
    bind_inputs(&batch, VARIABLE_FIELD, step->fields, u, states);
    if (step->second == NULL) {
        run_stage(step->plain, &batch, count, step->fields, u, states);
        return;
    }
    _Alignas(64) double middle[MAX_FIELDS * CELL_BATCH];
    run_stage(step->plain, &batch, count, step->fields, middle, middle + CELL_BATCH);
    bind_inputs(&batch, VARIABLE_FIELD, step->fields, middle, middle + CELL_BATCH);
    bind_inputs(&batch, VARIABLE_PREVIOUS, step->fields, u, states);
    run_stage(step->second, &batch, count, step->fields, u, states);
}
