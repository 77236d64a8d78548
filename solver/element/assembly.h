/* The loads (f, φ_i), (g, φ_i) of the reaction terms, and the action of their Jacobian, which is never stored. */
#pragma once

#include "solver/element/blocks.h"
#include "solver/mesh/quadrature.h"

typedef enum {
    LOAD_VALUE,      /* of the terms at `state` */
    LOAD_DERIVATIVE, /* of their Jacobian there times `direction` */
    LOAD_LINEARISED, /* the sum of both */
} LoadKind;

typedef struct {
    const Space *space;
    const Quadrature *rule;
    bool is_cubic; /* then the loads are in closed form, without the rule */
    double t;
    LoadKind kind;
    const double *state, *direction; /* nodal values */
    double *load;                    /* laid out as those, and added to */
} Assembly;

typedef void AssemblyKernel(const Assembly *assembly);
SIMD_DECLARE(AssemblyKernel, assemble);
