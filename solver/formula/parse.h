/* From text to expressions. Failures go to the graph as FAILURE_INPUT, with the place, the column and the cause. */
#pragma once

#include "solver/formula/dimension.h"
#include "solver/formula/graph.h"

enum {
    MAX_FORMULA_LENGTH = 100000, /* characters */
    MAX_FORMULA_NESTING = 256,   /* brackets, signs, powers, conditionals and definitions within one another */
    MAX_NAME_LENGTH = 159,
};

typedef struct {
    Expr expr;
    Dimension dimension;
} Operand;

typedef enum { DEFINITION_UNREAD, DEFINITION_READING, DEFINITION_READ } DefinitionState;

/* A name for a formula, which is read when it is first needed, so that definitions may come in any order. */
typedef struct {
    const char *name;
    const char *text;
    const char *place; /* opens messages; may be NULL */
    DefinitionState state;
    Expr value;          /* once read; a variable starts as read */
    bool is_used;        /* by another formula */
    Unit unit;           /* of the value, to which a formula with units is converted; if unknown, the base units */
    Dimension dimension; /* once read */
} Definition;

/* The names that a formula may use, beside pi and e. Nothing is owned. */
typedef struct Scope {
    Graph *graph;
    int count;
    Definition *definitions; /* [count] */
    struct Scope *outer;     /* where other names are looked up, or NULL */
} Scope;

/* In this scope alone. The very spelling wins; else any letter case does, if only one name fits. Otherwise NULL. */
Definition *scope_find(const Scope *scope, const char *name);

Expr scope_value(Scope *scope, Definition *definition);

Expr formula_parse(Scope *scope, const char *text, const char *place);

/* A comma-separated list, for the caller to free; NULL on failure. If one item has a unit, all but zeros need one. */
Operand *formula_parse_list(Scope *scope, const char *text, const char *place, int *count);

/* It holds a name with a point, or a unit. Letter case counts in these, and in nothing else. */
bool formula_keeps_case(const char *text);

/* Parts of a letter or _, then letters, digits or _, joined by points; no longer than MAX_NAME_LENGTH, and no word of
 * the grammar. */
bool formula_is_name(const char *text);
