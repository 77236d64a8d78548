/* How much of the error in space P2 itself leaves out.
 * The residual of the P2 solution, tested with the cubic bubble of each edge, gives the energy that P3 would add. Its
 * ratio to the energy that P2 adds to P1 is the square of the ratio of their errors. Errors that accumulate, such as a
 * front's lag, are quadratic in the energy error, so their ratio is this one too. */
#pragma once

#include "solver/highorder/march.h"

#include <math.h>

typedef struct {
    double cubic;     /* the energy that P3 would add to P2 */
    double quadratic; /* that P2 adds to P1 */
} Saturation;

static inline double saturation_ratio(const Saturation *energies) {
    return energies->cubic == 0 ? 0 : fmin(energies->cubic / energies->quadratic, 1);
}

/* In the middle of the march's latest step. Overwrites its stepper's free vectors. */
bool saturation_measure(const HighOrderMarch *march, Saturation *energies, Failure *failure);
