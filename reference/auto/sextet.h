/* A true value and its error bar, from six marches: three resolutions in space with the step τ, the two coarser ones
 * with τ/2, and the coarsest with τ/4. Space, time and their interplay are judged apart, and their bars add. */
#pragma once

#include <stdbool.h>

enum { SIDE = 3 };

/* of[i][k] has the i-th resolution, from the coarsest, and k halvings of the step; i + k < SIDE. */
typedef struct {
    double of[SIDE][SIDE];
} Sextet;

/* Sums of squares over many values, each relative to its size. Zeroed, it has none. */
typedef struct {
    double first_changes, second_changes, corrections, second_corrections;
} Convergence;

void convergence_add(Convergence *convergence, const Sextet *values, double size);

typedef struct {
    double space; /* the second change between resolutions over the first */
    double time;  /* the second correction for the step over the first */
    double best;  /* the least share of the one before that a change is expected to be */
} Rates;

Rates rates_of(const Convergence *convergence, double best, bool is_resolved);

typedef struct {
    double value;       /* where some marches have none, as good as the others allow */
    double space, time; /* the parts of its bar; their interplay counts half to each */
} Limit;

Limit sextet_limit(const Sextet *values, Rates rates);
