/* Reads [model], with one region's overrides, into the terms f and g and the names that other sections may use. */
#pragma once

#include "solver/cellml/cellml.h"
#include "solver/formula/parse.h"
#include "solver/problem/spec.h"
#include "solver/problem/variables.h"

typedef struct {
    int dimension;
    int fields;
    char field_names[MAX_FIELDS][MAX_NAME_LENGTH + 1];
    Scope scope;                     /* x, y, z, t, the fields and the constants; its definitions are owned */
    Expr terms[MAX_FIELDS];          /* f, then each g */
    const char *initial[MAX_FIELDS]; /* the formula that holds where a study gives none; NULL for 0 */
    Unit units[MAX_FIELDS];          /* unknown in a typed model */
    double scales[MAX_FIELDS];       /* 0 unless the study gives one */
    bool is_scaled;
    CellModel *cell; /* owned; NULL unless it was read from CellML */
    double membrane; /* χ C, or 0; the caller's to set */
    uint64_t hash;   /* of the formulas in force, defaults included */
} Model;

/* A typed model may have a constant of that name. */
static inline bool model_is_cellml(const Section *section) {
    return section_value(section, "cellml").text != NULL && section_value(section, "f").text == NULL;
}

/* `region` is a [tissue N] section, or NULL. With a dimension of 0 the model is only described, and a CellML file needs
 * no voltage. Failures go to the graph. */
Model *model_read(Graph *graph, const Section *section, const Section *region, int dimension);
void model_destroy(Model *model);

/* Of a key and its value, without regard to spaces and letter case where those do not count. Sums of these do not
 * depend on the keys' order. */
uint64_t setting_hash(const char *section, const char *key, const char *text);
