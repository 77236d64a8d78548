#include "solver/problem/data.h"

#include "solver/base/memory.h"
#include "solver/formula/singular.h"
#include "solver/formula/spelling.h"
#include "solver/problem/membrane.h"

#include <strings.h>

typedef struct {
    const char *title;
    int count;
    const char *keys[MAX_FIELDS]; /* [count] whose formulas are wanted */
    bool are_fields;              /* then the model has their units, and their formulas where none is given */
    const char *option;           /* a key that is no formula, or NULL */
} Wanted;

static bool is_option(const Wanted *wanted, const char *key) {
    return wanted->option != NULL && strcmp(key, wanted->option) == 0;
}

static void refuse_key(const Wanted *wanted, const Definition *definition, Failure *failure) {
    Spelling spelling = {.word = definition->name};
    for (int i = 0; i < wanted->count; i++) {
        spelling_offer(&spelling, wanted->keys[i]);
    }
    if (wanted->option != NULL) {
        spelling_offer(&spelling, wanted->option);
    }
    failure_record(failure, FAILURE_INPUT,
                   "%s: unknown key \"%s\" in [%s], which no formula there uses; the nearest known is \"%s\"",
                   definition->place, definition->name, wanted->title, spelling.nearest);
}

static void define_section(Scope *scope, const Model *model, const Section *section, const Wanted *wanted) {
    for (int i = 0; i < wanted->count; i++) {
        const char *text = wanted->are_fields && model->initial[i] != NULL ? model->initial[i] : "0";
        scope->definitions[scope->count++] =
            (Definition){wanted->keys[i], text, .unit = wanted->are_fields ? model->units[i] : (Unit){0}};
    }
    for (int i = 0; i < section->count; i++) {
        const Setting *setting = &section->settings[i];
        Definition *known = scope_find(scope, setting->key);
        if (known == NULL && wanted->are_fields && model->cell != NULL &&
            strcasecmp(setting->key, model->cell->fields[0].name) == 0) {
            known = scope->definitions; /* u under the file's name, and in the file's unit */
            known->unit.multiplier *= model->cell->fields[0].factor;
        }
        if (known != NULL && known < scope->definitions + wanted->count) {
            if (known->place != NULL) {
                failure_record(scope->graph->failure, FAILURE_INPUT, "%s: %s is set already, at %s",
                               setting->value.place, known->name, known->place);
            }
            known->text = setting->value.text;
            known->place = setting->value.place;
            continue;
        }
        if (is_option(wanted, setting->key)) {
            continue;
        }
        const Definition *hidden = scope_find(scope->outer, setting->key);
        if ((hidden != NULL && hidden->text == NULL) || strcmp(setting->key, "pi") == 0) {
            failure_record(scope->graph->failure, FAILURE_INPUT, "%s: \"%s\" cannot be set in [%s]",
                           setting->value.place, setting->key, wanted->title);
        }
        scope->definitions[scope->count++] =
            (Definition){setting->key, .text = setting->value.text, .place = setting->value.place};
    }
}

static void read_section(Model *model, const Section *section, const Wanted *wanted, Expr *values) {
    Graph *graph = model->scope.graph;
    Failure *failure = graph->failure;
    Scope scope = {graph, .definitions = ALLOCATE(Definition, wanted->count + section->count, failure),
                   .outer = &model->scope};
    CLEAR(values, wanted->count);
    if (scope.definitions == NULL) {
        return;
    }
    define_section(&scope, model, section, wanted);
    for (int i = 0; i < wanted->count; i++) {
        Definition *definition = &scope.definitions[i];
        values[i] = scope_value(&scope, definition);
        if (wanted->are_fields && definition->unit.multiplier != model->units[i].multiplier) {
            values[i] = expr_multiply(graph, values[i], expr_constant(graph, model->cell->fields[0].factor));
        }
        if (!wanted->are_fields) {
            values[i] = membrane_rate(model, (Operand){values[i], definition->dimension}, definition->place);
        }
        if (expr_uses(graph, values[i], USES_FIELDS)) {
            failure_record(failure, FAILURE_INPUT,
                           "%s: %s in [%s] may depend on x, y, z and t, but not on u or a state",
                           definition->place != NULL ? definition->place : "[model]", wanted->keys[i], wanted->title);
        }
    }
    expr_remove_singularities(graph, values, wanted->count);
    for (int i = wanted->count; i < scope.count; i++) {
        if (!scope.definitions[i].is_used) {
            refuse_key(wanted, &scope.definitions[i], failure);
        }
    }
    free(scope.definitions);
}

static Wanted wanted_fields(const Model *model, const char *title, const char *option) {
    Wanted wanted = {title, model->fields, .are_fields = true, .option = option};
    for (int field = 0; field < model->fields; field++) {
        wanted.keys[field] = model->field_names[field];
    }
    return wanted;
}

void read_initial(Model *model, const Section *section, Expr *fields) {
    const Wanted wanted = wanted_fields(model, "initial", NULL);
    read_section(model, section, &wanted, fields);
}

ExactSolution read_exact(Model *model, const Section *section) {
    Failure *failure = model->scope.graph->failure;
    const Wanted wanted = wanted_fields(model, "exact", "sources");
    const Source sources = section_value(section, wanted.option);
    ExactSolution exact = {.has_sources = sources.text == NULL || strcasecmp(sources.text, "yes") == 0};
    read_section(model, section, &wanted, exact.fields);
    if (sources.text != NULL && !exact.has_sources && strcasecmp(sources.text, "no") != 0) {
        failure_record(failure, FAILURE_INPUT, "%s: sources is yes or no, not \"%.60s\"", sources.place, sources.text);
    }
    if (section_value(section, "u").text == NULL) {
        failure_record(failure, FAILURE_INPUT, "%s: [exact] needs a formula u", section->settings[0].value.place);
    }
    return exact;
}

Expr read_stimulus(Model *model, const Section *section) {
    Expr current = EXPR_ZERO;
    read_section(model, section, &(Wanted){"stimulus", 1, .keys = {"current"}}, &current);
    return current;
}

Expr exact_diffusion(Model *model, const ExactSolution *exact, const Expr *tensor) {
    Graph *graph = model->scope.graph;
    const int dimension = model->dimension;
    const Expr u = exact->fields[0];
    Expr sum = EXPR_ZERO;
    for (int i = 0; i < dimension; i++) {
        Expr flux = EXPR_ZERO;
        for (int j = 0; j < dimension; j++) {
            flux = expr_add_product(graph, flux, tensor[i * dimension + j], expr_derivative(graph, u, VARIABLE_X + j));
        }
        sum = expr_add(graph, sum, expr_derivative(graph, flux, VARIABLE_X + i));
    }
    return sum;
}

void exact_residuals(Model *model, const ExactSolution *exact, Expr diffusion, Expr *residuals, Expr *sizes) {
    Graph *graph = model->scope.graph;
    for (int field = 0; field < model->fields; field++) {
        const Expr rate = expr_derivative(graph, exact->fields[field], VARIABLE_T);
        const Expr term = expr_substitute(graph, model->terms[field], VARIABLE_FIELD, model->fields, exact->fields);
        const Expr spread = field == 0 ? diffusion : EXPR_ZERO;
        residuals[field] = expr_add(graph, expr_subtract(graph, rate, spread), term);
        const Expr rate_size = expr_abs(graph, rate);
        sizes[field] = expr_add(graph, rate_size, expr_abs(graph, term));
    }
}
