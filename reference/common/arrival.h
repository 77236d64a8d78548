/* The activation time between the sites at which it is known. */
#pragma once

#include "solver/mesh/mesh.h"

/* Nothing here is owned. */
typedef struct {
    const Point *positions; /* [site] */
    const double *times;    /* [site]: 0 where u started above the level, and NaN where it has not reached it */
    double end_time;        /* of the march */
} Arrivals;

typedef struct {
    double time;    /* likewise, or later than the end */
    bool is_fitted; /* the point is on the rim of the activated tissue, where the time is less accurate */
} Arrival;

/* Σ weights[i] times[sites[i]], where the wave has reached all of these sites. */
Arrival arrival_between(const Arrivals *arrivals, Point point, int count, const int *sites, const double *weights);
