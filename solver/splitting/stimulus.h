/* The stimulus at the nodes, I_i = ∫ current φ_i / ∫ φ_i, which has the true charge. */
#pragma once

#include "solver/element/space.h"

typedef struct NodalStimulus NodalStimulus;

/* masses: [node] ∫φ_i. They and the space must outlive it. */
NodalStimulus *stimulus_create(const Space *space, const double *masses, Failure *failure);
void stimulus_destroy(NodalStimulus *stimulus);

/* [node], until the next call. It is integrated anew only when the current has changed. */
const double *stimulus_at(NodalStimulus *stimulus, double t);
