/* One material's reaction over one step, compiled. For y′ = F(y), with b the diagonal of ∂F/∂y (0 for u) and
 * φ(z) = (eᶻ − 1)/z, a stage of length k gives
 *     y + k φ(k b̄) (F(ȳ) + b̄ (y − ȳ)).
 * With ȳ = y that is of order 1, and for a gate it is Rush and Larsen's method. With ȳ from such a stage of length k/2
 * it is of order 2.
 * A positive b counts as 0 unless F is linear in the state. Buffered calcium has one while it rises, but only for part
 * of a step, and the exponential would overshoot. */
#pragma once

#include "solver/formula/tabulated.h"
#include "solver/problem/problem.h"

enum { CELL_BATCH = TABLE_BATCH };

typedef struct {
    int fields;
    bool uses_position;
    Tabulated *plain;  /* the stage with ȳ = y */
    Tabulated *second; /* NULL at order 1 */
} CellStep;

/* Release it also after a failure. */
bool cell_step_compile(CellStep *step, const Problem *problem, int material, int order, double length,
                       Failure *failure);
void cell_step_release(CellStep *step);

/* Advances at least the first `count` of CELL_BATCH cells, in place. points->t is the middle of the step. states:
 * [fields − 1][CELL_BATCH]. */
void cell_step_run(const CellStep *step, const Points *points, int count, const double *currents, double *u,
                   double *states);
