/* The built-in ionic models. They are formulas, read just as a user's own are. */
#pragma once

enum { MAX_MODEL_FORMULAS = 32 };

typedef struct {
    const char *name;
    const char *text;
} NamedFormula;

/* Each list ends at its first entry without a name. */
typedef struct {
    const char *name;
    const char *states;
    NamedFormula terms[MAX_MODEL_FORMULAS];     /* f, g_STATE and whatever they need that a study may not set */
    NamedFormula constants[MAX_MODEL_FORMULAS]; /* with their defaults */
} BuiltInModel;

const BuiltInModel *built_in_model(int index); /* NULL past the end */
