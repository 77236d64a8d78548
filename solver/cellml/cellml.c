/* Puts a network's equations in order, as the formulas of a model. */
#include "solver/base/limits.h"
#include "solver/base/text.h"
#include "solver/cellml/network.h"

#include <stdio.h>

typedef enum { ITEM_NEW, ITEM_OPEN, ITEM_WRITTEN } ItemMark;

typedef struct {
    Network network;
    CellModel *model;
    int voltage, stimulus;
    ItemMark *marks; /* [2 × variable_count] */
} Transcription;

/* Takes over `name` and `text`. */
static void add_formula(const Transcription *work, int variable, CellFormula formula) {
    const Network *network = &work->network;
    const CellVariable *origin = &network->variables[variable];
    formula.place = text_format(network->failure, "%s:%ld", variable_file(network, variable)->path,
                                xmlGetLineNo(origin->equation != NULL ? origin->equation : origin->node));
    CellFormula *added = APPEND(work->model->formulas, work->model->formula_count, network->failure);
    if (added != NULL) {
        *added = formula;
    } else {
        free(formula.name);
        free(formula.text);
        free(formula.place);
    }
}

/* In the base units; 1 for a variable without a dimension. */
static double size_of(const CellVariable *variable) {
    return unit_same_dimension(variable->unit, UNIT_ONE) ? 1 : unit_to_base(1, variable->unit);
}

/* A dimensionless time counts in ms. */
static double time_unit_of(const Network *network, int time) {
    return variable_factor(network, time, network->time) * size_of(&network->variables[network->time]);
}

static char *scaled_text(const char *text, char operation, double factor, Failure *failure) {
    return factor == 1 ? text_copy(text, failure)
                       : text_format(failure, "%s%c%s", text, operation, text_exact(factor).text);
}

static void write_item(Transcription *work, int item) {
    Network *network = &work->network;
    const int index = item / 2;
    const CellVariable *variable = &network->variables[index];
    const bool is_rate = item % 2 == 1;
    const Translation *translation = is_rate ? &variable->rate : &variable->value;
    if (work->marks[item] == ITEM_OPEN) {
        network_refuse(network, variable_file(network, index),
                       variable->equation != NULL ? variable->equation : variable->node,
                       "%s depends on itself; implicit equations are not supported", variable->name);
    }
    if (work->marks[item] != ITEM_NEW || translation->text == NULL || failed(network->failure) ||
        (!is_rate && variable->time != NO_VARIABLE)) {
        return;
    }
    work->marks[item] = ITEM_OPEN;
    const bool is_off = index == work->stimulus;
    for (int i = 0; i < translation->use_count && !is_off; i++) {
        write_item(work, translation->uses[i]);
    }
    work->marks[item] = ITEM_WRITTEN;
    add_formula(work, index,
                (CellFormula){text_format(network->failure, "%s%s", variable->name, is_rate ? ".rate" : ""),
                              text_copy(is_off ? "0" : translation->text, network->failure),
                              .unit = is_rate ? (Unit){0} : variable->unit, .is_settable = !is_rate});
}

static void add_field(Transcription *work, int index, int position) {
    Network *network = &work->network;
    Failure *failure = network->failure;
    const CellVariable *state = &network->variables[index];
    const bool is_voltage = index == work->voltage;
    if (state->initial == NO_VARIABLE) {
        network_refuse(network, variable_file(network, index), state->node, "the state %s has no initial value",
                       state->name);
    } else if (work->model->field_count == MAX_FIELDS) {
        network_refuse(network, variable_file(network, index), state->node,
                       "more than the limit of %d states beside the voltage", MAX_STATES);
    }
    CellField *field = APPEND(work->model->fields, work->model->field_count, failure);
    if (field == NULL) {
        return;
    }
    const bool is_converted = is_voltage && unit_same_dimension(state->unit, UNIT_MV);
    *field = (CellField){text_copy(state->name, failure), .unit = is_converted ? UNIT_MV : state->unit,
                         .factor = is_converted ? size_of(state) : 1, .position = position};
    field->initial = scaled_text(state->value.text, '*', field->factor, failure);
    snprintf(field->unit_name, sizeof field->unit_name, "%s", xml_attribute(state->node, "units"));
    char *rate = text_format(failure, "-%s.rate", state->name);
    add_formula(
        work, index,
        (CellFormula){is_voltage ? text_copy("f", failure) : text_format(failure, "g_%s", state->name),
                      .text = rate != NULL
                                  ? scaled_text(rate, '/', time_unit_of(network, state->time) / field->factor, failure)
                                  : NULL});
    free(rate);
}

static void add_fields(Transcription *work) {
    const Network *network = &work->network;
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0, position = 0; i < network->variable_count && !failed(network->failure); i++) {
            if (network->variables[i].time != NO_VARIABLE && (i == work->voltage) == (pass == 0)) {
                add_field(work, i, position);
            }
            position += network->variables[i].time != NO_VARIABLE;
        }
    }
}

static void add_aliases(const Transcription *work) {
    const Network *network = &work->network;
    for (int i = 0; i < network->variable_count && !failed(network->failure); i++) {
        const CellVariable *alias = &network->variables[i], *source = &network->variables[alias->source];
        if (alias != source && (source->value.text != NULL || alias->source == network->time)) {
            add_formula(work, i,
                        (CellFormula){text_copy(alias->name, network->failure),
                                      scaled_text(source->name, '*', variable_factor(network, alias->source, i),
                                                  network->failure),
                                      .unit = alias->unit, .is_alias = true});
        }
    }
}

static void translate(Network *network) {
    for (int i = 0; i < network->variable_count && !failed(network->failure); i++) {
        CellVariable *variable = &network->variables[i];
        const bool is_state = variable->time != NO_VARIABLE;
        if (variable->equation != NULL) {
            *(is_state ? &variable->rate : &variable->value) =
                translate_math(network, variable->component, variable->equation);
        }
        if (variable->initial != NO_VARIABLE && (is_state || variable->equation == NULL)) {
            variable->value = translate_initial(network, variable->initial);
        }
    }
}

static void transcribe(Transcription *work, const CellRequest *request) {
    Network *network = &work->network;
    Failure *failure = network->failure;
    translate(network);
    work->voltage = failed(failure) ? NO_VARIABLE : network_voltage(network, request);
    work->stimulus = failed(failure) || work->voltage == NO_VARIABLE ? NO_VARIABLE : network_stimulus(network, request);
    work->marks = ALLOCATE(ItemMark, 2 * network->variable_count, failure);
    if (failed(failure)) {
        return;
    }
    work->model->has_voltage = work->voltage != NO_VARIABLE;
    for (int i = 0; work->voltage == NO_VARIABLE; i++) {
        work->voltage = network->variables[i].time != NO_VARIABLE ? i : NO_VARIABLE;
    }
    const CellVariable *time = &network->variables[network->time], *voltage = &network->variables[work->voltage];
    const double millivolts = unit_same_dimension(voltage->unit, UNIT_MV) ? size_of(voltage) : 1;
    work->model->time_unit = size_of(time);
    work->model->stimulus =
        work->stimulus != NO_VARIABLE ? text_copy(network->variables[work->stimulus].name, failure) : NULL;
    add_formula(work, network->time,
                (CellFormula){text_copy(time->name, failure), scaled_text("t", '/', size_of(time), failure),
                              .unit = time->unit});
    add_formula(work, work->voltage,
                (CellFormula){text_copy(voltage->name, failure), scaled_text("u", '/', millivolts, failure),
                              .unit = voltage->unit});
    for (int item = 0; item < 2 * network->variable_count; item++) {
        write_item(work, item);
    }
    add_fields(work);
    add_aliases(work);
}

CellModel *cellml_read(const CellRequest *request, Failure *failure) {
    Transcription work = {.network.failure = failure, .model = ALLOCATE(CellModel, 1, failure)};
    if (work.model != NULL && network_load(&work.network, request->path) && network_assign_equations(&work.network)) {
        transcribe(&work, request);
    }
    free(work.marks);
    network_release(&work.network);
    if (failed(failure)) {
        cellml_destroy(work.model);
        return NULL;
    }
    return work.model;
}

void cellml_destroy(CellModel *model) {
    if (model == NULL) {
        return;
    }
    for (int i = 0; i < model->field_count; i++) {
        free(model->fields[i].name);
        free(model->fields[i].initial);
    }
    for (int i = 0; i < model->formula_count; i++) {
        free(model->formulas[i].name);
        free(model->formulas[i].text);
        free(model->formulas[i].place);
    }
    free(model->fields);
    free(model->formulas);
    free(model->stimulus);
    free(model);
}
