/* The built-in ionic models. They are formulas, read just as a user's own are. */
#pragma once

typedef struct {
    const char *name;
    const char *text;
    const char *unit; /* of its value, such as "nS/pF"; NULL where the model has no units */
} NamedFormula;

/* Each list ends at its first entry without a name. */
typedef struct {
    const char *name;
    const NamedFormula *fields;    /* u and the states, with their initial values */
    const NamedFormula *terms;     /* f, g_STATE and whatever they need that a study may not set */
    const NamedFormula *constants; /* with their defaults */
} BuiltInModel;

#define FORMULAS(...) ((const NamedFormula[]){__VA_ARGS__, {0}})

extern const BuiltInModel beeler_reuter, ten_tusscher_2006_epi;

const BuiltInModel *built_in_model(int index); /* NULL past the end */
