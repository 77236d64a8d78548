/* The reaction terms (f, g_1, ..., g_s) of one material, with its constants, the stimulus and any manufactured
 * source. They are evaluated in batches, without allocating, from any thread.
 * Field 0 is u, or f; field i is state i, or g_i. An array marked [a][count] holds `a` rows of points->count values. */
#pragma once

#include "solver/problem/pattern.h"

#include <stdbool.h>

typedef struct {
    int count;
    const double *x[MAX_DIMENSION]; /* [count] each; may be NULL beyond the dimension, or if nothing uses position */
    double t;
} Points;

/* term = a0 + a1 u + a2 u² + a3 u³ + w (b0 + b1 u). The element kernels evaluate this form inline. */
typedef struct {
    double a[4];
    double b[2];
} CubicTerm;

typedef struct ReactionPrograms ReactionPrograms;

typedef struct {
    int fields;
    int degree; /* as a polynomial in the fields, or -1 when it is none */
    bool uses_position;
    bool uses_time;
    bool has_branches; /* a comparison or a floor of the fields, across which it may jump */
    bool is_cubic;     /* one state, and f and g are `cubic`, with constant coefficients */
    CubicTerm cubic[2];
    const JacobianPattern *pattern; /* the problem's, which serves all its materials */
    ReactionPrograms *programs;     /* owned */
} Reaction;

bool reaction_is_same_at(const Reaction *reaction, double t, double other);

/* state, values: [fields][count]. */
void reaction_values(const Reaction *reaction, const Points *points, const double *state, double *values);

/* jacobian: [pattern->count][count]. */
void reaction_jacobian(const Reaction *reaction, const Points *points, const double *state, double *values,
                       double *jacobian);

/* The same as [fields × fields][count], zeros included. */
void reaction_dense_jacobian(const Reaction *reaction, const Points *points, const double *state, double *values,
                             double *jacobian);

/* The Jacobian times a direction. All are [fields][count]. */
void reaction_along(const Reaction *reaction, const Points *points, const double *state, const double *direction,
                    double *values, double *product);

/* The values; in a model with scales, to the accuracy of its tables in u. Unless both are NULL, `diagonal` receives
 * ∂g_j/∂w_j in row j and zero in row 0, and `by_voltage` ∂(term j)/∂u. All are [fields][count]. */
void reaction_quickly(const Reaction *reaction, const Points *points, const double *state, double *values,
                      double *diagonal, double *by_voltage);

/* What the indicators need of a step that ends at points->t. */
typedef struct {
    double tau;
    const double *previous; /* [fields][count] */
    const double *current;  /* [fields][count] */
    const double *update;   /* [fields][count] the last Newton update */
    double *values;         /* [fields][count] out: the terms at `current` */
    /* [fields][count] out: values − their linearisation about current − update. It is a Taylor remainder, so it keeps
     * its relative accuracy however small the update is. */
    double *remainder;
    /* [count] out: the mean over the step of Σ (term(t) − value)², by max(4, degree + 1) Gauss points. */
    double *variation;
} ReactionStep;

void reaction_over_step(const Reaction *reaction, const Points *points, const ReactionStep *step);
