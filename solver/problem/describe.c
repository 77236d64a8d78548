#include "solver/problem/describe.h"

#include "solver/base/memory.h"
#include "solver/formula/singular.h"
#include "solver/problem/data.h"

#include <stdio.h>

static double value_at_start(Graph *graph, Expr expr, const Expr *initial, int fields) {
    expr = expr_substitute(graph, expr, VARIABLE_FIELD, fields, initial);
    return expr_value(graph, expr_substitute(graph, expr, VARIABLE_T, 1, &(Expr){EXPR_ZERO}));
}

static void describe_states(Model *model, const Expr *initial, ModelDescription *description) {
    Graph *graph = model->scope.graph;
    const CellModel *cell = model->cell;
    description->state_count = cell != NULL ? cell->field_count : model->fields;
    description->time_unit = cell != NULL ? cell->time_unit : 1;
    for (int i = 0; i < description->state_count; i++) {
        CellField field =
            cell != NULL ? cell->fields[i] : (CellField){model->field_names[i], .factor = 1, .position = i};
        if (cell == NULL && unit_is_known(model->units[i])) {
            snprintf(field.unit_name, sizeof field.unit_name, "%.63s", unit_dimension_name(model->units[i]).text);
        }
        StateDescription *state = &description->states[field.position];
        snprintf(state->name, sizeof state->name, "%s", field.name);
        snprintf(state->unit, sizeof state->unit, "%s", field.unit_name);
        state->initial = value_at_start(graph, initial[i], initial, model->fields) / field.factor;
        state->derivative =
            0 - value_at_start(graph, model->terms[i], initial, model->fields) * description->time_unit / field.factor;
        const Expr slope = expr_derivative(graph, model->terms[i], VARIABLE_FIELD + i);
        const double rate = value_at_start(graph, slope, initial, model->fields);
        state->time_constant = i > 0 && rate > 0 ? 1 / rate : NAN;
        if (i == 0) {
            snprintf(description->voltage, sizeof description->voltage, "%s",
                     cell == NULL || cell->has_voltage ? field.name : "");
        }
    }
}

/* Those that are given as plain numbers. */
static void describe_constants(const Model *model, ModelDescription *description) {
    Graph *graph = model->scope.graph;
    for (const Definition *known = model->scope.definitions;
         known != END_OF(model->scope.definitions, model->scope.count); known++) {
        const bool is_number = known->text != NULL && known->text[strspn(known->text, "0123456789.eE+-()")] == '\0';
        ConstantDescription *constant =
            is_number && strstr(known->name, ".rate") == NULL
                ? APPEND(description->constants, description->constant_count, graph->failure)
                : NULL;
        if (constant != NULL) {
            snprintf(constant->name, sizeof constant->name, "%s", known->name);
            constant->value = expr_value(graph, known->value);
        }
    }
}

bool model_describe(const ProblemSpec *spec, ModelDescription *description, Failure *failure) {
    *description = (ModelDescription){0};
    Graph *graph = graph_create(failure);
    Model *model = graph != NULL ? model_read(graph, &spec->model, NULL, 0) : NULL;
    if (model != NULL) {
        Expr initial[MAX_FIELDS];
        expr_remove_singularities(graph, model->terms, model->fields);
        read_initial(model, &spec->initial, initial);
        describe_states(model, initial, description);
        describe_constants(model, description);
        const char *stimulus = model->cell != NULL ? model->cell->stimulus : NULL;
        snprintf(description->stimulus, sizeof description->stimulus, "%s", stimulus != NULL ? stimulus : "");
    }
    model_destroy(model);
    graph_destroy(graph);
    return !failed(failure);
}
