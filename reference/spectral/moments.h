/* The cosine moments (v, φ_k) of P1 functions on any mesh of the box, exact to rounding. */
#pragma once

#include "reference/spectral/modes.h"

typedef struct Moments Moments;

Moments *moments_create(const Modes *modes, int fields, Failure *failure);
void moments_destroy(Moments *moments);

/* values: [node][field]; out: [field][stride]. What was set up for a mesh is kept until another one comes. */
bool moments_compute(Moments *moments, Mesh *mesh, const double *values, double *out, Failure *failure);
