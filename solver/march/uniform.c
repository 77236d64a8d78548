#include "solver/march/uniform.h"

#include "solver/base/memory.h"
#include "solver/base/monitor.h"
#include "solver/march/runaway.h"

#include <math.h>

/* Times that differ by less than this share of a step are one. */
static const double SAME_TIME = 1e-6;

enum { SUMMARY_INTERVAL = 100 }; /* steps; a summary of hidden states costs about as much as one */

struct TrajectoryState {
    MarchSettings settings;
    Space *space;
    TimeStepper stepper;
    StepResult result;
    double *start; /* the initial or the restored values */
    double setup_seconds;
    Step step; /* index is -1 before the first */
};

double uniform_step_count(double end_time, double tau) {
    return fmax(1, ceil(end_time / tau - SAME_TIME));
}

double uniform_time(double end_time, double tau, int index) {
    return index < uniform_step_count(end_time, tau) ? index * tau : end_time;
}

static bool is_traced(const MarchSettings *settings, int index) {
    for (int i = 0; i < settings->trace_count; i++) {
        if (uniform_step_count(settings->trace_times[i], settings->tau) == index) {
            return true;
        }
    }
    return false;
}

static const Step *first_step(TrajectoryState *state, Failure *failure) {
    Step *step = &state->step;
    const double began = clock_seconds();
    if (state->stepper.scheme->start != NULL) {
        state->stepper.scheme->start(state->stepper.state, state->start, &state->result);
        step->summary = step->lacks_states ? &state->result.states : NULL;
    } else if (!space_project_initial(state->space, state->start, &step->initial_error, failure)) {
        return NULL;
    }
    step->index = 0;
    step->seconds[PHASE_SETUP] = state->setup_seconds + clock_seconds() - began;
    return step;
}

static const Step *next_step(TrajectoryState *state, Failure *failure) {
    const MarchSettings *settings = &state->settings;
    Step *step = &state->step;
    if (step->index < 0) {
        return first_step(state, failure);
    }
    const int index = step->index + 1;
    const double t = uniform_time(settings->end_time, settings->tau, index);
    const bool is_whole = fabs(t - index * settings->tau) <= 1e-12 * t;
    const bool is_last = index >= uniform_step_count(settings->end_time, settings->tau);
    const StepTask task = {.t = t,
                           .wants_summary = settings->hides_states && (is_last || index % SUMMARY_INTERVAL == 0),
                           .tau = is_whole ? settings->tau : t - step->t,
                           .previous = step->current,
                           .wants_indicators = !settings->skips_indicators,
                           .traced = is_traced(settings, index)};
    StepResult *result = &state->result;
    if (!scheme_step(state->stepper, &task, result, failure)) {
        runaway_explain(state->space, settings, &task, failure);
        failure_prefix(failure, "step %d (t = %g)", index, t);
        return NULL;
    }
    step->index = index;
    step->t = t;
    step->tau = task.tau;
    step->is_last = is_last;
    step->summary = task.wants_summary ? &result->states : NULL;
    step->previous = task.previous;
    step->current = result->current;
    step->linear_iterations = result->linear_iterations;
    COPY(step->seconds, result->seconds, PHASE_COUNT);
    return step;
}

static const Step *persist(TrajectoryState *state, Archive *archive, Failure *failure) {
    Step *step = &state->step;
    ARCHIVE_VALUE(archive, step->index);
    ARCHIVE_VALUE(archive, step->t);
    ARCHIVE_VALUE(archive, step->tau);
    ARCHIVE_VALUE(archive, step->is_last);
    ARCHIVE_VALUE(archive, step->initial_error);
    ARCHIVE_ARRAY(archive, archive_is_restoring(archive) ? state->start : (double *)step->current,
                  state->space->mesh->node_count * step_fields(step));
    return scheme_persist(state->stepper, archive, failure) ? step : NULL;
}

static void destroy(TrajectoryState *state) {
    scheme_destroy(state->stepper);
    space_destroy(state->space);
    free(state->start);
    free(state);
}

Trajectory uniform_trajectory(Mesh *mesh, const Problem *problem, const MarchSettings *settings, Failure *failure) {
    static const TrajectoryKind kind = {next_step, persist, destroy};
    const double began = clock_seconds();
    TrajectoryState *state = ALLOCATE(TrajectoryState, 1, failure);
    if (state == NULL) {
        return (Trajectory){&kind, NULL};
    }
    state->settings = *settings;
    state->space = space_create(mesh, problem, failure);
    if (state->space != NULL) {
        scheme_create(&state->stepper, state->space, settings, failure);
        state->start = ALLOCATE(double, settings->hides_states ? mesh->node_count : state->space->size, failure);
    }
    if (failed(failure)) {
        destroy(state);
        return (Trajectory){&kind, NULL};
    }
    const bool is_galerkin = state->stepper.scheme->has_indicators;
    state->step = (Step){.index = -1,
                         .solved_nodes = mesh->node_count,
                         .space = state->space,
                         .lacks_states = settings->hides_states,
                         .previous = state->start,
                         .current = state->start,
                         .indicators = is_galerkin && !settings->skips_indicators ? &state->result.indicators : NULL,
                         .newton = is_galerkin ? &state->result.history : NULL};
    state->setup_seconds = clock_seconds() - began;
    return (Trajectory){&kind, state};
}
