/* How much of the error in space P2 itself leaves out.
 * The residual of the P2 solution, tested with the cubic bubble of each edge, gives the energy that P3 would add. Its
 * ratio to the energy that P2 adds to P1 is the square of the ratio of their errors. Errors that accumulate, such as a
 * front's lag, are quadratic in the energy error, so their ratio is this one too. */
#pragma once

#include "solver/highorder/rosenbrock.h"

/* The ratio in the middle of a curve, which has a length. Overwrites the stepper's vectors. */
bool saturation_measure(const Stepper *stepper, const Curve *curve, double *ratio, Failure *failure);
