/* When u at one place activates and recovers. Between samples u is linear in time. */
#pragma once

typedef struct {
    double activation; /* activated when u first reaches this from below */
    double recovery;   /* recovered when u next falls to this; no more than `activation` */
} PulseLevels;

/* Half the upstroke, and 90% repolarisation, of a u that runs from 0 to 1. */
#define DEFAULT_PULSE_LEVELS ((PulseLevels){.activation = 0.5, .recovery = 0.1})

/* The time at which the line from (t0, u0) to (t1, u1) meets a level between u0 and u1. */
static inline double crossing_time(double t0, double u0, double t1, double u1, double level) {
    return t0 + (t1 - t0) * (level - u0) / (u1 - u0);
}
