/* The inside of the reader: the files' components, with their variables joined by the connections. */
#pragma once

#include "solver/base/xml.h"
#include "solver/cellml/cellml.h"

#define MATHML "http://www.w3.org/1998/Math/MathML"

enum { NO_VARIABLE = -1 };

typedef struct {
    char *path; /* owned, as is the tree */
    xmlDoc *tree;
    const xmlNode *model;
} CellFile;

/* An imported component is a new one for each import. */
typedef struct {
    char *name; /* owned */
    const CellFile *file;
    const xmlNode *node;
    int first, count; /* of its variables */
} Component;

/* A right-hand side as a formula. Items are numbered 2 × variable, plus 1 for its rate. */
typedef struct {
    char *text; /* owned; NULL where there is none */
    int use_count;
    int *uses; /* [use_count] owned: the items that it names */
} Translation;

typedef struct {
    char *name; /* owned: COMPONENT.VARIABLE */
    const char *own_name;
    int component;
    const xmlNode *node;
    Unit unit;
    int source; /* of all that are connected, the one that is defined; while connecting, a parent in a tree of them */
    /* The rest are set in a source. */
    const xmlNode *equation; /* its right-hand side, or NULL */
    int time;                /* in a state, the variable that it is differentiated by; otherwise NO_VARIABLE */
    int initial;             /* the connected variable with an initial_value, or NO_VARIABLE */
    Translation value, rate;
} CellVariable;

typedef struct {
    Failure *failure;
    int file_count;
    CellFile files[MAX_CELLML_FILES];
    int component_count;
    Component *components;
    int variable_count;
    CellVariable *variables;
    int time; /* the source of what every state is differentiated by */
    long unit_lookups;
} Network;

/* families.c */
bool network_load(Network *network, const char *path);

/* network.c */
const CellFile *network_open(Network *network, const char *path);
/* Gives its number. `parent` may be NULL. */
int network_add_component(Network *network, const CellFile *file, const xmlNode *node, const char *name,
                          const char *parent);
void network_release(Network *network);

/* Records "file:line: <element>: cause", and gives false. */
bool network_refuse(const Network *network, const CellFile *file, const xmlNode *node, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* The first element from `node` on that has this name in the namespace of the file's model, or NULL. */
const xmlNode *cellml_next(const CellFile *file, const xmlNode *node, const char *name);

#define FOR_CHILDREN(file, parent, name, child)                                                                        \
    for (const xmlNode *child = cellml_next(file, (parent)->children, name); child != NULL; /* NOLINT: a name */       \
         child = cellml_next(file, child->next, name))                                      /* NOLINT */

bool cellml_is_named(const xmlNode *node, const char *name);

/* One that must be there; "" after a failure. */
const char *network_attribute(const Network *network, const CellFile *file, const xmlNode *node, const char *name);

/* The file that an <import> names; NULL on failure. */
const CellFile *network_import(Network *network, const CellFile *file, const xmlNode *import);

int component_variable(const Network *network, int component, const char *name);

static inline const CellFile *variable_file(const Network *network, int variable) {
    return network->components[network->variables[variable].component].file;
}

/* A value of one variable in the units of another that is connected to it. */
static inline double variable_factor(const Network *network, int from, int to) {
    return unit_convert(1, network->variables[from].unit, network->variables[to].unit);
}

/* file_units.c: by its name in a component, or in the file if that is NULL. `user` is blamed for a failure. */
Unit network_unit(Network *network, const CellFile *file, const xmlNode *component, const xmlNode *user,
                  const char *name);

/* equations.c: finds each variable's source, and the time. */
bool network_assign_equations(Network *network);

/* mathml.c */
Translation translate_math(Network *network, int component, const xmlNode *node);
/* Of a variable's initial_value, in the units of its source. */
Translation translate_initial(Network *network, int variable);
const xmlNode *math_element(const xmlNode *node); /* the first from `node` on, without a <semantics> around it */
const xmlNode *math_next(const xmlNode *node);    /* likewise after an element that one of these gave */
bool math_is(const xmlNode *node, const char *name);
int math_variable(Network *network, int component, const xmlNode *ci);

/* Of an <apply> of <diff>. False without a failure for any other element. */
bool math_derivative(Network *network, int component, const xmlNode *node, int *variable, int *time);

/* roles.c: sources, or NO_VARIABLE. */
int network_voltage(Network *network, const CellRequest *request);
int network_stimulus(Network *network, const CellRequest *request);
