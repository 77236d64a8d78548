/* Sums of vectors, a pack at a time. For *.simd.c files. */
#pragma once

#include "solver/algebra/packs.h"
#include "solver/highorder/kernels.h"

/* Runs the statements for each i of a share of `count`. */
#define FOR_SHARE_OF(count, share, i, ...)                                                                             \
    for (int i = share_start(count, share), end_ = share_start(count, (share) + 1); i < end_; i++) { /* NOLINT */      \
        __VA_ARGS__;                                                                                                   \
    }

SPECIALISED void sum_terms(const Sum *sum, int count, int at, int packs, Pack *out) {
    double weights[MAX_TERMS]; /* copies that no store can alias stay in registers */
    const Pack *vectors[MAX_TERMS];
    for (int k = 0; k < count; k++) {
        weights[k] = sum->weights[k];
        vectors[k] = (const Pack *)(sum->vectors[k] + at);
    }
    for (int i = 0; i < packs; i++) {
        Pack total = {0};
        for (int k = 0; k < count; k++) {
            total += weights[k] * vectors[k][i];
        }
        out[i] = total;
    }
}

/* The sum's packs from entry `at` on. */
static inline void sum_packs(const Sum *sum, int at, int packs, Pack *out) {
    sum->count == 1   ? sum_terms(sum, 1, at, packs, out)
    : sum->count == 2 ? sum_terms(sum, 2, at, packs, out)
    : sum->count == 3 ? sum_terms(sum, 3, at, packs, out)
    : sum->count == 4 ? sum_terms(sum, 4, at, packs, out)
                      : sum_terms(sum, sum->count, at, packs, out);
}

/* Of the first `count` vectors. */
SPECIALISED void modes_at(const ModeSum *sum, int count, int at, Pack modes[MODES]) {
    for (int m = 0; m < MODES; m++) {
        modes[m] = (Pack){0};
    }
    for (int i = 0; i < count; i++) {
        for (int m = 0; m < MODES; m++) {
            modes[m] += sum->weights[i][m] * pack_load(sum->vectors[i] + at, 1);
        }
    }
}
