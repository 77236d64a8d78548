#include "solver/transport/pace.h"

#include "solver/element/terms.h"

#include <math.h>

enum {
    SHORTEST_LEVEL = -10,
    LONGEST_LEVEL = 3,
    MOST_FORCED = 64, /* an initial layer passes in fewer; an unstable reaction does not */
};

/* The share of the run's local error that the embedded method may commit. */
#define SHARE 0.03

/* The share of it that the solves may commit, within bounds on their relative tolerance. */
#define SOLVE_SHARE 0.01
#define TIGHTEST_SOLVE 1e-5
#define LOOSEST_SOLVE 1e-3

void pace_restart(Pace *pace, double t, double tau) {
    pace->anchor = t;
    pace->tau = tau;
    pace->level = pace->level < 0 ? pace->level : 0;
}

static double step_end(const Pace *pace, const Problem *problem, double t) {
    const double length = ldexp(pace->tau, pace->level);
    const double end = pace->anchor + length * (floor((t - pace->anchor) / length + SAME_TIME) + 1);
    double stop = pace->end_time;
    for (int i = problem->switch_count - 1; i >= 0 && problem->switch_times[i] > t + SAME_TIME * length; i--) {
        stop = fmin(stop, problem->switch_times[i]);
    }
    return stop > t && stop < end + SAME_TIME * length ? stop : end;
}

/* A step longer than the run's could pass over a brief stimulus that the run meets. It is safe when the sources at a
 * fixed state are the same at every time that the run looks at them. */
static bool sources_are_steady(const Pace *pace, Stepper *stepper, const Curve *curve) {
    const Enriched *enriched = stepper->enriched;
    const int count = (int)lround((curve->end - curve->start) / pace->tau);
    if (count < 2 || !terms_of(enriched->problem).uses_time) {
        return true;
    }
    enriched_sources(enriched, curve->start + SAME_TIME * pace->tau, curve->first, stepper->point);
    for (int i = 1; i < count; i++) {
        enriched_sources(enriched, curve->start + i * pace->tau, curve->first, stepper->work);
        for (int j = 0; j < enriched->size; j++) {
            if (stepper->point[j] != stepper->work[j]) {
                return false;
            }
        }
    }
    return true;
}

typedef struct {
    double own, run;
    double increment;
} LocalErrors;

/* Over a time H implicit Euler commits H (τ/2) ∂tt u = (τ/H) bend, or where the solution changes within τ, as much as
 * it changes. To that come an even share of the error so far, which holds the error in space too, and rounding.
 * What the iterative solves leave is no reason for a step below τ: no step would cure it. */
static LocalErrors local_errors(const Pace *pace, const Stepper *stepper, const Curve *curve, double error) {
    const double length = curve->end - curve->start;
    const Magnitudes step = stepper_magnitudes(stepper);
    const double noise = pace->level <= 0 ? TIGHTEST_SOLVE * step.increment : 0;
    return (LocalErrors){step.error,
                         fmin(pace->tau / length * step.bend, step.increment) + error * length / pace->end_time +
                             1e-11 * pace->size + noise / SHARE,
                         step.increment};
}

/* The excess of a step's error over what is allowed grows as the square of its length. */
static void lengthen(Pace *pace, double t, double excess) {
    const double position = (t - pace->anchor) / ldexp(pace->tau, pace->level + 1);
    if (excess < 0.2 && pace->level < LONGEST_LEVEL && position > 0.5 && fabs(position - round(position)) < SAME_TIME) {
        pace->level++;
    }
}

static void shorten(Pace *pace, double length, double excess) {
    const double wanted = log2(length / pace->tau) - (isfinite(excess) ? fmin(log2(excess) / 2, 4) : 2);
    pace->level = (int)fmax(fmin(floor(wanted), pace->level - 1), SHORTEST_LEVEL);
}

bool pace_advance(Pace *pace, Stepper *stepper, Curve *curve, double error, Failure *failure) {
    curve_continue(curve, curve->end);
    stepper->tolerance = fmin(fmax(SOLVE_SHARE * pace->ratio, TIGHTEST_SOLVE), LOOSEST_SOLVE);
    for (;;) {
        curve->end = step_end(pace, stepper->enriched->problem, curve->start);
        if (!sources_are_steady(pace, stepper, curve)) {
            pace->level = 0;
            continue;
        }
        const double length = curve->end - curve->start;
        Failure attempt = {0};

        const LocalErrors errors = stepper_step(stepper, QUADRATIC, curve, &attempt)
                                       ? local_errors(pace, stepper, curve, error)
                                       : (LocalErrors){NAN, NAN, NAN};
        if (failed(&attempt) && attempt.kind != FAILURE_COMPUTE) {
            return FAIL(failure, attempt.kind, "%s", attempt.message);
        }
        const double excess = !isfinite(errors.run + errors.increment) ? NAN
                              : errors.own == 0                        ? 0
                                                                       : errors.own / (SHARE * errors.run);

        const bool is_shortest = pace->level == SHORTEST_LEVEL;
        if (excess <= 1 || (is_shortest && isfinite(excess) && pace->forced < MOST_FORCED)) {
            pace->forced = excess <= 1 ? 0 : pace->forced + 1;
            pace->own_error += errors.own;
            pace->run_error += errors.run;
            pace->size += errors.increment;
            pace->ratio = errors.increment > 0 ? errors.run / errors.increment : 0;
            lengthen(pace, curve->end, excess);
            return true;
        }
        if (is_shortest) {
            return FAIL(failure, FAILURE_COMPUTE, "no step is short enough at t = %g", curve->start);
        }
        shorten(pace, length, excess);
        stepper->tolerance = fmax(stepper->tolerance / 4, TIGHTEST_SOLVE); /* in case the solves were to blame */
    }
}
