/* Reads CellML 1.0, 1.1 and 2.0 into formulas like those that a study's own model is typed in. Variables are named
 * COMPONENT.VARIABLE and keep the file's units; t is in ms, and u in mV unless the voltage has no dimension. */
#pragma once

#include "solver/formula/units.h"

enum {
    MAX_CELLML_BYTES = 32000000, /* of one file */
    MAX_CELLML_FILES = 64,
    MAX_IMPORT_DEPTH = 16,
    MAX_COMPONENTS = 2000,
    MAX_CELLML_VARIABLES = 10000,
};

/* Its strings are owned. */
typedef struct {
    char *name, *text;
    char *place; /* file:line */
    Unit unit;
    bool is_settable;
    bool is_alias; /* of the connected variable that `text` names, perhaps with a factor */
} CellFormula;

typedef struct {
    char *name;    /* owned; in the file */
    char *initial; /* owned: a formula for the field's value */
    char unit_name[64];
    Unit unit;     /* of the field */
    double factor; /* the field's value for 1 in the file's unit */
    int position;  /* among the file's states */
} CellField;

/* Everything is owned. */
typedef struct {
    int field_count; /* the voltage, then the other states */
    CellField *fields;
    int formula_count; /* f and g_STATE among them; each comes after those that it uses */
    CellFormula *formulas;
    double time_unit; /* the file's, in ms */
    bool has_voltage;
    char *stimulus; /* the variable that is switched off, or NULL */
} CellModel;

/* A user's choice; `name` is NULL where the file is to tell. */
typedef struct {
    const char *name, *place;
} CellChoice;

typedef struct {
    const char *path;
    CellChoice voltage, stimulus;
    bool may_lack_voltage; /* then the first state stands in */
} CellRequest;

CellModel *cellml_read(const CellRequest *request, Failure *failure);
void cellml_destroy(CellModel *model);
