/* The command that describes a cell model. */
#include "solver/problem/describe.h"
#include "studies/cli/commands.h"
#include "studies/study/spec.h"

#include <unistd.h>

/* A word is a built-in model's name, unless there is such a file. */
static void choose_model(Entries *entries, const char *operand, Failure *failure) {
    const bool is_file = strpbrk(operand, "./") != NULL || access(operand, F_OK) == 0;
    entries_add(entries, "model", is_file ? "cellml" : "name", operand, "model", failure);
}

static void add_states(const ModelDescription *model, bool is_for_people, Table *table, Failure *failure) {
    table_add_column(table, COLUMN("variable", STYLE_TEXT, "state"));
    table_add_column(table, COLUMN("initial", STYLE_INPUT, "initial"));
    table_add_column(table, COLUMN("derivative", STYLE_MAGNITUDE, "derivative"));
    if (is_for_people) {
        table_add_column(table, COLUMN("time_constant", STYLE_BAR, "time constant, ms"));
        table_add_column(table, COLUMN("unit", STYLE_TEXT, "unit"));
    }
    for (const StateDescription *state = model->states; state != END_OF(model->states, model->state_count); state++) {
        const Values values = VALUES(as_text(state->name), as_real(state->initial), as_real(state->derivative),
                                     as_real(state->time_constant), as_text(state->unit));
        rows_add(&table->rows, (Values){values.items, table->rows.width}, failure);
    }
    table_note(table, failure, "%d states. %s%s. %s%s%s Derivatives are at t = 0, per %g ms.", model->state_count,
               model->voltage[0] != '\0' ? "The voltage u is " : "None is a voltage", model->voltage,
               model->stimulus[0] != '\0' ? "Its own stimulus, " : "No stimulus of its own is switched off.",
               model->stimulus, model->stimulus[0] != '\0' ? ", is switched off." : "", model->time_unit);
}

static void add_constants(const ModelDescription *model, Table *table, Failure *failure) {
    table_add_column(table, COLUMN("constant", STYLE_TEXT, "constant"));
    table_add_column(table, COLUMN("value", STYLE_INPUT, "value"));
    for (int i = 0; i < model->constant_count; i++) {
        rows_add(&table->rows, VALUES(as_text(model->constants[i].name), as_real(model->constants[i].value)), failure);
    }
}

static void print_model(const Options *options, const ModelDescription *model, Failure *failure) {
    const bool is_for_people = options->format != FORMAT_CSV && options->format != FORMAT_JSON;
    Table tables[] = {{.name = "states", .title = "states"}, {.name = "constants", .title = "constants"}};
    add_states(model, is_for_people, &tables[0], failure);
    add_constants(model, &tables[1], failure);
    for (int i = 0; i < COUNT_OF(tables); i++) {
        snprintf(tables[i].study, sizeof tables[i].study, "%s", options->operands.items[0]);
        if (!failed(failure) && (i == 0 || (is_for_people && model->constant_count > 0))) {
            fputs(i > 0 ? "\n" : "", stdout);
            table_write(&tables[i], options->format, stdout);
        }
        table_free(&tables[i]);
    }
}

bool command_model(const Options *options, Failure *failure) {
    Entries entries = {0};
    choose_model(&entries, options->operands.items[0], failure);
    for (int i = 0; i < options->settings.count && !failed(failure); i++) {
        entries_override(&entries, options->settings.items[i], failure);
    }
    for (int i = 0; i < entries.count; i++) {
        if (!entry_is(&entries.items[i], "model", "") && !entry_is(&entries.items[i], "initial", "")) {
            entry_fail(&entries.items[i], failure, "model takes keys of [model] and [initial] only");
        }
    }
    GatheredSpec gathered = spec_gather(&entries, options->operands.items[0], NULL, failure);
    ModelDescription *model = ALLOCATE(ModelDescription, 1, failure);
    if (!failed(failure) && model_describe(&gathered.spec, model, failure)) {
        print_model(options, model, failure);
    }
    free(model != NULL ? model->constants : NULL);
    free(model);
    spec_release(&gathered);
    entries_release(&entries);
    return !failed(failure);
}
