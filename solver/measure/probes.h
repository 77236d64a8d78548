/* What modellers measure at points: activation time, action potential duration and conduction velocity.
 * Memory does not grow with the steps. Probes read a trajectory, or are fed values: a second set that is fed the
 * corrected values u_h + e gives corrected measurements, and the difference between the sets is the signed error. */
#pragma once

#include "solver/march/trajectory.h"
#include "solver/measure/pulse.h"
#include "solver/mesh/locate.h"

typedef struct Probes Probes;

enum { MAX_BEATS = 1000 }; /* later ones are not measured */

/* Moves a point that misses the mesh by no more than rounding onto it. Otherwise gives false, and the mesh's nearest
 * point. */
bool probe_snap(const Mesh *mesh, const Locator *locator, Point *point);

/* Copies the points; there may be none. */
Probes *probes_create(const Point *points, int count, PulseLevels levels, Failure *failure);
void probes_destroy(Probes *probes);

/* Takes every step in order, from step 0. A point outside the mesh is a failure of the input. */
bool probes_observe(Probes *probes, const Step *step, Failure *failure);

/* In place of probes_observe: u is [count] at time t. Times ascend from the initial one, and need not be steps' ends.
 */
void probes_feed(Probes *probes, double t, const double *u);

/* [count] u at the latest time. */
const double *probes_values(const Probes *probes);

/* [count] in the mesh of the step just observed: for evaluating other fields, such as w or the error, at the probes. */
const Location *probes_locations(const Probes *probes);

typedef enum {
    PROBE_ACTIVATION_TIME, /* the initial time where u starts at or above the level */
    PROBE_DURATION,        /* of the action potential: from activation to recovery */
    PROBE_VELOCITY,        /* between the probe before and this one: distance over the time between their activations */
    PROBE_QUANTITY_COUNT,
} ProbeQuantity;

/* A beat begins when u reaches the level of activation, once the beat before has recovered. */
int probes_beat_count(const Probes *probes, int probe);
int probes_most_beats(const Probes *probes); /* at any probe; at least 1 */

/* Probes and beats count from 0. NaN for what has not happened, and for a velocity at probe 0, between probes that
 * activate together, or with a probe that was active from the start. */
double probes_measure(const Probes *probes, ProbeQuantity quantity, int probe, int beat);

/* Saves, or restores into new probes. */
void probes_persist(Probes *probes, Archive *archive);
