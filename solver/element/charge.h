/* The true integral of a stimulus, whose edges no fixed rule follows. */
#pragma once

#include "solver/mesh/quadrature.h"
#include "solver/problem/problem.h"

/* `rule` on pieces of the cell that are halved where a stimulus varies. `rough_cells` is how many such rules the mesh
 * needs, which share a budget. Release with free(). */
Quadrature *stimulus_rule(const Problem *problem, const Mesh *mesh, int cell, const Quadrature *rule, int rough_cells,
                          Failure *failure);

/* Shares of the stimulus's true charge, each in the phase where it is largest. */
typedef struct {
    double error;           /* what a rule gives, less the truth */
    double between_corners; /* what lies in cells whose corners show nothing of it */
    Point at;               /* of the cell with the largest error */
} Charge;

Charge stimulus_charge(const Problem *problem, const Mesh *mesh, const Quadrature *rule, Failure *failure);
