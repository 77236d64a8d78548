/* What `monoverify model` tells of a model: each state at t = 0, without any stimulus. */
#pragma once

#include "solver/base/limits.h"
#include "solver/formula/parse.h"
#include "solver/problem/spec.h"

/* In the units of the model's file. */
typedef struct {
    char name[MAX_NAME_LENGTH + 1];
    char unit[64];
    double initial, derivative;
    double time_constant; /* 1/(∂g/∂w), in ms; NaN for the voltage and for a state that does not decay */
} StateDescription;

typedef struct {
    char name[MAX_NAME_LENGTH + 1];
    double value;
} ConstantDescription;

typedef struct {
    int state_count;
    StateDescription states[MAX_FIELDS]; /* in the file's order */
    char voltage[MAX_NAME_LENGTH + 1];   /* empty where there is none */
    char stimulus[MAX_NAME_LENGTH + 1];  /* the file's own, which is switched off; or empty */
    double time_unit;                    /* the file's, in ms */
    int constant_count;
    ConstantDescription *constants; /* [constant_count], for the caller to free */
} ModelDescription;

/* Of the spec's [model] and [initial]. */
bool model_describe(const ProblemSpec *spec, ModelDescription *description, Failure *failure);
