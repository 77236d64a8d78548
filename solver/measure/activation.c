#include "solver/measure/activation.h"

#include "solver/base/memory.h"
#include "solver/measure/pulse.h"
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

/* Takes the step's mesh, with the times that hold at the step's start. */
static bool adopt_mesh(ActivationMap *map, const Step *step, Failure *failure) {
    Mesh *mesh = step->space->mesh;
    const int fields = step_fields(step);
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
        next.u[node] = step->previous[node * fields];
        next.times[node] = interpolate(map, &location, next.u[node], step->t - step->tau);
    }
    locator_destroy(locator);
    release_mesh(map);
    map->mesh = next.mesh;
    map->times = next.times;
    map->u = next.u;
    return true;
}

bool activation_map_observe(ActivationMap *map, const Step *step, Failure *failure) {
    if (map->mesh != step->space->mesh && !adopt_mesh(map, step, failure)) {
        return false;
    }
    const int fields = step_fields(step);
    for (int node = 0; node < map->mesh->node_count; node++) {
        const double u = step->current[node * fields];
        if (isnan(map->times[node]) && u >= map->level) {
            map->times[node] = crossing_time(step->t - step->tau, map->u[node], step->t, u, map->level);
        }
        map->u[node] = u;
    }
    return true;
}

const double *activation_map_times(const ActivationMap *map) {
    return map->times;
}

bool activation_map_persist(ActivationMap *map, const Step *step, Archive *archive, Failure *failure) {
    const Step resting = {.space = step->space, .previous = step->current};
    if (archive_is_restoring(archive) && !adopt_mesh(map, &resting, failure)) {
        return false;
    }
    ARCHIVE_ARRAY(archive, map->times, map->mesh->node_count);
    return true;
}
