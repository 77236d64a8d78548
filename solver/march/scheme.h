/* A scheme takes nodal values one step ahead, with matrices of its own. scheme.c lists the schemes. */
#pragma once

#include "solver/base/archive.h"
#include "solver/march/step.h"

typedef enum { SCHEME_NEWTON, SCHEME_GODUNOV, SCHEME_STRANG, SCHEME_COUNT } SchemeId;

/* Of the scheme's equations. Norms always have the consistent one, which is the space's. */
typedef enum { MASS_CONSISTENT, MASS_LUMPED } Mass;

static inline const char *mass_name(Mass mass) {
    return mass == MASS_LUMPED ? "lumped" : "consistent";
}

typedef struct {
    double end_time;
    double tau;
    NewtonSettings newton;
    bool skips_indicators; /* for a solution that is only measured against */
    int trace_count;
    const double *trace_times; /* [trace_count], not owned: the first step that ends at or after each is traced */
    SchemeId scheme;
    Mass mass;
    bool hides_states; /* a split scheme keeps them to itself, and its nodal values are u alone */
} MarchSettings;

typedef struct {
    double t; /* at the end of the step */
    double tau;
    const double *previous; /* nodal values at t − tau */
    bool wants_indicators;
    bool wants_summary;  /* of hidden states */
    bool refuses_cycles; /* fail where Newton cycles: the caller has a shorter step to try */
    bool traced;         /* solve every linear system to rounding, and record γ and the error of every iterate */
} StepTask;

/* Its arrays belong to the stepper and hold until its next step. */
typedef struct {
    const double *current;
    const double *update; /* Newton's last */
    NewtonHistory history;
    Indicators indicators; /* zero unless wanted */
    StateSummary states;   /* likewise */
    int linear_iterations;
    double seconds[PHASE_COUNT];
} StepResult;

typedef struct SchemeState SchemeState; /* each scheme defines its own */

typedef struct {
    const char *name;
    int order;           /* of its error in τ */
    bool has_indicators; /* it is the paper's Galerkin scheme, so η, ϑ, γ and Newton's history exist */
    SchemeState *(*create)(const Space *space, const MarchSettings *settings, Failure *failure);
    void (*destroy)(SchemeState *state);
    /* Sets the initial nodal values, and what of `result` they have. NULL for their L2 projection. */
    void (*start)(SchemeState *state, double *values, StepResult *result);
    bool (*step)(SchemeState *state, const StepTask *task, StepResult *result, Failure *failure);
    bool (*persist)(SchemeState *state, Archive *archive, Failure *failure);
} Scheme;

const Scheme *scheme_of(SchemeId id);

/* A scheme at work on one space, which must outlive it. */
typedef struct {
    const Scheme *scheme;
    SchemeState *state; /* NULL until it is created */
} TimeStepper;

bool scheme_create(TimeStepper *stepper, const Space *space, const MarchSettings *settings, Failure *failure);
void scheme_destroy(TimeStepper stepper);

/* Steps may come in any order and with any tau; consecutive equal steps are cheaper. */
bool scheme_step(TimeStepper stepper, const StepTask *task, StepResult *result, Failure *failure);

/* Saves or restores what the scheme carries from step to step. */
bool scheme_persist(TimeStepper stepper, Archive *archive, Failure *failure);
