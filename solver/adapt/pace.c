#include "solver/adapt/pace.h"

#include "solver/base/memory.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* Times and lengths that differ by less than this, relative, are the same. */
static const double ROUNDING = 1e-9;

/* The length changes at once when it is a quarter off, and after 40 steps when it is 3.5% off. */
static const double MAX_STRAIN = 0.1;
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

static void divide_from(Pace *pace, const Landing *landings, double t) {
    const double left = landings[pace->landing].t - t;
    const double most = floor(left / pace->min_tau * (1 + ROUNDING));
    pace->count = (int)fmax(1, fmin(most, ceil(left / pace->wanted * (1 - ROUNDING))));
    const double tau = left / pace->count;
    pace->tau = is_near(tau, pace->tau) ? pace->tau : tau;
    pace->anchor = t;
    pace->taken = 0;
}

static void want(Pace *pace, double ideal) {
    const double rung = exp2(round(RUNGS * log2(ideal / pace->max_tau)) / RUNGS) * pace->max_tau;
    pace->was_limited |= rung < pace->min_tau;
    pace->wanted = fmax(pace->min_tau, fmin(pace->max_tau, rung));
    pace->strain = 0;
}

Pace pace_start(const Landing *landings, double end_time, double tau, double min_tau, double max_tau) {
    Pace pace = {.end_time = end_time, .min_tau = min_tau, .max_tau = max_tau, .wanted = tau, .tau = tau};
    divide_from(&pace, landings, 0);
    return pace;
}

Span pace_span(const Pace *pace, const Landing *landings) {
    const double t =
        pace->taken + 1 < pace->count ? pace->anchor + (pace->taken + 1) * pace->tau : landings[pace->landing].t;
    return (Span){.t = t, .tau = pace->tau, .is_last = t == pace->end_time};
}

bool pace_shorten(Pace *pace, const Landing *landings, double ideal) {
    const double tau = pace->tau;
    want(pace, ideal);
    divide_from(pace, landings, pace->anchor + pace->taken * tau);
    return pace->tau < tau;
}

void pace_advance(Pace *pace, const Landing *landings, double ideal) {
    const double t = pace_span(pace, landings).t;
    const bool has_landed = ++pace->taken == pace->count;
    const double allowed = fmax(pace->min_tau / 2, fmin(ideal, fmin(pace->max_tau, MAX_GROWTH * pace->wanted)));
    const double octaves = log2(allowed / pace->wanted);
    pace->landing += has_landed;
    pace->strain += octaves * octaves;
    const bool changes = pace->strain > MAX_STRAIN;
    if (changes) {
        want(pace, allowed);
    }
    if (changes || has_landed) {
        divide_from(pace, landings, t);
    }
}
