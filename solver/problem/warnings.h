/* Looks for input that is valid, but unlikely to be meant. Failures go to the model's graph. */
#pragma once

#include "solver/problem/model.h"
#include "solver/problem/problem.h"

void problem_warn(Problem *problem, Failure *failure, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Of the keys of [model] that no formula of any material uses. models: [material_count], with all sections read. */
void warn_of_unused_names(Problem *problem, const Section *section, Model *const *models);
