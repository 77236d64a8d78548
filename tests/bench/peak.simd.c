#include "tests/bench/peak.h"

/* The native width: wider vectors would leave the registers. */
#if defined(__AVX512F__)
enum { WIDTH = 8 };
#elif defined(__AVX2__)
enum { WIDTH = 4 };
#else
enum { WIDTH = 2 };
#endif
typedef double Native __attribute__((vector_size(WIDTH * sizeof(double))));

enum { CHAINS = 12, ROUNDS = 1000000 };

static double arithmetic(double *sink) {
    Native chains[CHAINS];
    for (int k = 0; k < CHAINS; k++) {
        chains[k] = (Native){0} + (*sink + k);
    }
    for (int round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) {
            chains[k] = 0.999 * chains[k] + 0.001;
        }
    }
    for (int i = 0; i < CHAINS * WIDTH; i++) {
        *sink += chains[i / WIDTH][i % WIDTH];
    }
    return 2.0 * WIDTH * CHAINS * ROUNDS;
}

static void stream(long count, double *a, const double *b) {
    for (long i = 0; i < count; i++) {
        a[i] += 0.5 * b[i];
    }
}

const PeakKernels SIMD_NAME(peak_kernels) = {arithmetic, stream};
