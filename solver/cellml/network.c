#include "solver/cellml/network.h"

#include "solver/base/file.h"
#include "solver/base/text.h"
#include "solver/formula/parse.h"

#include <ctype.h>
#include <libxml/uri.h>
#include <stdarg.h>
#include <sys/stat.h>

bool network_refuse(const Network *network, const CellFile *file, const xmlNode *node, const char *format, ...) {
    char cause[sizeof network->failure->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return FAIL(network->failure, FAILURE_INPUT, "%s:%ld: <%.60s>: %s", file->path, xmlGetLineNo(node),
                (const char *)node->name, cause);
}

const xmlNode *cellml_next(const CellFile *file, const xmlNode *node, const char *name) {
    while (node != NULL &&
           !(xml_is(node, name) && node->ns != NULL && xmlStrEqual(node->ns->href, file->model->ns->href))) {
        node = node->next;
    }
    return node;
}

const char *network_attribute(const Network *network, const CellFile *file, const xmlNode *node, const char *name) {
    const char *value = xml_attribute(node, name);
    if (value == NULL) {
        network_refuse(network, file, node, "it lacks the attribute %s", name);
    }
    return value != NULL ? value : "";
}

static bool is_cellml(const xmlNode *root) {
    static const char *const versions[] = {"http://www.cellml.org/cellml/1.0#", "http://www.cellml.org/cellml/1.1#",
                                           "http://www.cellml.org/cellml/2.0#"};
    bool is_known = false;
    for (int i = 0; i < COUNT_OF(versions); i++) {
        is_known |= root->ns != NULL && xmlStrEqual(root->ns->href, (const xmlChar *)versions[i]);
    }
    return is_known && xml_is(root, "model");
}

const CellFile *network_open(Network *network, const char *path) {
    Failure *failure = network->failure;
    for (int i = 0; i < network->file_count; i++) {
        if (is_same_file(network->files[i].path, path)) {
            return &network->files[i];
        }
    }
    if (network->file_count == MAX_CELLML_FILES) {
        failure_record(failure, FAILURE_INPUT, "%s: more than the limit of %d imported files", path, MAX_CELLML_FILES);
        return NULL;
    }
    const Bytes bytes = file_read(path, MAX_CELLML_BYTES, failure);
    if (bytes.size > MAX_CELLML_BYTES) {
        failure_record(failure, FAILURE_INPUT, "%s: larger than the limit of %d bytes", path, MAX_CELLML_BYTES);
    }
    CellFile *file = &network->files[network->file_count++];
    file->path = text_copy(path, failure);
    file->tree = failed(failure) ? NULL : xml_parse(path, bytes.data, bytes.size, failure);
    free(bytes.data);
    file->model = file->tree != NULL ? xmlDocGetRootElement(file->tree) : NULL;
    if (file->model != NULL && !is_cellml(file->model)) {
        network_refuse(network, file, file->model, "this is not a <model> of CellML 1.0, 1.1 or 2.0");
    }
    return failed(failure) ? NULL : file;
}

const CellFile *network_import(Network *network, const CellFile *file, const xmlNode *import) {
    const char *link = network_attribute(network, file, import, "href");
    if (link[strcspn(link, ":/")] == ':' || strncmp(link, "//", 2) == 0) {
        network_refuse(network, file, import, "%.200s is an address, and none is fetched; import a local copy", link);
    }
    char *plain = failed(network->failure) ? NULL : xmlURIUnescapeString(link, 0, NULL);
    const char *slash = strrchr(file->path, '/');
    const int folder = slash == NULL || link[0] == '/' ? 0 : (int)(slash + 1 - file->path);
    char *path = text_format(network->failure, "%.*s%s", folder, file->path, plain != NULL ? plain : link);
    xmlFree(plain);
    struct stat status;
    if (!failed(network->failure) && (stat(path, &status) != 0 || !S_ISREG(status.st_mode))) {
        network_refuse(network, file, import, "there is no file %.300s", path);
    }
    const CellFile *imported = failed(network->failure) ? NULL : network_open(network, path);
    free(path);
    return imported;
}

int component_variable(const Network *network, int component, const char *name) {
    const Component *owner = &network->components[component];
    for (int i = owner->first; i < owner->first + owner->count; i++) {
        if (strcmp(network->variables[i].own_name, name) == 0) {
            return i;
        }
    }
    return NO_VARIABLE;
}

/* A part of a formula's name cannot begin with a digit. */
static const char *lead_of(const char *name) {
    return isdigit((unsigned char)name[0]) ? "_" : "";
}

static void add_variable(Network *network, int component, const xmlNode *node) {
    Component *owner = &network->components[component];
    const char *name = network_attribute(network, owner->file, node, "name");
    if (network->variable_count == MAX_CELLML_VARIABLES) {
        network_refuse(network, owner->file, node, "more than the limit of %d variables", MAX_CELLML_VARIABLES);
    } else if (component_variable(network, component, name) != NO_VARIABLE) {
        network_refuse(network, owner->file, node, "%.60s is declared twice", name);
    }
    const Unit unit =
        network_unit(network, owner->file, owner->node, node, network_attribute(network, owner->file, node, "units"));
    CellVariable *variable = APPEND(network->variables, network->variable_count, network->failure);
    if (variable == NULL) {
        return;
    }
    *variable = (CellVariable){
        text_format(network->failure, "%s%s.%s%s", lead_of(owner->name), owner->name, lead_of(name), name),
        name,
        component,
        node,
        unit,
        .source = network->variable_count - 1,
        .time = NO_VARIABLE,
        .initial = NO_VARIABLE};
    owner->count++;
    if (variable->name != NULL &&
        (!formula_is_name(variable->name) || strchr(variable->name, '.') != strrchr(variable->name, '.'))) {
        network_refuse(network, owner->file, node, "%.200s is no name of up to %d letters, digits and _",
                       variable->name, MAX_NAME_LENGTH);
    }
}

static bool is_taken(const Network *network, const char *name) {
    for (int i = 0; i < network->component_count && name != NULL; i++) {
        if (strcmp(network->components[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

/* The child of a component that is imported twice takes its parent's name before its own the second time. */
int network_add_component(Network *network, const CellFile *file, const xmlNode *node, const char *name,
                          const char *parent) {
    Failure *failure = network->failure;
    char *unique = is_taken(network, name) && parent != NULL ? text_format(failure, "%s_%s", parent, name)
                                                             : text_copy(name, failure);
    if (is_taken(network, unique)) {
        network_refuse(network, file, node, "there are two components named %.100s", unique);
    } else if (network->component_count == MAX_COMPONENTS) {
        network_refuse(network, file, node, "more than the limit of %d components", MAX_COMPONENTS);
    }
    FOR_CHILDREN(file, node, "reaction", child) {
        network_refuse(network, file, child, "reactions are not supported; write their rates as equations");
    }
    FOR_CHILDREN(file, node, "reset", child) {
        network_refuse(network, file, child, "resets are not supported");
    }
    Component *component = APPEND(network->components, network->component_count, failure);
    if (component == NULL) {
        free(unique);
        return 0;
    }
    *component = (Component){unique, file, node, network->variable_count, 0};
    FOR_CHILDREN(file, node, "variable", child) {
        if (!failed(failure)) {
            add_variable(network, network->component_count - 1, child);
        }
    }
    return network->component_count - 1;
}

bool cellml_is_named(const xmlNode *node, const char *name) {
    const char *own = xml_attribute(node, "name");
    return own != NULL && strcmp(own, name) == 0;
}

void network_release(Network *network) {
    for (int i = 0; i < network->variable_count; i++) {
        CellVariable *variable = &network->variables[i];
        free(variable->name);
        free(variable->value.text);
        free(variable->value.uses);
        free(variable->rate.text);
        free(variable->rate.uses);
    }
    for (int i = 0; i < network->component_count; i++) {
        free(network->components[i].name);
    }
    for (int i = 0; i < network->file_count; i++) {
        free(network->files[i].path);
        xmlFreeDoc(network->files[i].tree);
    }
    free(network->variables);
    free(network->components);
}
