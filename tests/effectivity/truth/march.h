/* The problem on spectral elements, by Kennedy and Carpenter's additive Runge-Kutta method ARK4(3)6L: the diffusion is
 * implicit and the reaction explicit. Steps are τ times a power of two, and end where a source jumps. */
#pragma once

#include "tests/effectivity/truth/elements.h"

typedef struct {
    const Elements *elements;
    const Problem *problem; /* its regions may differ in conductivity alone */
    double end_time, tau;
    double tolerance;     /* of a step's root-mean-square error, in each field over its scale */
    const double *scales; /* [fields] a field's scale is the larger of this and its own largest value so far */
} MarchSetup;

/* One step. The solution on it is the cubic with these values and rates, each [fields][points], at its two ends. */
typedef struct {
    double start, end;
    const double *values[2], *rates[2];
} Arc;

typedef struct March March;

March *march_create(const MarchSetup *setup, Failure *failure);
void march_destroy(March *march);

/* The arc's arrays hold until the next step. */
bool march_step(March *march, Arc *arc, Failure *failure);

/* The weights of values[0], values[1], rates[0] and rates[1] in the solution at t, and in its rate. */
typedef struct {
    double value[4], rate[4];
} Hermite;

Hermite arc_weights(const Arc *arc, double t);

static inline double arc_combine(const Arc *arc, const double *weights, int i) {
    return weights[0] * arc->values[0][i] + weights[1] * arc->values[1][i] + weights[2] * arc->rates[0][i] +
           weights[3] * arc->rates[1][i];
}
