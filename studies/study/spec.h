/* The sections of a study that state its problem. */
#pragma once

#include "studies/study/study.h"

/* `mesh` is as for problem_create. */
Problem *study_problem(const Study *study, const Mesh *mesh, Failure *failure);
