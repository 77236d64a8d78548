/* How accurately each Newton iteration needs its linear solve. Newton's own error leaves a next update of about
 * curvature × update². The solver may add a fraction of that, so the iteration stays quadratic. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    bool is_inexact;     /* otherwise every system is solved to rounding */
    double enough;       /* a residual whose update meets the tolerance */
    double first_update; /* the latest one's norm */
    double last_update;
    double curvature;  /* 0 until a step has shown it */
    double guess_miss; /* the residual of the guess at this step's first update */
} Forcing;

/* The norm that the first or the second update is expected to have. */
static inline double forcing_expected(const Forcing *forcing, int index) {
    return forcing->first_update * (index == 0 ? 1 : forcing->curvature * forcing->first_update);
}

/* The extrapolated increment helps the second iteration only if it is nearer than the first iterate. */
static inline bool forcing_wants_guess(const Forcing *forcing, int index) {
    return index == 0 || (index == 1 && forcing->is_inexact && forcing->guess_miss < 3 * forcing_expected(forcing, 1));
}

/* For iteration `index`, counted from 0, whose linear system has this residual at its guess, or at zero. */
static inline double forcing_target(const Forcing *forcing, int index, bool has_guess, double residual) {
    const double size = has_guess ? fmax(1e-3 * residual, forcing_expected(forcing, index)) : residual;
    const double fraction = index == 0 && has_guess ? 0.25 : 0.05; /* a residual overstates its update */
    const double quadratic = forcing->curvature > 0 ? fraction * forcing->curvature * size * size : 1e-6 * size;
    const double wanted = forcing->is_inexact ? fmax(forcing->enough, quadratic)
                          : index > 0         ? 1e-16 * forcing->first_update
                                              : 0;
    /* The first update gets three digits, and even one that only shows convergence gets a cycle. */
    const double loosest = (index == 0 ? 1e-3 : size <= forcing->enough ? 0.6 : 0.2) * size;
    return fmax(fmax(1e-14 * size, fmin(wanted, loosest)), 1e-140); /* below that, squares underflow */
}

/* The next iteration checks an inexact solve, so it needs no check of its own, unless Newton is proving slow.
 * Far from a root, what earlier checks showed of the preconditioner need not hold. */
static inline bool forcing_may_trust(const Forcing *forcing, int index, double residual) {
    const bool contracts = index == 0 || residual < fmax(0.1 * forcing->last_update, 1e3 * forcing->enough);
    return forcing->is_inexact && index < 4 && contracts;
}

/* About the share by which an update of this norm changes the Jacobian. */
static inline double forcing_nonlinearity(const Forcing *forcing, double update) {
    return forcing->curvature > 0 ? 2 * forcing->curvature * update : INFINITY;
}

static inline void forcing_learn(Forcing *forcing, int index, double residual, double update) {
    forcing->last_update = update;
    if (index == 0) {
        forcing->first_update = update;
        forcing->guess_miss = residual;
    } else if (index == 1 && forcing->first_update > 1e-100) {
        forcing->curvature = update / (forcing->first_update * forcing->first_update);
    }
}
