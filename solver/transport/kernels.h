/* The vectorised loops of the transport estimator. */
#pragma once

#include "solver/transport/cloud.h"

enum {
    MAX_TERMS = 7,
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

/* The modes of one unknown, side by side. */
typedef double Modes __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

typedef struct {
    Gram mass;
    double gradient[MODES]; /* ‖∇ mode‖² */
} ModeForms;

typedef struct {
    /* Entries begin to end − 1 of the sum; `out` may be one of its vectors. */
    void (*combine)(const Sum *sum, int begin, int end, double *out);
    /* out += alpha A x + B y, for two matrices on one pattern. */
    void (*add_products)(const Sparse *a, double alpha, const double *x, const Sparse *b, const double *y, double *out);
    /* u_loads = −(f, φ_i) and state_rates = −g. */
    void (*react)(const Cloud *cloud, double t, const double *u, const double *states, double *u_loads,
                  double *state_rates);
    /* f: [block][point][lane]. */
    void (*currents)(const Cloud *cloud, double t, const double *u, const double *states, double *f);
    /* Sets one state to the P1 function with the values linear[node · stride]. */
    void (*spread)(const Cloud *cloud, const double *linear, int stride, int state, double *states);
    /* loads: [node_count] (state, φ_i) in P1. */
    void (*gather)(const Cloud *cloud, const double *states, int state, double *loads);
    /* In L2, over all states, which start at `offset` in the vectors. */
    Gram (*state_gram)(const Cloud *cloud, const ModeSum *sum, int offset);
    /* Over the first mass->rows entries. modes: [rows] work. loads: [MODES − 1][rows] mass × modes 1 and 2. */
    ModeForms (*nodal_forms)(const Sparse *mass, const Sparse *laplacian, const ModeSum *sum, Modes *modes,
                             double *loads);
} TransportKernels;

SIMD_DECLARE(const TransportKernels, transport_kernels);
