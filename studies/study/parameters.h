/* A study's keys in one spelling, for the store and for baselines. */
#pragma once

#include "results/store/records.h"
#include "studies/study/study.h"

typedef struct {
    int count, capacity;
    ParameterRecord *items; /* [count] sorted by name; owned, with their strings */
} Parameters;

/* A mesh file counts by its content, `mesh`, and not by its path. */
bool parameters_of(const Study *study, const Mesh *mesh, const Problem *problem, Parameters *parameters,
                   Failure *failure);

/* Adds copies. Tables show a parameter named warning.* as a note. */
bool parameters_add(Parameters *parameters, const char *name, const char *value, bool is_gated, Failure *failure);

void parameters_release(Parameters *parameters);
