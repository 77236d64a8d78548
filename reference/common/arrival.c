/* On the rim of the activated tissue the times have a kink or end, so a plane is fitted to those that the wave gave. */
#include "reference/common/arrival.h"

#include <math.h>

enum { TERMS = 1 + MAX_DIMENSION };

static const double NO_WEIGHT = 1e-9;

/* Keeps the slope at 0 along directions in which the sites do not spread. */
static const double RIDGE = 1e-6;

typedef struct {
    double time;
    Point slope;
} Plane;

static void solve(double system[TERMS][TERMS + 1]) {
    for (int pivot = 0; pivot < TERMS; pivot++) {
        for (int row = 0; row < TERMS; row++) {
            const double factor = row != pivot ? system[row][pivot] / system[pivot][pivot] : 0;
            for (int column = pivot; column <= TERMS; column++) {
                system[row][column] -= factor * system[pivot][column];
            }
        }
    }
}

/* Least squares about the point, in which near sites count most. `reach` is the distance to the farthest. */
static Plane fit(const Arrivals *arrivals, Point point, int count, const int *sites, double reach) {
    double system[TERMS][TERMS + 1] = {{0}};
    for (int i = 0; i < count; i++) {
        const Point offset = point_moved(arrivals->positions[sites[i]], -1, point);
        const double terms[] = {1, offset.x[0] / reach, offset.x[1] / reach, offset.x[2] / reach,
                                arrivals->times[sites[i]]};
        const double weight = pow(1 + 16 * point_dot(offset, offset) / (reach * reach), -2);
        for (int j = 0; j < TERMS * (TERMS + 1) && terms[TERMS] > 0; j++) {
            system[j / (TERMS + 1)][j % (TERMS + 1)] += weight * terms[j / (TERMS + 1)] * terms[j % (TERMS + 1)];
        }
    }
    for (int term = 1; term < TERMS; term++) {
        system[term][term] += RIDGE * system[0][0];
    }
    solve(system);
    Plane plane = {.time = system[0][TERMS] / system[0][0]};
    for (int term = 1; term < TERMS; term++) {
        plane.slope.x[term - 1] = system[term][TERMS] / system[term][term] / reach;
    }
    return plane;
}

Arrival arrival_between(const Arrivals *arrivals, Point point, int count, const int *sites, const double *weights) {
    double time = 0, reach = 0;
    int nearest = 0, reached = 0;
    for (int i = 0; i < count; i++) {
        time += weights[i] * arrivals->times[sites[i]];
        reached += arrivals->times[sites[i]] > 0;
        nearest = weights[i] > weights[nearest] ? i : nearest;
    }
    const double near = arrivals->times[sites[nearest]];
    if (reached == 0 || fabs(weights[nearest] - 1) < NO_WEIGHT) {
        return (Arrival){near, false};
    }
    if (reached == count) {
        return (Arrival){fmax(time, 0), false};
    }
    for (int i = 0; i < count; i++) {
        reach = fmax(reach, point_distance_squared(point, arrivals->positions[sites[i]]));
    }
    const Plane plane = fit(arrivals, point, count, sites, sqrt(reach));
    /* Where the plane does not explain the nearest site's state, the wave was blocked or the initial data jump. */
    const double there =
        plane.time + point_dot(plane.slope, point_moved(arrivals->positions[sites[nearest]], -1, point));
    const bool is_explained = isnan(near) ? there > arrivals->end_time : near > 0 || there < 0;
    return (Arrival){is_explained ? fmax(plane.time, 0) : near, true};
}
