/* The paper's method without any tuning. Runs use the tuned code, which the tests hold to this. */
#pragma once

#include "solver/march/scheme.h"

/* The step from `previous` to `current`, which are laid out as [node][field]. Sets the result's history and the sums
 * in its indicators. */
bool plain_step(const Mesh *mesh, const Problem *problem, const NewtonSettings *settings, const StepTask *task,
                double *current, StepResult *result, Failure *failure);
