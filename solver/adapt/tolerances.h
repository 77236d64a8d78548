/* The cheapest tolerances for a wanted error, from what a pass measured. */
#pragma once

#include "solver/adapt/profile.h"
#include "solver/transport/transport.h"

/* error² = s² + t² + 2 · alignment · s t, where s = space · (Σ τ η²)^½ and t = time · (Σ τ ϑ²)^½. */
typedef struct {
    double space, time;
    double alignment;
} ErrorModel;

/* What one pass used and gave. */
typedef struct {
    Tolerances tolerances;
    Profile profile;
    PassEffort effort;
    double error;
} PassOutcome;

/* Without a usable split, the error is put down to space and time equally. */
ErrorModel error_model_fit(const PassOutcome *outcome, double error, const ErrorSplit *split);

typedef struct {
    Tolerances tolerances;
    PassEffort effort; /* forecast */
    double error;      /* forecast; below the aim when even the starting mesh and the longest step give less */
} TolerancePlan;

TolerancePlan tolerances_plan(const PassOutcome *outcome, const ErrorModel *model, int dimension, double max_tau,
                              double aim);
