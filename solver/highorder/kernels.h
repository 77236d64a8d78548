/* Sums and inner products of the high-order march's vectors. */
#pragma once

#include "solver/algebra/sliced.h"
#include "solver/highorder/gauss_points.h"

enum {
    MAX_TERMS = 7,
    MAX_GRAMS = 3,
    MODES = 3, /* Legendre polynomials in time */
};

/* Σ weights[i] · vectors[i]. */
typedef struct {
    int count;
    const double *vectors[MAX_TERMS];
    double weights[MAX_TERMS];
} Sum;

static inline void sum_add(Sum *sum, double weight, const double *vector) {
    sum->vectors[sum->count] = vector;
    sum->weights[sum->count++] = weight;
}

/* One such sum for each mode. */
typedef struct {
    int count;
    const double *vectors[MAX_TERMS];
    double weights[MAX_TERMS][MODES];
} ModeSum;

static inline void mode_sum_add(ModeSum *sum, const double *vector, double c0, double c1, double c2) {
    double *weights = sum->weights[sum->count];
    sum->vectors[sum->count++] = vector;
    weights[0] = c0;
    weights[1] = c1;
    weights[2] = c2;
}

/* The inner products of the modes; only the lower triangle is used. */
typedef struct {
    double products[MODES][MODES];
} Gram;

typedef struct {
    /* The first `size` entries of the sum; `out` may be one of its vectors. */
    void (*combine)(const Sum *sum, int size, double *out);
    /* out = keep · out + factor · A x. */
    void (*add_product)(const Sliced *matrix, double factor, const double *x, double keep, double *out);
    double (*dot)(int count, const double *x, const double *y);
    /* For each of up to MAX_GRAMS sums: in L2, over all states, which start at `offset` in the vectors. The sums take
     * each share one after another, so that their common vectors are still in the cache. */
    void (*state_grams)(const GaussPoints *gauss, int count, const ModeSum *sums, int offset, Gram *grams);
    /* squares: [states] each state's squared L2 norm. */
    void (*state_squares)(const GaussPoints *gauss, const Sum *sum, int offset, double *squares);
    /* With a weight for each of the first `size` entries, which fill whole Lanes. */
    Gram (*lumped_gram)(int size, const double *weights, const ModeSum *sum);
    /* In L2, over the first mass->rows entries, which `modes` receives; `loads` receives mass × modes. All arrays are
     * padded to whole Lanes. */
    Gram (*nodal_gram)(const Sliced *mass, const ModeSum *sum, double *const modes[MODES], double *const loads[MODES]);
} SumKernels;

SIMD_DECLARE(const SumKernels, sum_kernels);
