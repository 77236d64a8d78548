/* The reaction's Jacobian D at the nodes, for the preconditioner. With the load of D δ taken as mass × (D δ at the
 * nodes), the states' equations hold node by node once the mass matrix is solved for, and can be eliminated. What
 * remains is one scalar problem (mass/τ + K + diagonal) for u. The neglected part is of order τ h |∇D|. */
#pragma once

#include "solver/march/rows.h"

/* Fills rows->couplings for one share of the nodes. materials: [node] that of any cell at the node, or NULL if there is
 * one. */
typedef void CouplingKernel(const JacobianRows *rows, int share, const Material *const *materials, double t,
                            const double *state);
SIMD_DECLARE(CouplingKernel, couple_nodes);
