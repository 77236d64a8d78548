/* How accurately each Newton iteration needs its linear solve and its Jacobian. Newton's own error leaves a residual of
 * about curvature × residual²; the linear solver and an old Jacobian may each add a twentieth of that, so the
 * iteration stays quadratic. All residuals are the scaled ones of system.h. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    bool is_inexact; /* otherwise every system is solved to rounding, with its own Jacobian */
    double enough;   /* a residual whose update meets the tolerance */
    double curvature;
    double first_residual; /* of the latest step */
    double next_residual;  /* expected */
    double staleness;      /* the residuals removed since the Jacobian was assembled */
} Forcing;

static inline double forcing_target(const Forcing *forcing, double residual) {
    const double wanted = forcing->is_inexact ? fmax(forcing->enough, 0.05 * forcing->curvature * residual * residual)
                                              : 1e-17 * forcing->first_residual;
    /* Even the last update, which only shows convergence, is computed to its first digit. */
    return fmax(1e-14 * residual, fmin(wanted, 0.2 * residual));
}

static inline bool forcing_keeps_jacobian(const Forcing *forcing) {
    const double added = 2 * forcing->curvature * forcing->staleness * forcing->next_residual;
    return forcing->is_inexact && forcing->curvature > 0 && added <= forcing_target(forcing, forcing->next_residual);
}

/* Takes in the residual before iteration `index`, counted from 0, and gives the target of its solve. */
static inline double forcing_advance(Forcing *forcing, int index, double residual) {
    if (index == 0) {
        forcing->first_residual = residual;
    } else if (index == 1 && forcing->first_residual > 1e-100) {
        forcing->curvature = residual / (forcing->first_residual * forcing->first_residual);
    }
    const bool is_unknown = forcing->is_inexact && forcing->curvature == 0;
    const double target = fmax(forcing_target(forcing, residual), is_unknown ? 1e-6 * residual : 0);
    forcing->next_residual = fmax(target, forcing->curvature * residual * residual);
    forcing->staleness += residual;
    return target;
}
