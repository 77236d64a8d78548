/* The loops over the blocks of Gauss points: the reaction, and moving between nodes and points. */
#pragma once

#include "solver/highorder/kernels.h"

/* What a step makes of its stages. */
enum { ENDING_INCREMENT, ENDING_ERROR, ENDING_BEND };

/* The states of a step's last stage go straight into these sums, which spares passes over memory. */
typedef struct {
    ModeSum stages;        /* its last vector stands for that stage, and is not read */
    const double *first;   /* or NULL for zero */
    double *last, *bend;   /* out: first + increment, and the bend */
    double *squares;       /* out: [MODES] each sum's squared L2 norm */
    const double *weights; /* [states] of each state's square in those */
} Ending;

/* The states' rows of the W-method's matrix: ∂g_j/∂w_j where it is positive, and ∂g_j/∂u. With s = scale, a stage of
 * a state is damping × (its explicit stage) − coupling × (u's stage). The matrix is free, so floats will do. */
typedef struct {
    float *damping;  /* [gauss->size] 1/(1 + s ∂g_j/∂w_j) */
    float *coupling; /* [gauss->size] damping · s ∂g_j/∂u */
} StateRows;

typedef struct {
    double t;
    const double *u;
    bool is_linear; /* u is in P1, and so are the test functions */
    int offset;     /* of the states in the vectors */
    Sum point, rest;
    double scale;
    const Ending *ending;  /* or NULL */
    const StateRows *rows; /* NULL where the states are explicit */
    bool forms_rows;       /* at this point */
} Evaluation;

typedef struct {
    /* At the function u and the states of `point`: sets u's entries of `out` to −(f, φ_i), and its states to those of
     * `rest` − scale · g, unless an ending takes them. */
    void (*react)(const GaussPoints *gauss, const Evaluation *evaluation, double *out);
    /* With `rows`, `react` leaves the states' stage unfinished, and no ending taken. This completes both, once u's
     * entries of `stage` are solved for. */
    void (*couple)(const GaussPoints *gauss, const Evaluation *evaluation, double *stage);
    /* f: [block][point][lane]. */
    void (*currents)(const GaussPoints *gauss, const Evaluation *evaluation, double *f);
    /* Sets one state to that of `base`, or to zero if that is NULL, plus the P1 function with the values
     * linear[node · stride]. */
    void (*spread)(const GaussPoints *gauss, const double *base, const double *linear, int stride, int state,
                   double *states);
    /* loads: [node_count] (state, φ_i) in P1. */
    void (*gather)(const GaussPoints *gauss, const double *states, int state, double *loads);
} GaussKernels;

SIMD_DECLARE(const GaussKernels, gauss_kernels);
