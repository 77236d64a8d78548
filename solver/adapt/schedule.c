#include "solver/adapt/schedule.h"

#include "solver/base/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* Times and lengths that differ by less than this, relative, are the same. */
static const double ROUNDING = 1e-9;

/* The length changes at once when it is a quarter off, and after 40 steps when it is 3.5% off. */
static const double MAX_DRIFT = 0.1;
static const double MAX_GROWTH = 2;

/* Lengths are rounded to this many to the octave, so that rounding in the indicators does not reach the times. */
static const double RUNGS = 32;

static int compare_landings(const void *left, const void *right) {
    const Landing *a = left;
    const Landing *b = right;
    return (a->t > b->t) - (a->t < b->t);
}

/* The edge of `t < 1` is the last number before 1, and users will look for the step at 1. */
static double as_written(double t) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", t);
    const double written = strtod(text, NULL);
    return fabs(written - t) <= 4 * DBL_EPSILON * t ? written : t;
}

static Landing *add_landings(Landing *next, const double *times, int count, bool is_edge) {
    for (int i = 0; i < count; i++) {
        *next++ = (Landing){is_edge ? as_written(times[i]) : times[i], is_edge};
    }
    return next;
}

Landing *landings_create(const AdaptSettings *settings, const Problem *problem, Failure *failure) {
    const MarchSettings *march = &settings->march;
    const int count = settings->output_count + march->trace_count + problem->switch_count;
    Landing *landings = ALLOCATE(Landing, count + 1, failure);
    if (landings == NULL) {
        return NULL;
    }
    Landing *next = add_landings(landings, settings->output_times, settings->output_count, false);
    next = add_landings(next, march->trace_times, march->trace_count, false);
    add_landings(next, problem->switch_times, problem->switch_count, true);
    qsort(landings, (size_t)count, sizeof *landings, compare_landings);
    const double margin = ROUNDING * march->end_time;
    int kept = 0;
    for (int i = 0; i < count && landings[i].t < march->end_time - margin; i++) {
        if (kept > 0 && landings[i].t <= landings[kept - 1].t + margin) {
            landings[kept - 1] = landings[kept - 1].is_edge ? landings[kept - 1] : landings[i];
        } else if (landings[i].t > margin) {
            landings[kept++] = landings[i];
        }
    }
    landings[kept] = (Landing){.t = march->end_time};
    return landings;
}

static bool is_near(double a, double b) {
    return fabs(a - b) <= ROUNDING * b;
}

static void divide_from(StepSchedule *schedule, const Landing *landings, double t) {
    const double left = landings[schedule->landing].t - t;
    const double most = floor(left / schedule->min_tau * (1 + ROUNDING));
    schedule->count = (int)fmax(1, fmin(most, ceil(left / schedule->wanted * (1 - ROUNDING))));
    const double tau = left / schedule->count;
    schedule->tau = is_near(tau, schedule->tau) ? schedule->tau : tau;
    schedule->anchor = t;
    schedule->taken = 0;
}

static void want(StepSchedule *schedule, double ideal) {
    const double rung = exp2(round(RUNGS * log2(ideal / schedule->max_tau)) / RUNGS) * schedule->max_tau;
    schedule->was_limited |= rung < schedule->min_tau;
    schedule->wanted = fmax(schedule->min_tau, fmin(schedule->max_tau, rung));
    schedule->drift = 0;
}

StepSchedule schedule_start(const Landing *landings, double end_time, double tau, double min_tau, double max_tau) {
    StepSchedule schedule = {.end_time = end_time, .min_tau = min_tau, .max_tau = max_tau, .wanted = tau, .tau = tau};
    divide_from(&schedule, landings, 0);
    return schedule;
}

StepSpan schedule_span(const StepSchedule *schedule, const Landing *landings) {
    const double t = schedule->taken + 1 < schedule->count ? schedule->anchor + (schedule->taken + 1) * schedule->tau
                                                           : landings[schedule->landing].t;
    return (StepSpan){.t = t, .tau = schedule->tau, .is_last = t == schedule->end_time};
}

bool schedule_shorten(StepSchedule *schedule, const Landing *landings, double ideal) {
    const double tau = schedule->tau;
    want(schedule, ideal);
    divide_from(schedule, landings, schedule->anchor + schedule->taken * tau);
    return schedule->tau < tau;
}

void schedule_advance(StepSchedule *schedule, const Landing *landings, double ideal) {
    const double t = schedule_span(schedule, landings).t;
    const bool has_landed = ++schedule->taken == schedule->count;
    const double allowed =
        fmax(schedule->min_tau / 2, fmin(ideal, fmin(schedule->max_tau, MAX_GROWTH * schedule->wanted)));
    const double octaves = log2(allowed / schedule->wanted);
    schedule->landing += has_landed;
    schedule->drift += octaves * octaves;
    const bool changes = schedule->drift > MAX_DRIFT;
    if (changes) {
        want(schedule, allowed);
    }
    if (changes || has_landed) {
        divide_from(schedule, landings, t);
    }
}
