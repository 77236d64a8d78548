#include "solver/measure/probes.h"

#include "solver/base/memory.h"
#include "solver/mesh/linear.h"

#include <math.h>

/* Activation times that differ by less than this share differ by rounding, as on a symmetric problem. */
static const double SIMULTANEOUS = 1e-9;

typedef struct {
    double activation, recovery; /* NaN until they happen */
} Pulse;

struct Probes {
    int count;
    PulseLevels levels;
    double start, t;     /* of the first and the latest sample; NaN before the first */
    Point *points;       /* [count] */
    double *values;      /* [count] */
    Pulse *pulses;       /* [count] */
    Location *locations; /* [count] in `mesh` */
    Mesh *mesh;          /* retained */
};

int probes_first_outside(const Mesh *mesh, const Point *points, int count, Failure *failure) {
    Locator *locator = count > 0 ? locator_create(mesh, failure) : NULL;
    int outside = -1;
    for (int probe = 0; locator != NULL && outside < 0 && probe < count; probe++) {
        outside = locator_find(locator, points[probe]).cell < 0 ? probe : -1;
    }
    locator_destroy(locator);
    return outside;
}

Probes *probes_create(const Point *points, int count, PulseLevels levels, Failure *failure) {
    Probes *probes = ALLOCATE(Probes, 1, failure);
    if (probes == NULL) {
        return NULL;
    }
    *probes = (Probes){.count = count, .levels = levels, .start = NAN, .t = NAN};
    probes->points = ALLOCATE(Point, count, failure);
    probes->values = ALLOCATE(double, count, failure);
    probes->pulses = ALLOCATE(Pulse, count, failure);
    probes->locations = ALLOCATE(Location, count, failure);
    if (failed(failure)) {
        probes_destroy(probes);
        return NULL;
    }
    for (int probe = 0; probe < count; probe++) {
        probes->points[probe] = points[probe];
        probes->pulses[probe] = (Pulse){NAN, NAN};
    }
    return probes;
}

void probes_destroy(Probes *probes) {
    if (probes != NULL) {
        mesh_release(probes->mesh);
        free(probes->points);
        free(probes->values);
        free(probes->pulses);
        free(probes->locations);
        free(probes);
    }
}

static bool locate(Probes *probes, Mesh *mesh, Failure *failure) {
    Locator *locator = locator_create(mesh, failure);
    bool ok = locator != NULL;
    for (int probe = 0; ok && probe < probes->count; probe++) {
        const Point point = probes->points[probe];
        probes->locations[probe] = locator_find(locator, point);
        ok = probes->locations[probe].cell >= 0 ||
             FAIL(failure, FAILURE_INPUT, "the probe at (%g, %g, %g) is outside the mesh", point.x[0], point.x[1],
                  point.x[2]);
    }
    locator_destroy(locator);
    mesh_release(probes->mesh);
    probes->mesh = ok ? mesh_retain(mesh) : NULL;
    return ok;
}

static void sample(Probes *probes, int probe, double t, double u) {
    Pulse *pulse = &probes->pulses[probe];
    const PulseLevels levels = probes->levels;
    const double before = probes->values[probe];
    if (isnan(pulse->activation)) {
        if (u >= levels.activation) {
            pulse->activation = isnan(probes->t) ? t : crossing_time(probes->t, before, t, u, levels.activation);
        }
    } else if (isnan(pulse->recovery) && u <= levels.recovery && u < before) {
        pulse->recovery = crossing_time(probes->t, before, t, u, levels.recovery);
    }
    probes->values[probe] = u;
}

static void advance(Probes *probes, double t) {
    probes->start = isnan(probes->start) ? t : probes->start;
    probes->t = t;
}

bool probes_observe(Probes *probes, const Step *step, Failure *failure) {
    Mesh *mesh = step->space->mesh;
    const int fields = step_fields(step);
    if (probes->count > 0 && probes->mesh != mesh && !locate(probes, mesh, failure)) {
        return false;
    }
    for (int probe = 0; probe < probes->count; probe++) {
        const Location *location = &probes->locations[probe];
        sample(probes, probe, step->t,
               linear_value(mesh, location->cell, location->barycentric, step->current, fields));
    }
    advance(probes, step->t);
    return true;
}

void probes_feed(Probes *probes, double t, const double *u) {
    for (int probe = 0; probe < probes->count; probe++) {
        sample(probes, probe, t, u[probe]);
    }
    advance(probes, t);
}

const double *probes_values(const Probes *probes) {
    return probes->values;
}

const Location *probes_locations(const Probes *probes) {
    return probes->locations;
}

static double velocity(const Probes *probes, int from, int to) {
    const double left = probes->pulses[from].activation;
    const double reached = probes->pulses[to].activation;
    const double delay = fabs(reached - left);
    const bool has_travelled = left > probes->start && reached > probes->start && delay > SIMULTANEOUS * fabs(reached);
    return has_travelled ? sqrt(point_distance_squared(probes->points[from], probes->points[to])) / delay : NAN;
}

double probes_measure(const Probes *probes, ProbeQuantity quantity, int probe) {
    const Pulse pulse = probes->pulses[probe];
    if (quantity == PROBE_VELOCITY) {
        return probe > 0 ? velocity(probes, probe - 1, probe) : NAN;
    }
    return quantity == PROBE_DURATION ? pulse.recovery - pulse.activation : pulse.activation;
}

void probes_persist(Probes *probes, Archive *archive) {
    ARCHIVE_VALUE(archive, probes->start);
    ARCHIVE_VALUE(archive, probes->t);
    ARCHIVE_ARRAY(archive, probes->values, probes->count);
    ARCHIVE_ARRAY(archive, probes->pulses, probes->count);
}
