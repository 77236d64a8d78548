/* One step of a run beside the cached reference, and the walk over the union of their time grids. */
#pragma once

#include "reference/fine/cache.h"
#include "reference/fine/dual_memory.h"

/* Starts zeroed but for the cache and the dual norm, which is in the reference's space. The pointers after `cache` are
 * owned. */
typedef struct {
    const Cache *cache;
    DualNorm dual_norm;
    /* For the run's mesh: */
    Overlap *overlap;
    Coupling coupling;
    DualMemory *dual;
    /* For the step: */
    double start, end;
    double *previous, *change; /* [fields][run nodes] */
    /* For the reference's present window: */
    Window window;
    double
        *loads[MAX_FIELDS][FORMS]; /* [rank][run nodes] products of the basis with the run's hats; NULL until needed */
    int level_step;                /* the step of the window at whose start `levels` hold */
    double levels[MAX_FIELDS][MAX_RANK];
} Pairing;

void pairing_release(Pairing *pairing);

bool pairing_use_mesh(Pairing *pairing, Mesh *mesh, Failure *failure);

/* The step starts where the last one ended. */
bool pairing_use_step(Pairing *pairing, const Step *step, Failure *failure);

/* Works out `loads`, unless they are there. */
bool pairing_load(Pairing *pairing, Failure *failure);

/* An interval in which both solutions are linear in time. */
typedef struct {
    double start, end;
    int step;                          /* of the window */
    double from[SIDES], length[SIDES]; /* as shares of each side's step */
    double taus[SIDES];                /* the lengths of those steps */
} SharedTime;

/* The interval that starts at t, with its window and levels in place. At the end of the step it has no length. */
bool pairing_interval(Pairing *pairing, double t, SharedTime *interval, Failure *failure);

/* The coefficients of the reference's change over the interval's step. */
static inline const double *pairing_change(const Pairing *pairing, const SharedTime *interval, int field) {
    return pairing->window.field[field].changes + interval->step * pairing->window.field[field].rank;
}
