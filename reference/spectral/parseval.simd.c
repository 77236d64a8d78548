#include "reference/spectral/parseval.h"

#include "solver/base/pack.h"

#include <stddef.h>

typedef struct {
    Pack square[SQUARE_TERMS], gradient, rate;
} Sums;

static inline void add_modes(const ModalPiece *piece, int mode, Sums *sums) {
    Pack e[SPAN_LEVELS];
    for (int j = 0; j < SPAN_LEVELS; j++) {
        e[j] = (Pack){0};
        for (int level = 0; level < SPAN_LEVELS; level++) {
            e[j] += piece->weights.weights[j][level] * *(const Pack *)(piece->levels[level] + mode);
        }
    }
    const Pack previous = *(const Pack *)(piece->previous + mode);
    const Pack change = *(const Pack *)(piece->current + mode) - previous;
    e[0] -= previous + piece->middle * change;
    e[1] -= piece->half_length * change;

    Pack integral = {0}, rate = {0};
#pragma GCC unroll 5
    for (int i = 0; i < SPAN_LEVELS; i++) {
#pragma GCC unroll 5
        for (int j = 0; j <= i; j++) {
            const Pack term = (i == j ? 1.0 : 2.0) * e[i] * e[j];
            sums->square[i + j] += term;
            if ((i + j) % 2 == 0) {
                integral += 2.0 / (i + j + 1) * term;
                rate += 2.0 * i * j / (i + j - 1) * term;
            }
        }
    }
    if (piece->eigenvalues != NULL) {
        const Pack eigenvalue = *(const Pack *)(piece->eigenvalues + mode);
        sums->gradient += eigenvalue * integral;
        rate /= 1 + eigenvalue;
    }
    sums->rate += rate;
}

void SIMD_NAME(add_modal_error)(const ModalPiece *piece, ModalError *error) {
    Sums sums = {0};
    for (int mode = 0; mode < piece->stride; mode += PACK) {
        add_modes(piece, mode, &sums);
    }
    for (int lane = 0; lane < PACK; lane++) {
        for (int n = 0; n < SQUARE_TERMS; n++) {
            error->square[n] += sums.square[n][lane];
        }
        error->gradient += sums.gradient[lane];
        error->rate += sums.rate[lane];
    }
}
