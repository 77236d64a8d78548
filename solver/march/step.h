/* One step of a computed solution. Estimators, error norms and output read steps, whatever made them. */
#pragma once

#include "solver/indicators/indicators.h"
#include "solver/march/newton.h"

typedef enum { PHASE_SETUP, PHASE_ASSEMBLY, PHASE_LINEAR_SOLVE, PHASE_INDICATORS, PHASE_COUNT } Phase;

static inline const char *phase_name(Phase phase) {
    return (const char *const[PHASE_COUNT]){"setup", "assembly", "linear_solve", "indicators"}[phase];
}

/* What is recorded of states that a step does not hold. */
typedef struct {
    double square; /* of their L2 norm */
    double lowest, highest;
} StateSummary;

/* The solution is linear in time from `previous` at t − tau to `current` at t. Both are exactly P1 functions of
 * `space`: when the mesh changes, its mesh refines both of theirs. All pointers hold until the next step, so a reader
 * that keeps work for a mesh retains the mesh and compares addresses.
 * Step 0 is the initial state: tau is 0, previous is current, and any indicators and history are zero. */
typedef struct {
    int index;
    double t;
    double tau;
    bool is_last;
    int solved_nodes; /* of the mesh that the step was solved on */
    const Space *space;
    bool lacks_states;            /* only u is known */
    const StateSummary *summary;  /* then, on some steps; otherwise NULL */
    const double *previous;       /* [node][step_fields] */
    const double *current;        /* [node][step_fields] */
    double initial_error;         /* ‖u0 − u_h⁰‖² + ‖w0 − w_h⁰‖² */
    const Indicators *indicators; /* NULL in every step of a trajectory that has none */
    const NewtonHistory *newton;  /* likewise */
    int linear_iterations;
    double seconds[PHASE_COUNT]; /* spent on this step */
} Step;

static inline int step_fields(const Step *step) {
    return step->lacks_states ? 1 : step->space->problem->fields;
}
