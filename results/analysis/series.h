/* The refinement series within a sweep, and the orders along them.
 *
 * Rows that all differ in h are one series in h, whatever else changes with it. Otherwise each Newton rule is taken
 * alone, and a product gives a series in h for each τ and one in τ for each h. Adaptive rows are a series in their
 * space-time nodes. */
#pragma once

#include "results/analysis/richardson.h"
#include "results/analysis/summary.h"

typedef struct {
    Quantity against;               /* Q_H, Q_TAU or Q_SPACE_TIME_NODES */
    int count;                      /* two or more */
    int rows[MAX_SUMMARY_ROWS];     /* coarse to fine */
    double sizes[MAX_SUMMARY_ROWS]; /* of `against` */
} Series;

typedef struct {
    int count;
    int leading_count; /* the first series, which are against the same quantity and share no row */
    Series *series;    /* [count] */
} SeriesSet;

/* Free its series in any case. */
bool series_set_find(const Summary *summary, SeriesSet *sweep, Failure *failure);

/* The slope of log item against log size by least squares; NaN unless every value is positive. */
double series_fit(const Series *series, const Summary *summary, Item item);

/* From the series' rows up to and with `position`. */
Extrapolation series_extrapolate(const Series *series, const Summary *summary, Item item, int position);

/* The leading series that holds a row, and the row's position in it; NULL without one. */
const Series *series_set_locate(const SeriesSet *sweep, int row, int *position);

/* The observed order from the row before in its leading series; NaN without one. */
double series_set_order(const SeriesSet *sweep, const Summary *summary, Item item, int row);
