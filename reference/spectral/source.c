#include "reference/spectral/source.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

enum { PROBED_TIMES = 8 };
static const double PROBED_STATE = 0.4;
/* The share of the data's variation, in the square of the L2 norm, that the first level may leave out. */
static const double UNSEEN = 0.1;

/* As fine as about four million points allow. It grows with the level, so that refining tests it too. */
static double data_oversampling(const Modes *modes, int most) {
    return fmax(3, fmin(most, floor(pow(0x1p22 / modes->count, 1.0 / modes->dimension))));
}

bool source_project_initial(const BoxProblem *problem, const Modes *modes, double *coefficients, Failure *failure) {
    Grid *grid = grid_create(modes, data_oversampling(modes, modes->dimension == 1 ? 64 : 12 / modes->dimension),
                             problem->problem->fields, failure);
    if (grid == NULL) {
        return false;
    }
    grid_set_initial(grid, problem->problem);
    grid_project(grid, coefficients);
    grid_destroy(grid);
    return true;
}

/* At a uniform state, the reaction varies in space as its stimulus and its coefficients do. */
static void project_stimulus(const BoxProblem *problem, Grid *grid, double state, double t, double *coefficients) {
    for (long i = 0; i < (long)grid->fields * grid->count; i++) {
        grid->values[i] = state;
    }
    grid_react(grid, &problem_material(problem->problem, 0)->reaction, t);
    grid_project(grid, coefficients);
}

/* Unevenly spaced, so that a periodic stimulus does not look steady. */
static double probed_time(double start, double end, int probe) {
    return start + (end - start) * fmod(0.5 + 0.618034 * probe, 1);
}

bool source_correction(const BoxProblem *problem, Grid *grid, double start, double end, double *correction,
                       Failure *failure) {
    const int size = grid->fields * grid->modes.stride;
    double *own = ALLOCATE(double, size, failure);
    if (own == NULL) {
        return false;
    }
    project_stimulus(problem, grid, PROBED_STATE, probed_time(start, end, 0), own);
    const double rounding = 1e-10 * sqrt(vector_dot(size, own, own));
    bool is_steady = true;
    for (int probe = 1; is_steady && probe < PROBED_TIMES; probe++) {
        project_stimulus(problem, grid, PROBED_STATE / (1 + probe), probed_time(start, end, probe), correction);
        for (int i = 0; i < size; i++) {
            is_steady = is_steady && (i % grid->modes.stride == 0 || fabs(correction[i] - own[i]) <= rounding);
        }
    }
    CLEAR(correction, size);
    Grid *finer =
        is_steady ? grid_create(&grid->modes, data_oversampling(&grid->modes, 64), grid->fields, failure) : NULL;
    if (finer != NULL) {
        project_stimulus(problem, finer, PROBED_STATE, probed_time(start, end, 0), correction);
        for (int i = 0; i < size; i++) {
            correction[i] -= own[i];
        }
    }
    grid_destroy(finer);
    free(own);
    return !failed(failure);
}

/* The first level that holds all but UNSEEN of the variation of the grid's values, whose coefficients are given. */
static int level_that_sees(const BoxProblem *problem, const Grid *grid, const double *coefficients) {
    const Modes *modes = &grid->modes;
    const double volume = modes_volume(modes);
    double variation = 0, mean_square = 0;
    for (int field = 0; field < grid->fields; field++) {
        const double mean = coefficients[field * modes->stride] / sqrt(volume);
        mean_square += mean * mean * volume;
        for (int i = 0; i < grid->count; i++) {
            const double deviation = grid->values[(long)field * grid->count + i] - mean;
            variation += deviation * deviation * volume / grid->count;
        }
    }
    const int top = modes_top_level(problem->box);
    for (int level = 0; level < top; level++) {
        const Modes held = modes_at_level(problem->box, level);
        double seen = 0;
        for (int line = 0; line < grid->fields * held.along[1] * held.along[2]; line++) {
            const int j = line % held.along[1], k = line / held.along[1] % held.along[2];
            const int field = line / held.along[1] / held.along[2];
            const double *row = coefficients + field * modes->stride + (k * modes->along[1] + j) * modes->along[0];
            for (int i = j + k == 0 ? 1 : 0; i < held.along[0]; i++) {
                seen += row[i] * row[i];
            }
        }
        /* Data that are not numbers pass here; the run reports them. */
        if (!(variation - seen > UNSEEN * variation + 1e-20 * mean_square)) {
            return level;
        }
    }
    return top;
}

static int level_for_stimulus(const BoxProblem *problem, Grid *grid, double *coefficients) {
    const Problem *data = problem->problem;
    const Reaction *reaction = &problem_material(data, 0)->reaction;
    const int spread = reaction->uses_time ? PROBED_TIMES : 1;
    int level = 0;
    /* Times all over the run, then one before each of the first switches. */
    for (int probe = 0; reaction->uses_position && probe < spread + data->switch_count && probe < 4 * spread; probe++) {
        const int pulse = probe - spread;
        const double t = pulse < 0
                             ? probed_time(0, problem->end_time, probe)
                             : 0.5 * ((pulse > 0 ? data->switch_times[pulse - 1] : 0) + data->switch_times[pulse]);
        project_stimulus(problem, grid, PROBED_STATE, t, coefficients);
        const int needed = level_that_sees(problem, grid, coefficients);
        level = needed > level ? needed : level;
    }
    return level;
}

bool source_first_level(const BoxProblem *problem, int *level, Failure *failure) {
    const int top = modes_top_level(problem->box);
    const Modes modes = modes_at_level(problem->box, top - 1);
    Grid *grid = grid_create(&modes, 2, problem->problem->fields, failure);
    double *coefficients = ALLOCATE(double, problem->problem->fields *modes.stride, failure);
    if (!failed(failure)) {
        grid_set_initial(grid, problem->problem);
        grid_project(grid, coefficients);
        const int initial = level_that_sees(problem, grid, coefficients);
        const int stimulus = level_for_stimulus(problem, grid, coefficients);
        *level = initial > stimulus ? initial : stimulus;
        if (*level == top) {
            failure_record(failure, FAILURE_INPUT,
                           "the spectral reference cannot resolve the %s with its limit of %d modes; use kind = fine",
                           initial == top ? "initial data" : "stimulus", modes_at_level(problem->box, top).count);
        }
    }
    grid_destroy(grid);
    free(coefficients);
    return !failed(failure);
}
