#include "reference/spectral/parseval.h"

#include <stddef.h>

typedef struct {
    Lanes square[SQUARE_TERMS], gradient, rate;
} Sums;

static inline void add_modes(const ModalPiece *piece, int mode, Sums *sums) {
    Lanes e[SPAN_LEVELS];
    for (int j = 0; j < SPAN_LEVELS; j++) {
        e[j] = (Lanes){0};
        for (int level = 0; level < SPAN_LEVELS; level++) {
            e[j] += piece->weights.weights[j][level] * *(const Lanes *)(piece->levels[level] + mode);
        }
    }
    const Lanes previous = *(const Lanes *)(piece->previous + mode);
    const Lanes change = *(const Lanes *)(piece->current + mode) - previous;
    e[0] -= previous + piece->middle * change;
    e[1] -= piece->half_length * change;

    Lanes integral = {0}, rate = {0};
#pragma GCC unroll 5
    for (int i = 0; i < SPAN_LEVELS; i++) {
#pragma GCC unroll 5
        for (int j = 0; j <= i; j++) {
            const Lanes term = (i == j ? 1.0 : 2.0) * e[i] * e[j];
            sums->square[i + j] += term;
            if ((i + j) % 2 == 0) {
                integral += 2.0 / (i + j + 1) * term;
                rate += 2.0 * i * j / (i + j - 1) * term;
            }
        }
    }
    if (piece->eigenvalues != NULL) {
        const Lanes eigenvalue = *(const Lanes *)(piece->eigenvalues + mode);
        sums->gradient += eigenvalue * integral;
        rate /= 1 + eigenvalue;
    }
    sums->rate += rate;
}

void SIMD_NAME(add_modal_error)(const ModalPiece *piece, ModalError *error) {
    Sums sums = {0};
    for (int mode = 0; mode < piece->stride; mode += LANES) {
        add_modes(piece, mode, &sums);
    }
    for (int lane = 0; lane < LANES; lane++) {
        for (int n = 0; n < SQUARE_TERMS; n++) {
            error->square[n] += sums.square[n][lane];
        }
        error->gradient += sums.gradient[lane];
        error->rate += sums.rate[lane];
    }
}
