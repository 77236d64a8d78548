/* Problems for tests, from the sections of a study file. */
#pragma once

#include "solver/problem/problem.h"

/* `text` holds lines such as "[model]\nname = aliev-panfilov\n[initial]\nu = x\n", with keys in lower case and no
 * comments. Places read "text:LINE". */
Problem *problem_from_text(const char *text, const Mesh *mesh, double end_time, Failure *failure);

/* The paper's experiment. */
#define PAPER_PROBLEM "[model]\nname = aliev-panfilov\n[initial]\nu = exp(-((x-1)^2 + y^2)/0.25)\n"
