/* An expression as a constant plus multiples of a few others, which tells that 4.7 + 0.1 V is a multiple of V + 47. */
#pragma once

#include "solver/formula/graph.h"

enum { MAX_ATOMS = 4 };

/* offset + Σ slopes[i] atoms[i]. An expression that is no such sum is its own atom. */
typedef struct {
    int count;
    Expr atoms[MAX_ATOMS]; /* ascending */
    double slopes[MAX_ATOMS];
    double offset;
    double offset_size; /* of the constants that were summed, which sets the offset's rounding */
} Affine;

Affine expr_affine(const Graph *graph, Expr expr);

/* k where a = k b to within rounding, or else 0. */
double affine_ratio(const Affine *a, const Affine *b);
