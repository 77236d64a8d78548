/* Gives each set of connected variables its one definition. */
#include "solver/base/memory.h"
#include "solver/cellml/network.h"

/* Until the sources are chosen, `source` is a set's root, and definers[root] the member that has the equation. */
static void assign(Network *network, int component, const xmlNode *equation, int *definers) {
    const CellFile *file = network->components[component].file;
    const xmlNode *relation = math_is(equation, "apply") ? math_element(equation->children) : NULL;
    const xmlNode *sides[2] = {math_is(relation, "eq") ? math_next(relation) : NULL, NULL};
    sides[1] = sides[0] != NULL ? math_next(sides[0]) : NULL;
    if (sides[1] == NULL || math_next(sides[1]) != NULL) {
        network_refuse(network, file, equation, "expected an equation: <apply>, <eq> and two sides");
        return;
    }
    for (int i = 0; i < 2 && !failed(network->failure); i++) {
        int variable = NO_VARIABLE, time = NO_VARIABLE;
        if (!math_derivative(network, component, sides[i], &variable, &time) && math_is(sides[i], "ci")) {
            variable = math_variable(network, component, sides[i]);
        }
        if (variable == NO_VARIABLE || failed(network->failure)) {
            continue;
        }
        CellVariable *defined = &network->variables[variable];
        if (definers[defined->source] != NO_VARIABLE) {
            network_refuse(network, file, equation, "%s has an equation already, as %s", defined->name,
                           network->variables[definers[defined->source]].name);
        }
        definers[defined->source] = variable;
        defined->equation = sides[1 - i];
        defined->time = time;
        return;
    }
    network_refuse(network, file, equation,
                   "implicit equations are not supported: one side must be a variable or its derivative");
}

static void assign_all(Network *network, int *definers) {
    for (int component = 0; component < network->component_count; component++) {
        for (const xmlNode *math = network->components[component].node->children; math != NULL; math = math->next) {
            for (const xmlNode *equation = math_is(math, "math") ? math_element(math->children) : NULL;
                 equation != NULL && !failed(network->failure); equation = math_next(equation)) {
                assign(network, component, equation, definers);
            }
        }
    }
}

static void choose_sources(Network *network, int *definers) {
    CellVariable *variables = network->variables;
    for (int i = 0; i < network->variable_count; i++) {
        const bool has_value = xml_attribute(variables[i].node, "initial_value") != NULL;
        if (has_value && definers[variables[i].source] == NO_VARIABLE) {
            definers[variables[i].source] = i;
        }
    }
    for (int i = 0; i < network->variable_count; i++) {
        int *definer = &definers[variables[i].source];
        *definer = *definer != NO_VARIABLE ? *definer : i;
        variables[i].source = *definer;
    }
}

static void find_time(Network *network) {
    network->time = NO_VARIABLE;
    for (int i = 0; i < network->variable_count; i++) {
        const CellVariable *state = &network->variables[i];
        const int time = state->time != NO_VARIABLE ? network->variables[state->time].source : network->time;
        if (network->time != NO_VARIABLE && time != network->time) {
            network_refuse(network, variable_file(network, i), state->node,
                           "%s is differentiated by %s, and another state by %s, which is not connected to it",
                           state->name, network->variables[time].name, network->variables[network->time].name);
        }
        network->time = time;
    }
    if (network->time == NO_VARIABLE) {
        network_refuse(network, network->files, network->files->model, "it has no differential equation");
        return;
    }
    const CellVariable *time = &network->variables[network->time];
    if (time->equation != NULL ||
        !(unit_same_dimension(time->unit, UNIT_MS) || unit_same_dimension(time->unit, UNIT_ONE))) {
        network_refuse(network, variable_file(network, network->time), time->node,
                       "the states are differentiated by %s, which is no time", time->name);
    }
}

static void find_initial_values(Network *network) {
    for (int i = 0; i < network->variable_count; i++) {
        const CellVariable *variable = &network->variables[i];
        CellVariable *source = &network->variables[variable->source];
        if (xml_attribute(variable->node, "initial_value") == NULL || variable->source == network->time) {
            continue;
        }
        if (source->initial != NO_VARIABLE) {
            network_refuse(network, variable_file(network, i), variable->node, "%s has an initial value already, as %s",
                           variable->name, network->variables[source->initial].name);
        }
        source->initial = i;
    }
}

bool network_assign_equations(Network *network) {
    int *definers = ALLOCATE(int, network->variable_count, network->failure);
    if (definers == NULL) {
        return false;
    }
    for (int i = 0; i < network->variable_count; i++) {
        definers[i] = NO_VARIABLE;
    }
    assign_all(network, definers);
    choose_sources(network, definers);
    free(definers);
    find_time(network);
    find_initial_values(network);
    return !failed(network->failure);
}
