/* The stimulus at the nodes, I_i = ∫ current φ_i / ∫ φ_i, which has the true charge; or in P2 its L2 projection. */
#pragma once

#include "solver/element/quadratic.h"

typedef struct NodalStimulus NodalStimulus;

/* Nothing here is owned, and all of it outlives the stimulus. */
typedef struct {
    const Problem *problem;
    const Mesh *mesh;
    const double *masses;       /* [node] ∫φ_i, in P1 */
    const Quadratic *quadratic; /* NULL in P1 */
} StimulusSpace;

NodalStimulus *stimulus_create(const StimulusSpace *space, Failure *failure);
void stimulus_destroy(NodalStimulus *stimulus);

/* [node], until the next call. It is integrated anew only when the current has changed. */
const double *stimulus_at(NodalStimulus *stimulus, double t, Failure *failure);
