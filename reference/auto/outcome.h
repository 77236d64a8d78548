/* What one march measured. Each is cached by itself, so a later request for more accuracy reuses it. */
#pragma once

#include "reference/auto/strang.h"

/* A plain value. */
typedef struct {
    StrangProgress progress;
    double seconds;
    int beat_count;
} OutcomeSummary;

/* Zeroed, it is empty. The arrays are owned. */
typedef struct {
    OutcomeSummary summary;
    double *measured; /* [beat][probe][PROBE_QUANTITY_COUNT] */
    double *times;    /* [site] of activation */
} Outcome;

/* Where a march may stop before its end time. */
typedef enum { END_IN_TIME, END_AFTER_FIRST_ACTIVATION, END_WHEN_ALL_ACTIVATED } MarchEnd;

typedef struct {
    const Layout *layout;
    int level;
    Sites *sites;
    Stepping stepping;
    MarchEnd end;
} MarchOrder;

/* Reads it from the cache. False without a failure when it is not there. */
bool outcome_find(const MarchOrder *order, Outcome *outcome, Failure *failure);

/* Reads it from the cache, or marches for it, from a checkpoint if there is one. Release it in any case. */
bool outcome_obtain(const MarchOrder *order, Outcome *outcome, Failure *failure);
void outcome_release(Outcome *outcome);

/* The time in which the fastest reaction would take u through its range; infinite without any. */
static inline double outcome_rise_time(const Outcome *outcome) {
    const StrangProgress *progress = &outcome->summary.progress;
    const double range = progress->highest - progress->lowest;
    const bool moves = range > 1e-9 * fabs(progress->highest) && progress->peak_rate > 0;
    return moves ? range / progress->peak_rate : INFINITY;
}
