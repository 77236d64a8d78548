#include "solver/adapt/cadence.h"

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

static void divide_from(Cadence *cadence, const Landing *landings, double t) {
    const double left = landings[cadence->landing].t - t;
    const double most = floor(left / cadence->min_tau * (1 + ROUNDING));
    cadence->count = (int)fmax(1, fmin(most, ceil(left / cadence->wanted * (1 - ROUNDING))));
    const double tau = left / cadence->count;
    cadence->tau = is_near(tau, cadence->tau) ? cadence->tau : tau;
    cadence->anchor = t;
    cadence->taken = 0;
}

static void want(Cadence *cadence, double ideal) {
    const double rung = exp2(round(RUNGS * log2(ideal / cadence->max_tau)) / RUNGS) * cadence->max_tau;
    cadence->was_limited |= rung < cadence->min_tau;
    cadence->wanted = fmax(cadence->min_tau, fmin(cadence->max_tau, rung));
    cadence->strain = 0;
}

Cadence cadence_start(const Landing *landings, double end_time, double tau, double min_tau, double max_tau) {
    Cadence cadence = {.end_time = end_time, .min_tau = min_tau, .max_tau = max_tau, .wanted = tau, .tau = tau};
    divide_from(&cadence, landings, 0);
    return cadence;
}

Span cadence_span(const Cadence *cadence, const Landing *landings) {
    const double t = cadence->taken + 1 < cadence->count ? cadence->anchor + (cadence->taken + 1) * cadence->tau
                                                         : landings[cadence->landing].t;
    return (Span){.t = t, .tau = cadence->tau, .is_last = t == cadence->end_time};
}

bool cadence_shorten(Cadence *cadence, const Landing *landings, double ideal) {
    const double tau = cadence->tau;
    want(cadence, ideal);
    divide_from(cadence, landings, cadence->anchor + cadence->taken * tau);
    return cadence->tau < tau;
}

void cadence_advance(Cadence *cadence, const Landing *landings, double ideal) {
    const double t = cadence_span(cadence, landings).t;
    const bool has_landed = ++cadence->taken == cadence->count;
    const double allowed =
        fmax(cadence->min_tau / 2, fmin(ideal, fmin(cadence->max_tau, MAX_GROWTH * cadence->wanted)));
    const double octaves = log2(allowed / cadence->wanted);
    cadence->landing += has_landed;
    cadence->strain += octaves * octaves;
    const bool changes = cadence->strain > MAX_STRAIN;
    if (changes) {
        want(cadence, allowed);
    }
    if (changes || has_landed) {
        divide_from(cadence, landings, t);
    }
}
