/* What the probes would measure on the true solution, with an error bar: they are fed `transport`'s best solution, and
 * the solutions that it is checked against. */
#pragma once

#include "solver/measure/probes.h"
#include "solver/transport/transport.h"

typedef struct CorrectedProbes CorrectedProbes;

/* Copies the points. */
CorrectedProbes *corrected_create(const Point *points, int count, PulseLevels levels, Failure *failure);
void corrected_destroy(CorrectedProbes *corrected);

/* Takes every step in order, after `transport` has. locations: [count] in the step's mesh. */
void corrected_observe(CorrectedProbes *corrected, const Step *step, const Transport *transport,
                       const Location *locations);

typedef struct {
    double value;       /* NaN for what does not happen, and when `transport` gave up or was never observed */
    double uncertainty; /* a half-width; NaN when the solutions disagree on whether it happens at all */
} Corrected;

int corrected_beat_count(const CorrectedProbes *corrected, int probe);
Corrected corrected_measure(const CorrectedProbes *corrected, ProbeQuantity quantity, int probe, int beat);

/* Saves, or restores into new probes. */
void corrected_persist(CorrectedProbes *corrected, Archive *archive);
