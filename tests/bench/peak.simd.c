#include "tests/bench/peak.h"

#include "solver/base/pack.h"

enum { CHAINS = 12, ROUNDS = 1000000 };

static double arithmetic(double *sink) {
    Pack chains[CHAINS];
    for (int k = 0; k < CHAINS; k++) {
        chains[k] = (Pack){0} + (*sink + k);
    }
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) {
            chains[k] = 0.999 * chains[k] + 0.001;
        }
    }
    for (int i = 0; i < CHAINS * PACK; i++) {
        *sink += chains[i / PACK][i % PACK];
    }
    return 2.0 * PACK * CHAINS * ROUNDS;
}

static void stream(long count, double *a, const double *b) {
    for (long i = 0; i < count; i++) {
        a[i] += 0.5 * b[i];
    }
}

const PeakKernels SIMD_NAME(peak_kernels) = {arithmetic, stream};
