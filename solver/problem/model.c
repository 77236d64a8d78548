#include "solver/problem/model.h"

#include "solver/base/memory.h"
#include "solver/formula/spelling.h"
#include "solver/problem/models.h"
#include "solver/problem/tissue.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>
#include <xxhash.h>

static const char *const coordinates[] = {"x", "y", "z"};

/* Up to here a model without units keeps the plain norms, in which all fields count alike. */
enum { MOST_UNSCALED_STATES = 8 };

static uint64_t hash_text(uint64_t hash, const char *text) {
    if (formula_keeps_case(text)) {
        return XXH64(text, strlen(text) + 1, hash);
    }
    for (; *text != '\0'; text++) {
        const unsigned char lower = (unsigned char)tolower((unsigned char)*text);
        hash = isspace(lower) ? hash : XXH64(&lower, 1, hash);
    }
    return XXH64("", 1, hash);
}

uint64_t setting_hash(const char *section, const char *key, const char *text) {
    return hash_text(hash_text(hash_text(0, section), key), text);
}

static const char *place_of(const Section *section) {
    return section->heading.place != NULL ? section->heading.place
           : section->count > 0           ? section->settings[0].value.place
                                          : "[model]";
}

static void define_variable(Model *model, const char *name, Expr value, Unit unit) {
    model->scope.definitions[model->scope.count++] =
        (Definition){name, .state = DEFINITION_READ, .value = value, .unit = unit,
                     .dimension = unit_is_known(unit) ? dimension_of(unit) : DIMENSION_UNKNOWN};
}

static void define_field(Model *model, const char *name, Unit unit, const char *initial) {
    const int field = model->fields++;
    snprintf(model->field_names[field], sizeof model->field_names[field], "%s", name);
    model->units[field] = unit;
    model->initial[field] = initial;
    define_variable(model, model->field_names[field], expr_variable(model->scope.graph, VARIABLE_FIELD + field), unit);
}

static void define(Model *model, const char *name, Source source, Unit unit) {
    model->scope.definitions[model->scope.count++] = (Definition){name, source.text, source.place, .unit = unit};
}

static bool check_new_name(const Model *model, const char *name, const char *place, Failure *failure) {
    if (!formula_is_name(name)) {
        return FAIL(
            failure, FAILURE_INPUT,
            "%s: \"%.60s\" cannot be a name: use up to %d letters, digits, _ and points, starting with a letter", place,
            name, MAX_NAME_LENGTH);
    }
    if (is_tissue_key(name)) {
        return FAIL(failure, FAILURE_INPUT, "%s: the name \"%s\" already has a meaning, as a key of [tissue]", place,
                    name);
    }
    const Definition *known = scope_find(&model->scope, name);
    if ((known != NULL && strcmp(known->name, name) == 0) || strcmp(name, "pi") == 0) {
        return FAIL(failure, FAILURE_INPUT, "%s: the name \"%s\" already has a meaning%s", place, name,
                    formula_keeps_case(name) ? "" : "; a name with a point, such as gate.f or cell.T, is always free");
    }
    return true;
}

static bool read_states(Model *model, Source states, Failure *failure) {
    const char *const separators = ", \t";
    for (const char *at = states.text + strspn(states.text, separators); *at != '\0'; at += strspn(at, separators)) {
        const size_t length = strcspn(at, separators);
        const bool keeps_case = memchr(at, '.', length) != NULL;
        char name[MAX_NAME_LENGTH + 2] = "";
        for (size_t i = 0; i < length && i + 1 < sizeof name; i++) {
            name[i] = (char)(keeps_case ? at[i] : tolower((unsigned char)at[i]));
        }
        if (model->fields == MAX_FIELDS) {
            return FAIL(failure, FAILURE_INPUT, "%s: a model has at most %d states", states.place, MAX_STATES);
        }
        if (!check_new_name(model, name, states.place, failure)) {
            return false;
        }
        define_field(model, name, (Unit){0}, NULL);
        at += length;
    }
    return model->fields > 1 || FAIL(failure, FAILURE_INPUT, "%s: states names no state", states.place);
}

/* The field of a key FIELD.scale, or −1. */
static int scaled_field(const Model *model, const char *key) {
    const char *point = strrchr(key, '.');
    if (point == NULL || strcasecmp(point, ".scale") != 0) {
        return -1;
    }
    char name[MAX_NAME_LENGTH + 2];
    snprintf(name, sizeof name, "%.*s", (int)(point - key), key);
    const Definition *named = scope_find(&model->scope, name);
    for (int field = 0; named != NULL && field < model->fields; field++) {
        if (named->name == model->field_names[field]) {
            return field;
        }
    }
    return -1;
}

static bool chooses_model(const Model *model, const char *key) {
    return model->cell == NULL
               ? strcmp(key, "name") == 0
               : strcmp(key, "cellml") == 0 || strcmp(key, "voltage") == 0 || strcmp(key, "stimulus") == 0;
}

/* A file's formulas follow the variables in the scope. NULL for any other definition. */
static const CellFormula *cell_formula(const Model *model, const Definition *definition) {
    const long index =
        definition != NULL ? definition - model->scope.definitions - (MAX_DIMENSION + 1 + model->fields) : -1;
    return model->cell != NULL && index >= 0 && index < model->cell->formula_count ? &model->cell->formulas[index]
                                                                                   : NULL;
}

/* A variable is set where it is defined, under the name of any that is connected to it in the same units. */
static Definition *source_of(const Model *model, Definition *definition) {
    const CellFormula *formula = cell_formula(model, definition);
    Definition *source = formula != NULL && formula->is_alias ? scope_find(&model->scope, formula->text) : NULL;
    return source != NULL ? source : definition;
}

static bool is_settable(const Model *model, int first_settable, const Definition *definition) {
    const CellFormula *formula = cell_formula(model, definition);
    return formula != NULL ? formula->is_settable : definition - model->scope.definitions >= first_settable;
}

static bool refuse_key(const Model *model, int first_settable, const Setting *setting, bool is_region,
                       Failure *failure) {
    const Definition *definition = source_of(model, scope_find(&model->scope, setting->key));
    const CellFormula *formula = cell_formula(model, definition);
    if (formula != NULL) {
        return FAIL(failure, FAILURE_INPUT, "%s: %s cannot be set: it is %.200s%s", setting->value.place, setting->key,
                    formula->text,
                    formula->is_alias ? "; set that variable, in its own units"
                                      : "; initial values belong in [initial]");
    }
    if (definition != NULL && definition->text == NULL &&
        expr_uses(model->scope.graph, definition->value, USES_FIELDS)) {
        return FAIL(failure, FAILURE_INPUT, "%s: %s is no constant; its initial value belongs in [initial]",
                    setting->value.place, setting->key);
    }
    if (!is_region && (definition != NULL || strcmp(setting->key, "states") == 0)) {
        return FAIL(failure, FAILURE_INPUT, "%s: %s cannot be set in a built-in model; for your own, leave out name",
                    setting->value.place, setting->key);
    }
    Spelling spelling = {.word = setting->key};
    for (int k = first_settable; k < model->scope.count; k++) {
        spelling_offer(&spelling, model->scope.definitions[k].name);
    }
    for (int k = 0; is_region && tissue_key(k) != NULL; k++) {
        spelling_offer(&spelling, tissue_key(k));
    }
    return FAIL(failure, FAILURE_INPUT, "%s: %s key \"%s\" in [%s]; the nearest known is \"%s\"", setting->value.place,
                spelling.distance == 0 ? "letter case tells two variables apart, so it counts in the" : "unknown",
                setting->key, is_region ? "tissue" : "model", spelling.nearest);
}

/* Only the definitions from `first_settable` on may be set. */
static bool override(Model *model, int first_settable, const Section *section, bool is_region, Failure *failure) {
    for (int i = 0; i < section->count; i++) {
        const Setting *setting = &section->settings[i];
        if (is_region ? is_tissue_key(setting->key) : chooses_model(model, setting->key)) {
            continue;
        }
        Definition *definition = source_of(model, scope_find(&model->scope, setting->key));
        if (definition == NULL && !is_region && scaled_field(model, setting->key) >= 0) {
            define(model, setting->key, setting->value, (Unit){0});
            continue;
        }
        if (definition == NULL || !is_settable(model, first_settable, definition)) {
            return refuse_key(model, first_settable, setting, is_region, failure);
        }
        for (int k = 0; k < i; k++) {
            if (section->settings[k].value.text == definition->text) {
                return FAIL(failure, FAILURE_INPUT, "%s: %s is set already, as %s at %s", setting->value.place,
                            setting->key, section->settings[k].key, definition->place);
            }
        }
        *definition =
            (Definition){definition->name, setting->value.text, setting->value.place, .unit = definition->unit};
    }
    return true;
}

static const BuiltInModel *find_built_in(Source name, Failure *failure) {
    Spelling spelling = {.word = name.text};
    for (int i = 0; built_in_model(i) != NULL; i++) {
        if (strcasecmp(built_in_model(i)->name, name.text) == 0) {
            return built_in_model(i);
        }
        spelling_offer(&spelling, built_in_model(i)->name);
    }
    failure_record(failure, FAILURE_INPUT, "%s: unknown model \"%.60s\"; the nearest known is \"%s\"", name.place,
                   name.text, spelling.nearest);
    return NULL;
}

static Unit unit_of(const NamedFormula *formula, Failure *failure) {
    Unit unit = {0};
    if (formula->unit != NULL) {
        unit_read(formula->unit, &unit, failure);
    }
    return unit;
}

static int count_of(const NamedFormula *formulas) {
    int count = 0;
    while (formulas[count].name != NULL) {
        count++;
    }
    return count;
}

/* With room for `count` definitions beside the variables and the keys of [model]. */
static bool open_scope(Model *model, const Section *section, int count, Failure *failure) {
    Graph *graph = model->scope.graph;
    model->scope.definitions = ALLOCATE(Definition, MAX_DIMENSION + 1 + MAX_FIELDS + section->count + count, failure);
    if (model->scope.definitions == NULL) {
        return false;
    }
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        const Expr coordinate = axis < model->dimension ? expr_variable(graph, VARIABLE_X + axis) : EXPR_ZERO;
        define_variable(model, coordinates[axis], coordinate, UNIT_MM);
    }
    define_variable(model, "t", expr_variable(graph, VARIABLE_T), UNIT_MS);
    return true;
}

static void define_all(Model *model, const NamedFormula *formulas, const char *place, Failure *failure) {
    for (; formulas->name != NULL; formulas++) {
        define(model, formulas->name, (Source){formulas->text, place}, unit_of(formulas, failure));
    }
}

static bool define_built_in(Model *model, const Section *section, int *first_settable, Failure *failure) {
    const Source name = section_value(section, "name");
    const BuiltInModel *built_in = find_built_in(name, failure);
    if (built_in == NULL ||
        !open_scope(model, section, count_of(built_in->terms) + count_of(built_in->constants), failure)) {
        return false;
    }
    for (const NamedFormula *field = built_in->fields; field->name != NULL; field++) {
        define_field(model, field->name, unit_of(field, failure), field->text);
        model->hash += strcmp(field->text, "0") != 0 ? setting_hash("start", field->name, field->text) : 0;
    }
    define_all(model, built_in->terms, name.place, failure);
    *first_settable = model->scope.count;
    define_all(model, built_in->constants, name.place, failure);
    return override(model, *first_settable, section, false, failure);
}

static CellChoice choice_of(const Section *section, const char *key) {
    const Source source = section_value(section, key);
    return (CellChoice){source.text, source.place};
}

static bool define_from_file(Model *model, const Section *section, int *first_settable, Failure *failure) {
    const Source path = section_value(section, "cellml");
    if (section_value(section, "name").text != NULL) {
        return FAIL(failure, FAILURE_INPUT, "%s: give a name or a cellml file, not both", path.place);
    }
    const CellRequest request = {path.text, choice_of(section, "voltage"), choice_of(section, "stimulus"),
                                 model->dimension == 0};
    const CellModel *cell = model->cell = cellml_read(&request, failure);
    if (cell == NULL || !open_scope(model, section, cell->formula_count, failure)) {
        return false;
    }
    for (const CellField *field = cell->fields; field != END_OF(cell->fields, cell->field_count); field++) {
        define_field(model, field == cell->fields ? "u" : field->name, field->unit, field->initial);
        model->hash += setting_hash("start", field->name, field->initial);
    }
    if (cell->field_count == 1) {
        define_field(model, "w", (Unit){0}, NULL);
    }
    *first_settable = model->scope.count;
    for (const CellFormula *formula = cell->formulas; formula != END_OF(cell->formulas, cell->formula_count);
         formula++) {
        define(model, formula->name, (Source){formula->text, formula->place}, formula->unit);
    }
    return override(model, *first_settable, section, false, failure);
}

static bool define_own(Model *model, const Section *section, int *first_settable, Failure *failure) {
    if (section_value(section, "f").text == NULL) {
        return FAIL(failure, FAILURE_INPUT, "%s: [model] needs a name, such as %s, a cellml file or a formula f",
                    place_of(section), built_in_model(0)->name);
    }
    if (!open_scope(model, section, 0, failure)) {
        return false;
    }
    define_field(model, "u", (Unit){0}, NULL);
    const Source states = section_value(section, "states");
    if (!read_states(model, states.text != NULL ? states : (Source){"w", place_of(section)}, failure)) {
        return false;
    }
    *first_settable = model->scope.count;
    for (int i = 0; i < section->count; i++) {
        const Setting *setting = &section->settings[i];
        if (strcmp(setting->key, "states") != 0 && check_new_name(model, setting->key, setting->value.place, failure)) {
            define(model, setting->key, setting->value, (Unit){0});
        }
    }
    return !failed(failure);
}

/* A single state's term may be called g, unless that is a name which other formulas use; and a model of u alone needs
 * none. */
static Expr read_state_term(Model *model, const Section *section, int field, Failure *failure) {
    char key[MAX_NAME_LENGTH + 3];
    snprintf(key, sizeof key, "g_%s", model->field_names[field]);
    Definition *term = scope_find(&model->scope, key);
    Definition *plain = scope_find(&model->scope, "g");
    if (term == NULL && model->fields == 2 && plain != NULL && !plain->is_used) {
        term = plain;
    }
    if (term != NULL && term->text != NULL) {
        term->is_used = true;
        return scope_value(&model->scope, term);
    }
    if (section_value(section, "states").text != NULL || scope_find(&model->scope, "w")->is_used) {
        failure_record(failure, FAILURE_INPUT, "%s: the state %s needs its equation: give %s in [model]",
                       place_of(section), model->field_names[field], key);
    }
    return EXPR_ZERO;
}

static void read_scales(Model *model, Failure *failure) {
    const Graph *graph = model->scope.graph;
    model->is_scaled = unit_is_known(model->units[0]) || model->fields > 1 + MOST_UNSCALED_STATES;
    for (int i = 0; i < model->scope.count; i++) {
        Definition *definition = &model->scope.definitions[i];
        const int field = scaled_field(model, definition->name);
        if (field < 0) {
            continue;
        }
        definition->unit = model->units[field];
        const Expr scale = scope_value(&model->scope, definition);
        if (!expr_is_constant(graph, scale) || !(expr_value(graph, scale) > 0)) {
            failure_record(failure, FAILURE_INPUT, "%s: a scale must be a positive constant", definition->place);
        }
        model->scales[field] = expr_value(graph, scale);
        model->is_scaled = definition->is_used = true;
    }
}

static void read_terms(Model *model, const Section *section, Failure *failure) {
    for (int i = 0; i < model->scope.count; i++) {
        Definition *definition = &model->scope.definitions[i];
        scope_value(&model->scope, definition);
        model->hash += definition->text != NULL ? setting_hash("model", definition->name, definition->text) : 0;
    }
    Definition *current = scope_find(&model->scope, "f");
    current->is_used = true;
    model->terms[0] = current->value;
    for (int field = 1; field < model->fields; field++) {
        model->terms[field] = read_state_term(model, section, field, failure);
        model->hash = hash_text(model->hash, model->field_names[field]);
    }
}

Model *model_read(Graph *graph, const Section *section, const Section *region, int dimension) {
    Failure *failure = graph->failure;
    Model *model = ALLOCATE(Model, 1, failure);
    if (model == NULL) {
        return NULL;
    }
    model->dimension = dimension;
    model->scope.graph = graph;
    int first_settable = 0;
    const bool is_built_in = section_value(section, "name").text != NULL;
    if ((model_is_cellml(section) ? define_from_file
         : is_built_in            ? define_built_in
                                  : define_own)(model, section, &first_settable, failure) &&
        (region == NULL || override(model, first_settable, region, true, failure))) {
        read_scales(model, failure);
        read_terms(model, section, failure);
    }
    if (failed(failure)) {
        model_destroy(model);
        return NULL;
    }
    return model;
}

void model_destroy(Model *model) {
    if (model != NULL) {
        cellml_destroy(model->cell);
        free(model->scope.definitions);
        free(model);
    }
}
