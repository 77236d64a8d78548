/* Finds the voltage and the model's own stimulus: as the user names them, by Oxford's annotations, or by usual names.
 */
#include "solver/base/text.h"
#include "solver/cellml/network.h"
#include "solver/formula/spelling.h"

#include <strings.h>

#define OXFORD "https://chaste.comlab.ox.ac.uk/cellml/ns/oxford-metadata#"

typedef bool Test(const Network *network, int source);

typedef struct {
    int count, first;
    char names[640];
} Candidates;

static Candidates sources_that(const Network *network, Test *test, Test *further) {
    Candidates found = {.first = NO_VARIABLE};
    for (int i = 0; i < network->variable_count; i++) {
        if (network->variables[i].source == i && test(network, i) && (further == NULL || further(network, i))) {
            found.first = found.count++ == 0 ? i : found.first;
            text_append(found.names, sizeof found.names, ", ", "%s", network->variables[i].name);
        }
    }
    return found;
}

static bool is_state(const Network *network, int source) {
    return network->variables[source].time != NO_VARIABLE;
}

static bool is_state_in_volts(const Network *network, int source) {
    return is_state(network, source) && unit_same_dimension(network->variables[source].unit, UNIT_MV);
}

/* Without regard to letter case and underscores. */
static bool is_called(const Network *network, int source, const char *const *names) {
    char plain[32];
    size_t length = 0;
    for (const char *at = network->variables[source].own_name; *at != '\0' && length + 1 < sizeof plain; at++) {
        plain[length] = *at;
        length += *at != '_';
    }
    plain[length] = '\0';
    while (*names != NULL && strcasecmp(*names, plain) != 0) {
        names++;
    }
    return *names != NULL;
}

static bool has_voltage_name(const Network *network, int source) {
    return is_called(network, source,
                     (const char *[]){"v", "vm", "vmem", "e", "em", "voltage", "potential", "u", NULL});
}

static bool is_called_u(const Network *network, int source) {
    return is_called(network, source, (const char *[]){"u", NULL});
}

static bool has_stimulus_name(const Network *network, int source) {
    const CellVariable *variable = &network->variables[source];
    return !is_state(network, source) && (variable->equation != NULL || variable->initial != NO_VARIABLE) &&
           is_called(network, source,
                     (const char *[]){"istim", "ist", "jstim", "stim", "stimulus", "istimulus", "iapp", "iext",
                                      "ipulse", NULL});
}

static bool is_timed(const Network *network, int source) {
    const Translation *value = &network->variables[source].value;
    bool uses_time = false;
    for (int i = 0; i < value->use_count; i++) {
        uses_time |= value->uses[i] == 2 * network->time;
    }
    return uses_time;
}

/* The id of what an rdf:Description under `node` says to be the resource, or NULL. */
static const char *annotated_id(const xmlNode *node, const char *resource) {
    for (; node != NULL; node = node->next) {
        const char *named = xml_is(node, "is") ? xml_attribute(node, "resource") : NULL;
        const char *about = named != NULL && strcmp(named, resource) == 0 ? xml_attribute(node->parent, "about") : NULL;
        const char *id = about != NULL                    ? strrchr(about, '#')
                         : node->type == XML_ELEMENT_NODE ? annotated_id(node->children, resource)
                                                          : NULL;
        if (id != NULL) {
            return id;
        }
    }
    return NULL;
}

static int annotated(const Network *network, const char *resource) {
    for (const CellFile *file = network->files; file != END_OF(network->files, network->file_count); file++) {
        const char *id = annotated_id(file->model, resource);
        for (int i = 0; id != NULL && i < network->variable_count; i++) {
            const char *own = xml_attribute(network->variables[i].node, "id");
            if (own != NULL && variable_file(network, i) == file && strcmp(own, id + 1) == 0) {
                return network->variables[i].source;
            }
        }
    }
    return NO_VARIABLE;
}

/* The very spelling wins; else any letter case does, if only one variable fits. */
static int chosen(const Network *network, CellChoice choice) {
    Spelling spelling = {.word = choice.name};
    Candidates found = {.first = NO_VARIABLE};
    for (int i = 0; i < network->variable_count; i++) {
        const CellVariable *variable = &network->variables[i];
        if (strcmp(variable->name, choice.name) == 0) {
            return variable->source;
        }
        if (strcasecmp(variable->name, choice.name) == 0) {
            found.first = variable->source;
            found.count++;
            text_append(found.names, sizeof found.names, " and ", "%s", variable->name);
        }
        spelling_offer(&spelling, variable->name);
    }
    if (found.count != 1) {
        failure_record(network->failure, FAILURE_INPUT, "%s: %.200s %s %s", choice.place, choice.name,
                       found.count > 1 ? "fits both" : "is not in the file; the nearest variable is",
                       found.count > 1 ? found.names : spelling.nearest);
    }
    return found.first;
}

static int guess_voltage(const Network *network, const CellRequest *request) {
    Candidates found = sources_that(network, is_state_in_volts, NULL);
    if (found.count != 1) {
        const Candidates named =
            sources_that(network, found.count > 0 ? is_state_in_volts : is_state, has_voltage_name);
        const Candidates u = sources_that(network, is_state, is_called_u);
        /* A dimensionless model that has a u keeps v for a gate. */
        found = found.count == 0 && u.count == 1 ? u : named.count > 0 ? named : found;
    }
    if (found.count == 1 || (found.count == 0 && request->may_lack_voltage)) {
        return found.first;
    }
    failure_record(network->failure, FAILURE_INPUT,
                   "%s: the file does not tell which state is the voltage; set voltage in [model] to one of: %s",
                   request->path, (found.count > 0 ? found : sources_that(network, is_state, NULL)).names);
    return NO_VARIABLE;
}

int network_voltage(Network *network, const CellRequest *request) {
    int voltage = request->voltage.name != NULL ? chosen(network, request->voltage)
                                                : annotated(network, OXFORD "membrane_voltage");
    if (request->voltage.name == NULL && (voltage == NO_VARIABLE || !is_state(network, voltage))) {
        voltage = guess_voltage(network, request);
    }
    if (voltage == NO_VARIABLE) {
        return voltage;
    }
    const CellVariable *variable = &network->variables[voltage];
    if (!is_state(network, voltage)) {
        failure_record(network->failure, FAILURE_INPUT, "%s: %s has no differential equation; the states are: %s",
                       request->voltage.place, variable->name, sources_that(network, is_state, NULL).names);
    } else if (!is_state_in_volts(network, voltage) && !unit_same_dimension(variable->unit, UNIT_ONE)) {
        network_refuse(network, variable_file(network, voltage), variable->node,
                       "%s cannot be the voltage: it is in %.60s; set voltage in [model]", variable->name,
                       xml_attribute(variable->node, "units"));
    }
    return voltage;
}

static int guess_stimulus(const Network *network, const CellRequest *request) {
    const Candidates named = sources_that(network, has_stimulus_name, NULL);
    const Candidates both = sources_that(network, has_stimulus_name, is_timed);
    const Candidates timed = sources_that(network, is_timed, NULL);
    if (both.count == 1 || named.count == 1 || named.count + timed.count == 0) {
        return both.count == 1 ? both.first : named.first;
    }
    failure_record(network->failure, FAILURE_INPUT,
                   "%s: the file does not tell which variable is its own stimulus, which is to be switched off; set "
                   "stimulus in [model] to none, or to it. The candidates are: %s",
                   request->path, (named.count > 0 ? named : timed).names);
    return NO_VARIABLE;
}

int network_stimulus(Network *network, const CellRequest *request) {
    const char *name = request->stimulus.name;
    if (name != NULL && strcasecmp(name, "none") == 0) {
        return NO_VARIABLE;
    }
    int stimulus =
        name != NULL ? chosen(network, request->stimulus) : annotated(network, OXFORD "membrane_stimulus_current");
    stimulus = stimulus == NO_VARIABLE && name == NULL ? guess_stimulus(network, request) : stimulus;
    if (stimulus != NO_VARIABLE && (is_state(network, stimulus) || stimulus == network->time)) {
        failure_record(network->failure, FAILURE_INPUT, "%s: %s is a state or the time, and cannot be switched off",
                       name != NULL ? request->stimulus.place : request->path, network->variables[stimulus].name);
    }
    return stimulus;
}
