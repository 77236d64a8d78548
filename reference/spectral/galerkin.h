/* The cosine-Galerkin solution, as a stream of spans of time on each of which it is a polynomial. */
#pragma once

#include "reference/common/box_problem.h"
#include "reference/spectral/modes.h"

enum { SPAN_STEPS = 4, SPAN_LEVELS = SPAN_STEPS + 1 };

/* The polynomial through equally spaced levels. */
typedef struct {
    double start, end;
    double *levels[SPAN_LEVELS]; /* [fields][stride] each */
} Span;

/* The polynomial at t = middle + s·half_length is Σ_j s^j Σ_l weights[j][l] levels[l]. */
typedef struct {
    double weights[SPAN_LEVELS][SPAN_LEVELS];
} SpanWeights;

SpanWeights span_weights(const Span *span, double middle, double half_length);

typedef struct Galerkin Galerkin;

/* A higher level has more modes and shorter steps. The problem must outlive the solution. */
Galerkin *galerkin_create(const BoxProblem *problem, int level, Failure *failure);
void galerkin_destroy(Galerkin *galerkin);

/* Before the first advance the span starts and ends at 0, and only its last level is set. */
const Span *galerkin_span(const Galerkin *galerkin);

/* Moves to the next span, which depends on the problem and the level alone. */
bool galerkin_advance(Galerkin *galerkin, Failure *failure);
