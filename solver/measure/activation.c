#include "solver/measure/activation.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/measure/pulse.h"
#include "solver/mesh/linear.h"
#include "solver/mesh/locate.h"

#include <math.h>

/* A node of the new mesh lies on a face of the old one when the opposite corner weighs less than this. */
static const double NO_WEIGHT = 1e-9;

struct ActivationMap {
    double level;
    Mesh *mesh;    /* retained */
    double *times; /* [node_count] */
    double *u;     /* [node_count] at the latest step's end */
};

ActivationMap *activation_map_create(double level, Failure *failure) {
    ActivationMap *map = ALLOCATE(ActivationMap, 1, failure);
    if (map != NULL) {
        map->level = level;
    }
    return map;
}

static void release_mesh(ActivationMap *map) {
    mesh_release(map->mesh);
    free(map->times);
    free(map->u);
}

void activation_map_destroy(ActivationMap *map) {
    if (map != NULL) {
        release_mesh(map);
        free(map);
    }
}

/* The time of a point where the solution is `u` at time `now`. In a cell that the front is crossing, it lies between
 * that of the activated corners and `now` as u lies between theirs and the level. */
static double interpolate(const ActivationMap *map, const Location *location, double u, double now) {
    if (location->cell < 0) {
        return u >= map->level ? now : NAN;
    }
    const int *nodes = mesh_cell(map->mesh, location->cell);
    double weight = 0;
    double time = 0;
    double behind = 0;
    bool is_crossing = false;
    for (int corner = 0; corner <= map->mesh->dimension; corner++) {
        const double share = location->barycentric[corner];
        if (share > NO_WEIGHT && isnan(map->times[nodes[corner]])) {
            is_crossing = true;
        } else if (share > NO_WEIGHT) {
            weight += share;
            time += share * map->times[nodes[corner]];
            behind += share * map->u[nodes[corner]];
        }
    }
    if (!is_crossing) {
        return time / weight;
    }
    if (u < map->level) {
        return NAN;
    }
    return weight > 0 && behind / weight > u ? crossing_time(now, map->level, time / weight, behind / weight, u) : now;
}

/* Takes a mesh, with the times that hold at `now`. u is `known` there, or else what it was on the old mesh. */
static bool adopt_mesh(ActivationMap *map, Mesh *mesh, double now, const double *known, int stride, Failure *failure) {
    ActivationMap next = {.level = map->level, .mesh = mesh_retain(mesh)};
    next.times = ALLOCATE(double, mesh->node_count, failure);
    next.u = ALLOCATE(double, mesh->node_count, failure);
    Locator *locator = map->mesh != NULL ? locator_create(map->mesh, failure) : NULL;
    if (failed(failure)) {
        locator_destroy(locator);
        release_mesh(&next);
        return false;
    }
    for (int node = 0; node < mesh->node_count; node++) {
        const Location location = locator != NULL ? locator_find(locator, mesh->nodes[node]) : (Location){.cell = -1};
        next.u[node] = known != NULL        ? known[node * stride]
                       : location.cell >= 0 ? linear_value(map->mesh, location.cell, location.barycentric, map->u, 1)
                                            : NAN;
        next.times[node] = interpolate(map, &location, next.u[node], now);
    }
    locator_destroy(locator);
    release_mesh(map);
    map->mesh = next.mesh;
    map->times = next.times;
    map->u = next.u;
    return true;
}

static void observe_share(const ActivationMap *map, const Step *step, int share, const double *values, int stride) {
    const double level = map->level;
    double *times = map->times, *before = map->u;
    const int end = share_start(map->mesh->node_count, share + 1);
    for (int node = share_start(map->mesh->node_count, share); node < end; node++) {
        const double u = values[(long)node * stride];
        if (u >= level && isnan(times[node])) {
            times[node] = crossing_time(step->t - step->tau, before[node], step->t, u, level);
        }
        before[node] = u;
    }
}

bool activation_map_observe(ActivationMap *map, const Step *step, const double *other, Failure *failure) {
    Mesh *mesh = step->space->mesh;
    const int stride = other != NULL ? 1 : step_fields(step);
    const double *before = other == NULL      ? step->previous
                           : step->index == 0 ? other
                                              : NULL,
                 *u = other != NULL ? other : step->current;
    if (map->mesh != mesh && !adopt_mesh(map, mesh, step->t - step->tau, before, stride, failure)) {
        return false;
    }
    FOR_SHARES(mesh->node_count, share, observe_share(map, step, share, u, stride));
    return true;
}

const double *activation_map_times(const ActivationMap *map) {
    return map->times;
}

bool activation_map_persist(ActivationMap *map, const Step *step, Archive *archive, Failure *failure) {
    if (archive_is_restoring(archive) && !adopt_mesh(map, step->space->mesh, step->t, NULL, 1, failure)) {
        return false;
    }
    ARCHIVE_ARRAY(archive, map->u, map->mesh->node_count);
    ARCHIVE_ARRAY(archive, map->times, map->mesh->node_count);
    return true;
}
