/* The loads (f, φ_i), (g, φ_i) of the reaction terms, and the Jacobian of an implicit Euler step. */
#pragma once

#include "solver/element/blocks.h"
#include "solver/element/quadrature.h"

typedef struct {
    const Space *space;
    const Quadrature *rule;
    bool is_cubic; /* then the rule is that of degree 4 */
    double t;
    double tau;
    const double *state; /* nodal values */
    double *load;        /* out: laid out as nodal values */
    /* out, unless NULL: [slot][fields × fields] mass/τ + stiffness + the derivative of the load. Every field has the
     * same basis, so the block of nodes i, j is that of j, i. */
    double *jacobian;
} Assembly;

typedef void AssemblyKernel(const Assembly *assembly);
SIMD_DECLARE(AssemblyKernel, assemble);
