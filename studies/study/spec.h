/* The sections of a study that state its problem. */
#pragma once

#include "studies/study/study.h"

/* `mesh` is as for problem_create. */
Problem *study_problem(const Study *study, const Mesh *mesh, Failure *failure);

/* It points into the entries, and owns the two arrays. */
typedef struct {
    ProblemSpec spec;
    Setting *settings;
    Section *regions;
} GatheredSpec;

/* `cellml_path`, unless NULL, replaces that key's value. Release it also after a failure. */
GatheredSpec spec_gather(const Entries *entries, const char *path, const char *cellml_path, Failure *failure);
void spec_release(GatheredSpec *gathered);
