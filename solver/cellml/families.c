/* Takes in the components of a file, and those that it imports, and joins their variables. */
#include "solver/base/memory.h"
#include "solver/cellml/network.h"

/* The components of one file that are taken in together. */
typedef struct {
    const char *name; /* in that file */
    int component;
} Member;

typedef struct {
    const CellFile *file;
    int count;
    Member *members;
} Family;

static const Member *family_find(const Family *family, const char *name) {
    for (int i = 0; i < family->count; i++) {
        if (strcmp(family->members[i].name, name) == 0) {
            return &family->members[i];
        }
    }
    return NULL;
}

static void family_add(const Network *network, Family *family, const xmlNode *node, const char *name) {
    if (family->count == MAX_COMPONENTS) {
        network_refuse(network, family->file, node, "more than the limit of %d components", MAX_COMPONENTS);
    }
    Member *member = APPEND(family->members, family->count, network->failure);
    if (member != NULL) {
        *member = (Member){name, -1};
    }
}

/* Adds what lies under the component of this name in one tree of references. */
static void add_children(const Network *network, Family *family, const xmlNode *parent, const char *name) {
    const char *own = xml_attribute(parent, "component");
    FOR_CHILDREN(family->file, parent, "component_ref", child) {
        const char *reference = network_attribute(network, family->file, child, "component");
        if (own != NULL && strcmp(own, name) == 0 && family_find(family, reference) == NULL) {
            family_add(network, family, child, reference);
        }
        add_children(network, family, child, name);
    }
}

static void add_descendants(const Network *network, Family *family) {
    const CellFile *file = family->file;
    for (int i = 0; i < family->count && !failed(network->failure); i++) {
        const char *name = family->members[i].name;
        FOR_CHILDREN(file, file->model, "encapsulation", tree) {
            add_children(network, family, tree, name);
        }
        FOR_CHILDREN(file, file->model, "group", tree) {
            FOR_CHILDREN(file, tree, "relationship_ref", relation) {
                const char *kind = xml_attribute(relation, "relationship");
                if (kind != NULL && strcmp(kind, "encapsulation") == 0) {
                    add_children(network, family, tree, name);
                }
            }
        }
    }
}

static void add_all(const Network *network, Family *family) {
    const CellFile *file = family->file;
    FOR_CHILDREN(file, file->model, "component", node) {
        family_add(network, family, node, network_attribute(network, file, node, "name"));
    }
    FOR_CHILDREN(file, file->model, "import", import) {
        FOR_CHILDREN(file, import, "component", node) {
            family_add(network, family, node, network_attribute(network, file, node, "name"));
        }
    }
}

static int root_of(CellVariable *variables, int variable) {
    while (variables[variable].source != variable) {
        variable = variables[variable].source = variables[variables[variable].source].source;
    }
    return variable;
}

static void join(Network *network, const CellFile *file, const xmlNode *map, const Member *const sides[2]) {
    int ends[2];
    for (int i = 0; i < 2; i++) {
        const char *name = network_attribute(network, file, map, i == 0 ? "variable_1" : "variable_2");
        ends[i] = component_variable(network, sides[i]->component, name);
        if (ends[i] == NO_VARIABLE) {
            network_refuse(network, file, map, "the component %.100s has no variable %.100s", sides[i]->name, name);
            return;
        }
    }
    CellVariable *variables = network->variables, *a = &variables[ends[0]], *b = &variables[ends[1]];
    if (!unit_same_dimension(a->unit, b->unit)) {
        network_refuse(network, file, map, "%s is in %.60s and %s in %.60s, which cannot be converted", a->name,
                       xml_attribute(a->node, "units"), b->name, xml_attribute(b->node, "units"));
    }
    const int first = root_of(variables, ends[0]);
    variables[first].source = root_of(variables, ends[1]);
}

static void connect(Network *network, const Family *family, const xmlNode *connection, bool is_whole_file) {
    const CellFile *file = family->file;
    const xmlNode *pair = cellml_next(file, connection->children, "map_components");
    const Member *sides[2];
    for (int i = 0; i < 2; i++) {
        const char *name =
            network_attribute(network, file, pair != NULL ? pair : connection, i == 0 ? "component_1" : "component_2");
        sides[i] = family_find(family, name);
        if (sides[i] == NULL) {
            (void)(is_whole_file && network_refuse(network, file, connection, "there is no component %.100s", name));
            return;
        }
    }
    FOR_CHILDREN(file, connection, "map_variables", map) {
        if (!failed(network->failure)) {
            join(network, file, map, sides);
        }
    }
}

/* A component of a file that is wanted under another name. */
typedef struct {
    const char *name, *alias;
    const char *parent; /* the alias of the import that brings it, or NULL */
    int depth;
} Wish;

static int take_family(Network *network, const CellFile *file, const Wish *wish);

static int take_component(Network *network, const CellFile *file, Wish wish) {
    FOR_CHILDREN(file, file->model, "component", node) {
        if (cellml_is_named(node, wish.name)) {
            return network_add_component(network, file, node, wish.alias, wish.parent);
        }
    }
    FOR_CHILDREN(file, file->model, "import", import) {
        FOR_CHILDREN(file, import, "component", node) {
            if (!cellml_is_named(node, wish.name)) {
                continue;
            }
            if (wish.depth++ == MAX_IMPORT_DEPTH) {
                return network_refuse(network, file, import, "imports form a cycle, or lie deeper than the limit of %d",
                                      MAX_IMPORT_DEPTH);
            }
            wish.name = network_attribute(network, file, node, "component_ref");
            const CellFile *imported = network_import(network, file, import);
            return imported != NULL ? take_family(network, imported, &wish) : 0;
        }
    }
    return network_refuse(network, file, file->model, "it has no component %.100s", wish.name);
}

/* Takes the wished component with those that it encapsulates, and gives its number; without a wish, the whole file. */
static int take_family(Network *network, const CellFile *file, const Wish *wish) {
    Family family = {.file = file};
    if (wish != NULL) {
        family_add(network, &family, file->model, wish->name);
        add_descendants(network, &family);
    } else {
        add_all(network, &family);
    }
    for (int i = 0; i < family.count && !failed(network->failure); i++) {
        const char *name = family.members[i].name;
        const Wish own = wish == NULL ? (Wish){name, name, NULL, 0}
                         : i == 0
                             ? *wish
                             : (Wish){name, name, network->components[family.members[0].component].name, wish->depth};
        family.members[i].component = take_component(network, file, own);
    }
    FOR_CHILDREN(file, file->model, "connection", connection) {
        if (!failed(network->failure)) {
            connect(network, &family, connection, wish == NULL);
        }
    }
    const int first = family.count > 0 ? family.members[0].component : 0;
    free(family.members);
    return first;
}

bool network_load(Network *network, const char *path) {
    const CellFile *file = network_open(network, path);
    if (file != NULL) {
        take_family(network, file, NULL);
    }
    for (int i = 0; i < network->variable_count; i++) {
        network->variables[i].source = root_of(network->variables, i);
    }
    return !failed(network->failure);
}
