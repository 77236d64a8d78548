/* The measurements of the solution that [exact] states, which is sampled at equal steps in time. */
#include "reference/kind.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <stdio.h>

enum { PROBE_SAMPLES = 65536, MAP_SAMPLES = 1024, BISECTIONS = 16, BLOCK = 64 };

struct TruthState {
    const ReferenceSetup *setup;
};

/* At most BLOCK points. */
static void exact_u(const Problem *problem, const Point *points, int count, double t, double *u) {
    double x[MAX_DIMENSION][BLOCK], values[MAX_FIELDS * BLOCK];
    for (int i = 0; i < count * MAX_DIMENSION; i++) {
        x[i % MAX_DIMENSION][i / MAX_DIMENSION] = points[i / MAX_DIMENSION].x[i % MAX_DIMENSION];
    }
    problem_exact(problem, &(Points){count, {x[0], x[1], x[2]}, t}, values, NULL, NULL);
    COPY(u, values, count);
}

static TruthState *find(const ReferenceSetup *setup, Truth *truth, Failure *failure) {
    const int count = setup->probe_count;
    TruthState *state = ALLOCATE(TruthState, 1, failure);
    Probes *probes = probes_create(setup->probes, count, setup->levels, failure);
    Probes *coarser = probes_create(setup->probes, count, setup->levels, failure);
    double *u = ALLOCATE(double, count, failure);
    for (int sample = 0; sample <= PROBE_SAMPLES && count > 0 && !failed(failure); sample++) {
        const double t = setup->end_time * sample / PROBE_SAMPLES;
        for (int first = 0; first < count; first += BLOCK) {
            exact_u(setup->problem, setup->probes + first, count - first < BLOCK ? count - first : BLOCK, t, u + first);
        }
        probes_feed(probes, t, u);
        if (sample % 2 == 0) {
            probes_feed(coarser, t, u);
        }
    }
    if (!failed(failure) && truth_from_probes(truth, probes, coarser, count, failure)) {
        snprintf(truth->description, sizeof truth->description, "the exact solution");
        state->setup = setup;
    } else {
        free(state);
        state = NULL;
    }
    probes_destroy(probes);
    probes_destroy(coarser);
    free(u);
    return state;
}

static void destroy(TruthState *state) {
    free(state);
}

/* u is below the level at `early`, and not at `late`. */
static double crossing(const ReferenceSetup *setup, Point point, double early, double late) {
    double below = 0, above = 0;
    exact_u(setup->problem, &point, 1, early, &below);
    exact_u(setup->problem, &point, 1, late, &above);
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = 0.5 * (early + late);
        double u = 0;
        exact_u(setup->problem, &point, 1, middle, &u);
        *(u < setup->levels.activation ? &early : &late) = middle;
        *(u < setup->levels.activation ? &below : &above) = u;
    }
    return crossing_time(early, below, late, above, setup->levels.activation);
}

static void activate_block(const ReferenceSetup *setup, const Point *points, int count, double *times) {
    const double step = setup->end_time / MAP_SAMPLES;
    for (int i = 0; i < count; i++) {
        times[i] = NAN;
    }
    for (int sample = 0, waiting = count; sample <= MAP_SAMPLES && waiting > 0; sample++) {
        double u[BLOCK];
        exact_u(setup->problem, points, count, sample * step, u);
        for (int i = 0; i < count; i++) {
            if (isnan(times[i]) && u[i] >= setup->levels.activation) {
                times[i] = sample == 0 ? 0 : crossing(setup, points[i], (sample - 1) * step, sample * step);
                waiting--;
            }
        }
    }
}

static void activation(const TruthState *state, const Point *points, int count, double *times) {
    for (int first = 0; first < count; first += BLOCK) {
        activate_block(state->setup, points + first, count - first < BLOCK ? count - first : BLOCK, times + first);
    }
}

const TruthKind exact_truth = {find, destroy, activation};
