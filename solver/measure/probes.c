#include "solver/measure/probes.h"

#include "solver/base/memory.h"
#include "solver/mesh/linear.h"

#include <math.h>

/* Activation times that differ by less than this share differ by rounding, as on a symmetric problem. */
static const double SIMULTANEOUS = 1e-9;

/* What a coordinate of six digits may miss, as a share of the largest. */
static const double TYPING = 1e-5;

typedef struct {
    double activation, recovery; /* NaN until they happen */
} Pulse;

struct Probes {
    int count;
    PulseLevels levels;
    double start, t;     /* of the first and the latest sample; NaN before the first */
    Point *points;       /* [count] */
    double *values;      /* [count] */
    int *beat_counts;    /* [count] */
    Pulse *pulses;       /* [count][MAX_BEATS] */
    Location *locations; /* [count] in `mesh` */
    Mesh *mesh;          /* retained */
};

bool probe_snap(const Mesh *mesh, const Locator *locator, Point *point) {
    if (locator_find(locator, *point).cell >= 0) {
        return true;
    }
    const Bounds bounds = mesh_bounds(mesh);
    const double reach = sqrt(fmax(point_dot(bounds.lower, bounds.lower), point_dot(bounds.upper, bounds.upper)));
    const Location nearest = locator_nearest(locator, *point, INFINITY);
    if (nearest.cell < 0) {
        return false;
    }
    const double distance = location_distance(mesh, &nearest, *point);
    *point = mesh_point(mesh, nearest.cell, nearest.barycentric);
    return distance <= TYPING * reach;
}

Probes *probes_create(const Point *points, int count, PulseLevels levels, Failure *failure) {
    Probes *probes = ALLOCATE(Probes, 1, failure);
    if (probes == NULL) {
        return NULL;
    }
    *probes = (Probes){.count = count, .levels = levels, .start = NAN, .t = NAN};
    probes->points = ALLOCATE(Point, count, failure);
    probes->values = ALLOCATE(double, count, failure);
    probes->pulses = ALLOCATE(Pulse, count * MAX_BEATS, failure);
    probes->beat_counts = ALLOCATE(int, count, failure);
    probes->locations = ALLOCATE(Location, count, failure);
    if (failed(failure)) {
        probes_destroy(probes);
        return NULL;
    }
    for (int probe = 0; probe < count; probe++) {
        probes->points[probe] = points[probe];
    }
    return probes;
}

void probes_destroy(Probes *probes) {
    if (probes != NULL) {
        mesh_release(probes->mesh);
        free(probes->points);
        free(probes->values);
        free(probes->pulses);
        free(probes->beat_counts);
        free(probes->locations);
        free(probes);
    }
}

static bool locate(Probes *probes, Mesh *mesh, Failure *failure) {
    Locator *locator = locator_create_for_few(mesh, failure);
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

static Pulse pulse_of(const Probes *probes, int probe, int beat) {
    return beat >= 0 && beat < probes->beat_counts[probe] ? probes->pulses[probe * MAX_BEATS + beat]
                                                          : (Pulse){NAN, NAN};
}

static void sample(Probes *probes, int probe, double t, double u) {
    Pulse *pulses = probes->pulses + probe * MAX_BEATS;
    int *count = &probes->beat_counts[probe];
    const PulseLevels levels = probes->levels;
    const double before = probes->values[probe];
    if (*count > 0 && isnan(pulses[*count - 1].recovery)) {
        if (u <= levels.recovery && u < before) {
            pulses[*count - 1].recovery = crossing_time(probes->t, before, t, u, levels.recovery);
        }
    } else if (u >= levels.activation && *count < MAX_BEATS && (*count == 0 || u > before)) {
        pulses[(*count)++] =
            (Pulse){isnan(probes->t) ? t : crossing_time(probes->t, before, t, u, levels.activation), NAN};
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

static int nearest_beat(const Probes *probes, int probe, double t) {
    int beat = 0;
    while (fabs(pulse_of(probes, probe, beat + 1).activation - t) <
           fabs(pulse_of(probes, probe, beat).activation - t)) {
        beat++;
    }
    return beat;
}

/* The same wave at another probe, or −1. Waves may be blocked between the two, so the numbers need not agree: it is the
 * one whose delay is most like the first beat's, if this one is that for it too. */
static int partner(const Probes *probes, int probe, int beat, int other) {
    const double delay = pulse_of(probes, probe, 0).activation - pulse_of(probes, other, 0).activation;
    const int found = nearest_beat(probes, other, pulse_of(probes, probe, beat).activation - delay);
    return beat == 0                                                                                ? 0
           : nearest_beat(probes, probe, pulse_of(probes, other, found).activation + delay) == beat ? found
                                                                                                    : -1;
}

static double velocity(const Probes *probes, int from, int to, int beat) {
    const double left = pulse_of(probes, from, partner(probes, to, beat, from)).activation;
    const double reached = pulse_of(probes, to, beat).activation;
    const double delay = fabs(reached - left);
    const bool has_travelled = left > probes->start && reached > probes->start && delay > SIMULTANEOUS * fabs(reached);
    return has_travelled ? sqrt(point_distance_squared(probes->points[from], probes->points[to])) / delay : NAN;
}

int probes_beat_count(const Probes *probes, int probe) {
    return probes->beat_counts[probe];
}

int probes_most_beats(const Probes *probes) {
    int most = 1;
    for (int probe = 0; probe < probes->count; probe++) {
        most = probes->beat_counts[probe] > most ? probes->beat_counts[probe] : most;
    }
    return most;
}

double probes_measure(const Probes *probes, ProbeQuantity quantity, int probe, int beat) {
    const Pulse pulse = pulse_of(probes, probe, beat);
    if (quantity == PROBE_VELOCITY) {
        return probe > 0 ? velocity(probes, probe - 1, probe, beat) : NAN;
    }
    return quantity == PROBE_DURATION ? pulse.recovery - pulse.activation : pulse.activation;
}

void probes_persist(Probes *probes, Archive *archive) {
    ARCHIVE_VALUE(archive, probes->start);
    ARCHIVE_VALUE(archive, probes->t);
    ARCHIVE_ARRAY(archive, probes->values, probes->count);
    ARCHIVE_ARRAY(archive, probes->beat_counts, probes->count);
    for (int probe = 0; probe < probes->count; probe++) {
        ARCHIVE_ARRAY(archive, probes->pulses + probe * MAX_BEATS, probes->beat_counts[probe]);
    }
}
