#include "solver/highorder/march.h"

#include "solver/base/memory.h"

#include <math.h>

enum {
    SHORTEST_LEVEL = -10,
    LONGEST_LEVEL = 3,
    SURVEYED_EVERY = 64, /* steps, for the states' decay rate */
    MOST_FORCED = 64,    /* an initial layer passes in fewer; an unstable reaction does not */
};

/* The share of the plain scheme's local error that the embedded method may commit. */
#define SHARE 0.03

/* How many times its share a pressed step may commit: twice the length gives four. */
#define PRESSED 6.0

/* H ∂g_j/∂w_j beyond which an explicit step is in trouble. */
#define UNSTABLE 1.0

/* The share of it that the solves may commit, within bounds on their relative tolerance. */
#define SOLVE_SHARE 0.01
#define TIGHTEST_SOLVE 1e-5
#define LOOSEST_SOLVE 1e-3

bool highorder_start(HighOrderMarch *march, double *missed, Failure *failure) {
    const Enriched *enriched = march->stepper->enriched;
    const StepSelection old = march->selection;
    march->selection = (StepSelection){.end_time = old.end_time,
                                       .order = old.order,
                                       .coarsening = old.coarsening,
                                       .tau = old.tau,
                                       .manner.is_stiff = old.manner.is_stiff || enriched->problem->is_scaled};
    Curve *curve = &march->curve;
    curve->start = curve->end = 0;
    CLEAR(curve->first, enriched->size); /* they guide the first solves */
    CLEAR(curve->bend, enriched->size);
    if (!enriched_initial(enriched, old.end_time, curve->last, missed, failure)) {
        return false;
    }
    march->selection.size = enriched_magnitude(enriched, curve->last);
    return true;
}

void highorder_set_tau(HighOrderMarch *march, double t, double tau) {
    StepSelection *selection = &march->selection;
    selection->anchor = t;
    selection->tau = tau;
    selection->level = selection->level < 0 ? selection->level : 0;
}

/* The length of a step of level 0. */
static double unit_step(const StepSelection *selection) {
    return ldexp(selection->tau, selection->coarsening);
}

bool highorder_keep_up(HighOrderMarch *march, const HighOrderMarch *other, Failure *failure) {
    StepSelection *selection = &march->selection;
    const int level = other->selection.taken_level;
    selection->is_pressed = false;
    if (selection->level > level) {
        return true;
    }
    if (!selection->manner.is_stiff && selection->steps >= selection->next_survey) {
        selection->next_survey = selection->steps + SURVEYED_EVERY;
        selection->decay_rate = stepper_decay_rate(march->stepper, march->curve.end, march->curve.last, failure);
    }
    if (selection->manner.is_stiff || ldexp(unit_step(selection), level) * selection->decay_rate < UNSTABLE) {
        selection->is_pressed = true;
        selection->level = level;
    }
    return !failed(failure);
}

static double step_end(const StepSelection *selection, const Problem *problem, double t) {
    const double length = ldexp(unit_step(selection), selection->level);
    const double end = selection->anchor + length * (floor((t - selection->anchor) / length + SAME_TIME) + 1);
    double stop = selection->end_time;
    for (int i = problem->switch_count - 1; i >= 0 && problem->switch_times[i] > t + SAME_TIME * length; i--) {
        stop = fmin(stop, problem->switch_times[i]);
    }
    return stop > t && stop < end + SAME_TIME * length ? stop : end;
}

/* A step longer than τ could pass over a brief stimulus that the plain scheme meets. It is safe when the sources at a
 * fixed state are the same at every time that the plain scheme looks at them. */
static bool sources_are_steady(const StepSelection *selection, Stepper *stepper, const Curve *curve) {
    const Enriched *enriched = stepper->enriched;
    const double unit = unit_step(selection);
    const int count = (int)lround((curve->end - curve->start) / unit);
    bool is_frozen = !enriched->problem->has_exact || count < 2;
    for (int i = 1; i < count && is_frozen; i++) {
        is_frozen = problem_is_same_at(enriched->problem, curve->start + SAME_TIME * unit, curve->start + i * unit);
    }
    if (is_frozen) {
        return true;
    }
    double *first = stepper->stages[0], *later = stepper->stages[1];
    enriched_sources(enriched, curve->start + SAME_TIME * unit, curve->first, first);
    for (int i = 1; i < count; i++) {
        enriched_sources(enriched, curve->start + i * unit, curve->first, later);
        for (int j = 0; j < enriched->size; j++) {
            if (first[j] != later[j]) {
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
 * it changes. Each further order gains that error's ratio to the increment again. To that come an even share of
 * `error`, and rounding. What the iterative solves leave is no reason for a step below τ: no step would cure it. */
static LocalErrors local_errors(const StepSelection *selection, const Stepper *stepper, const Curve *curve,
                                double error) {
    const double length = curve->end - curve->start;
    const Magnitudes step = stepper_magnitudes(stepper);
    const double noise = selection->level <= 0 ? TIGHTEST_SOLVE * step.increment : 0;
    const double euler = fmin(selection->tau / length * step.bend, step.increment);
    const double plain = euler > 0 ? euler * pow(euler / step.increment, selection->order - 1) : euler;
    const double allowed = plain + error * length / selection->end_time + 1e-11 * selection->size + noise / SHARE;
    return (LocalErrors){step.error, allowed, step.increment};
}

/* The excess of a step's error over what is allowed grows as the square of its length. */
static void lengthen(StepSelection *selection, double t, double excess) {
    const double position = (t - selection->anchor) / ldexp(unit_step(selection), selection->level + 1);
    if (excess < 0.2 && selection->level < LONGEST_LEVEL && position > 0.5 &&
        fabs(position - round(position)) < SAME_TIME) {
        selection->level++;
    }
}

static void shorten(StepSelection *selection, double length, double excess) {
    const double wanted = log2(length / unit_step(selection)) - (isfinite(excess) ? fmin(log2(excess) / 2, 4) : 2);
    selection->level = (int)fmax(fmin(floor(wanted), selection->level - 1), SHORTEST_LEVEL);
}

/* Explicit states cost a third less, and serve a small model until its shortest step is unstable. */
static bool is_too_stiff(const HighOrderMarch *march, Failure *failure) {
    const Curve *curve = &march->curve;
    return (curve->end - curve->start) * stepper_decay_rate(march->stepper, curve->start, curve->first, failure) >
           UNSTABLE;
}

bool highorder_advance(HighOrderMarch *march, double error, Failure *failure) {
    StepSelection *selection = &march->selection;
    Stepper *stepper = march->stepper;
    Curve *curve = &march->curve;
    curve_continue(curve, curve->end);
    const double slack = ldexp(1, 2 * selection->coarsening);
    double tolerance = fmin(fmax(SOLVE_SHARE * selection->ratio, TIGHTEST_SOLVE), LOOSEST_SOLVE);
    for (;;) {
        curve->end = step_end(selection, stepper->enriched->problem, curve->start);
        if (!sources_are_steady(selection, stepper, curve)) {
            selection->level = 0;
            continue;
        }
        const double length = curve->end - curve->start;
        selection->manner.tolerance = slack * tolerance;
        Failure attempt = {0};
        const LocalErrors errors = stepper_step(stepper, QUADRATIC, curve, selection->manner, &attempt)
                                       ? local_errors(selection, stepper, curve, error)
                                       : (LocalErrors){NAN, NAN, NAN};
        if (failed(&attempt) && attempt.kind != FAILURE_COMPUTE) {
            return FAIL(failure, attempt.kind, "%s", attempt.message);
        }
        const double excess = !isfinite(errors.run + errors.increment) ? NAN
                              : errors.own == 0                        ? 0
                                                                       : errors.own / (slack * SHARE * errors.run);

        const bool is_shortest = selection->level == SHORTEST_LEVEL;
        if (is_shortest && !(excess <= 1) && !selection->manner.is_stiff && is_too_stiff(march, failure)) {
            selection->manner.is_stiff = true;
            continue;
        }
        if (excess <= (selection->is_pressed ? PRESSED : 1) ||
            (is_shortest && isfinite(excess) && selection->forced < MOST_FORCED)) {
            selection->forced = excess <= 1 ? 0 : selection->forced + 1;
            selection->steps++;
            selection->taken_level = selection->level;
            selection->is_pressed = false;
            selection->size += errors.increment;
            selection->ratio = errors.increment > 0 ? errors.run / errors.increment : 0;
            lengthen(selection, curve->end, excess);
            return true;
        }
        if (is_shortest) {
            return FAIL(failure, FAILURE_COMPUTE, "no step is short enough at t = %g", curve->start);
        }
        selection->is_pressed = false;
        shorten(selection, length, excess);
        tolerance = fmax(tolerance / 4, TIGHTEST_SOLVE); /* in case the solves were to blame */
    }
}

bool highorder_repeat(HighOrderMarch *march, double t, Failure *failure) {
    double missed = 0;
    bool ok = highorder_start(march, &missed, failure);
    const double end_time = march->selection.end_time;
    march->selection.end_time = t;
    while (ok && march->curve.end < t) {
        ok = highorder_advance(march, 0, failure);
    }
    march->selection.end_time = end_time;
    return ok;
}
