/* Why a step has failed: it was too long, or the solution itself leaves the model's range. */
#pragma once

#include "solver/march/scheme.h"

/* Tries shorter steps from where the task began, and rewrites a failure of the computation by what they show. */
void runaway_explain(const Space *space, const MarchSettings *settings, const StepTask *task, Failure *failure);
