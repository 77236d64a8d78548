#include "solver/problem/membrane.h"

#include "solver/base/memory.h"
#include "solver/formula/spelling.h"

enum { KEY_COUNT = 2 };
static const char *const keys[KEY_COUNT] = {"surface_to_volume", "capacitance"};

static double read_factor(Model *model, const Section *section, const char *key, Unit unit) {
    Graph *graph = model->scope.graph;
    const Source source = section_value(section, key);
    if (source.text == NULL) {
        failure_record(graph->failure, FAILURE_INPUT, "%s: [membrane] needs the key %s",
                       section->settings[0].value.place, key);
        return 0;
    }
    const Expr value = scope_value(&model->scope, &(Definition){key, source.text, source.place, .unit = unit});
    if (!expr_is_constant(graph, value) || !(expr_value(graph, value) > 0)) {
        failure_record(graph->failure, FAILURE_INPUT, "%s: %s must be a positive constant", source.place, key);
    }
    return expr_value(graph, value);
}

double membrane_read(Model *model, const Section *section) {
    for (int i = 0; i < section->count; i++) {
        Spelling spelling = {.word = section->settings[i].key};
        for (int k = 0; k < KEY_COUNT; k++) {
            spelling_offer(&spelling, keys[k]);
        }
        if (spelling.distance > 0) {
            failure_record(model->scope.graph->failure, FAILURE_INPUT,
                           "%s: unknown key \"%s\" in [membrane]; the nearest known is \"%s\"",
                           section->settings[i].value.place, spelling.word, spelling.nearest);
        }
    }
    if (section->count == 0) {
        return 0;
    }
    const double surface_to_volume = read_factor(model, section, keys[0], UNIT(-1));
    const double product = surface_to_volume * read_factor(model, section, keys[1], UNIT(-2, 1, -1, 1));
    if (!isnormal(product)) {
        failure_record(model->scope.graph->failure, FAILURE_INPUT, "%s: the product of the keys of [membrane] is %g",
                       section->settings[0].value.place, product);
    }
    return product;
}

/* `unit` is that of the quotient. */
static Expr divided(const Model *model, Operand given, Unit unit, const char *key, const char *place) {
    Graph *graph = model->scope.graph;
    const bool has_membrane = model->membrane > 0;
    const Unit undivided = unit_product(unit, UNIT(-3, 1, -1, 1), 1);
    Failure mismatch = {0}, other = {0};
    if (!dimension_check(given.dimension, has_membrane ? undivided : unit, key, &mismatch)) {
        const bool fits_otherwise = dimension_check(given.dimension, has_membrane ? unit : undivided, key, &other);
        failure_record(graph->failure, FAILURE_INPUT, "%s: %s%s", place, mismatch.message,
                       !fits_otherwise ? ""
                       : has_membrane  ? ", which suits a study without [membrane]"
                                       : "; for that, give surface_to_volume and capacitance in [membrane]");
    }
    return has_membrane ? expr_divide(graph, given.expr, expr_constant(graph, model->membrane)) : given.expr;
}

Expr membrane_diffusivity(const Model *model, Operand conductivity, const char *place) {
    return divided(model, conductivity, UNIT(2, -1), "conductivity", place);
}

Expr membrane_rate(const Model *model, Operand current, const char *place) {
    const Unit voltage = model->units[0];
    if (!unit_is_known(voltage)) {
        current.dimension.unknown |= 1U << BASE_VOLTAGE;
    }
    return divided(model, current, unit_product(unit_is_known(voltage) ? voltage : UNIT_MV, UNIT_MS, -1), "current",
                   place);
}
