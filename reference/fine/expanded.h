/* The error over a step as ‖a‖² − 2(a, b) + ‖b‖², from the windows' Gram matrices. It touches no array of the
 * reference's size, but loses digits when the error is far smaller than the solution. */
#pragma once

#include "reference/fine/pairing.h"

typedef struct {
    ErrorSquares error;
    ErrorSquares noise; /* how far rounding may have moved each part */
} NoisyError;

/* `so_far` is the error before this step: it tells how accurately the dual norm is needed. */
bool expanded_error(Pairing *pairing, const Step *step, const ErrorSquares *so_far, NoisyError *result,
                    Failure *failure);
