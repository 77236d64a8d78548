/* Problems for tests, from the sections of a study file. */
#pragma once

#include "solver/problem/problem.h"

/* `text` holds lines such as "[model]\nname = aliev-panfilov\n[initial]\nu = x\n", with keys in lower case and no
 * comments. Places read "text:LINE". */
Problem *problem_from_text(const char *text, const Mesh *mesh, double end_time, Failure *failure);

/* The paper's experiment. */
#define PAPER_PROBLEM "[model]\nname = aliev-panfilov\n[initial]\nu = exp(-((x-1)^2 + y^2)/0.25)\n"

/* A model in which every coefficient of the cubic form counts, and the same with an idle state, which makes it general.
 */
#define FULL_CUBIC_TERMS                                                                                               \
    "f = 0.3 + 1.2*u - 9*u^2 + 8*u^3 + w*(0.7 + u)\ng_w = -0.2 + 0.5*u + 1.6*u^2 - 3*u^3 + w*(0.2 - 2*u)\n"
#define FULL_CUBIC "[initial]\nu = 0\n[model]\nstates = w\n" FULL_CUBIC_TERMS
#define FULL_CUBIC_AS_GENERAL "[initial]\nu = 0\n[model]\nstates = w, idle\ng_idle = 0\n" FULL_CUBIC_TERMS
