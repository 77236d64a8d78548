/* The units that a CellML file defines. */
#include "solver/cellml/network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { DEEPEST_UNIT = 32, MOST_LOOKUPS = 300000 };

typedef struct {
    const CellFile *file;
    const xmlNode *component; /* or NULL */
    int depth;
} UnitScope;

static Unit look_up(Network *network, UnitScope scope, const xmlNode *user, const char *name);

/* One that converts to no other, as a base unit of the file's own or one with an offset. */
static Unit unit_apart(const char *name) {
    return UNIT([BASE_OTHER] = 1 + (double)(XXH32(name, strlen(name), 0) % 100003));
}

static double number_of(Network *network, const CellFile *file, const xmlNode *node, const char *name,
                        double fallback) {
    const char *text = xml_attribute(node, name);
    if (text == NULL) {
        return fallback;
    }
    char *end = NULL;
    double number = strtod(text, &end);
    if ((end == text || end[strspn(end, " ")] != '\0' || !isfinite(number)) &&
        !(strcmp(name, "prefix") == 0 && unit_prefix_named(text, &number))) {
        network_refuse(network, file, node, "its %s \"%.60s\" is not understood", name, text);
    }
    return number;
}

/* Each <unit> is a factor multiplier × (10^prefix × units)^exponent. */
static Unit evaluate(Network *network, UnitScope scope, const xmlNode *definition, const char *name) {
    const CellFile *file = scope.file;
    if (cellml_next(file, definition->children, "unit") == NULL) {
        return unit_apart(name);
    }
    Unit product = UNIT_ONE;
    FOR_CHILDREN(file, definition, "unit", node) {
        Unit factor = look_up(network, scope, node, network_attribute(network, file, node, "units"));
        factor.decades += number_of(network, file, node, "prefix", 0);
        product = unit_product(product, factor, number_of(network, file, node, "exponent", 1));
        product.multiplier *= number_of(network, file, node, "multiplier", 1);
        if (number_of(network, file, node, "offset", 0) != 0) {
            return unit_apart(name);
        }
    }
    if (!isnormal(unit_to_base(1, product))) {
        network_refuse(network, file, definition, "%.60s is too large or too small", name);
    }
    return product;
}

static const xmlNode *defined_in(const CellFile *file, const xmlNode *parent, const char *name) {
    const xmlNode *node = parent != NULL ? cellml_next(file, parent->children, "units") : NULL;
    while (node != NULL && !cellml_is_named(node, name)) {
        node = cellml_next(file, node->next, "units");
    }
    return node;
}

static Unit look_up(Network *network, UnitScope scope, const xmlNode *user, const char *name) {
    const CellFile *file = scope.file;
    if (scope.depth++ == DEEPEST_UNIT || network->unit_lookups++ == MOST_LOOKUPS) {
        network_refuse(network, file, user, "the units %.60s are defined by themselves, or through too many others",
                       name);
    }
    if (failed(network->failure)) {
        return UNIT_ONE;
    }
    const xmlNode *definition = defined_in(file, scope.component, name);
    if (definition == NULL) {
        scope.component = NULL;
        definition = defined_in(file, file->model, name);
    }
    if (definition != NULL) {
        return evaluate(network, scope, definition, name);
    }
    FOR_CHILDREN(file, file->model, "import", import) {
        definition = defined_in(file, import, name);
        if (definition != NULL) {
            scope.file = network_import(network, file, import);
            return scope.file == NULL ? UNIT_ONE
                                      : look_up(network, scope, scope.file->model,
                                                network_attribute(network, file, definition, "units_ref"));
        }
    }
    Unit unit = unit_apart(name);
    if (!unit_named(name, &unit) && strcmp(name, "celsius") != 0) {
        network_refuse(network, file, user, "the units %.60s are not defined", name);
    }
    return unit;
}

Unit network_unit(Network *network, const CellFile *file, const xmlNode *component, const xmlNode *user,
                  const char *name) {
    return look_up(network, (UnitScope){file, component, 0}, user, name);
}
