/* The error in the modes of one field over a piece of time, on which it is a polynomial e(s), −1 ≤ s ≤ 1. */
#pragma once

#include "reference/spectral/galerkin.h"
#include "solver/base/simd.h"

enum { SQUARE_TERMS = 2 * SPAN_STEPS + 1 };

/* Arrays are [stride]. */
typedef struct {
    int stride;
    const double *levels[SPAN_LEVELS];
    SpanWeights weights;
    const double *previous, *current; /* the run's moments */
    double middle, half_length;       /* of the piece, as shares of the run's step */
    const double *eigenvalues;        /* of −Δ; NULL for a state, whose norms are all L2 */
} ModalPiece;

typedef struct {
    double square[SQUARE_TERMS]; /* ‖e(s)‖² = Σ_n square[n] sⁿ */
    double gradient;             /* ∫ ‖∇e‖² ds */
    double rate;                 /* ∫ ‖de/ds‖² ds, for u in the dual norm */
} ModalError;

/* Adds to the error. */
typedef void ModalKernel(const ModalPiece *piece, ModalError *error);
SIMD_DECLARE(ModalKernel, add_modal_error);
