/* The lengths of the steps. The time to the next landing (an output time, a stimulus's edge or the end) is divided
 * evenly, so no sliver is left. A new length costs the solvers a new preconditioner, so it changes seldom. */
#pragma once

#include "solver/adapt/adaptive.h"

typedef struct {
    double t;
    bool is_edge; /* of a stimulus: it stands for any output time within rounding of it */
} Landing;

/* Ascending, distinct, and ending with the end time. Release with free(). */
Landing *landings_create(const AdaptSettings *settings, const Problem *problem, Failure *failure);

/* It holds no pointers; each call takes the same landings. */
typedef struct {
    double end_time, min_tau, max_tau;
    double wanted; /* the length that the indicators ask for */
    double drift;  /* Σ log2²(ideal / wanted) over the steps since it changed */
    int landing;   /* the next */
    double anchor; /* `count` steps of length `tau` lead from here to the landing, and `taken` of them are made */
    double tau;
    int count, taken;
    bool was_limited; /* by min_tau */
} StepSchedule;

typedef struct {
    double t; /* at the end */
    double tau;
    bool is_last;
} StepSpan;

StepSchedule schedule_start(const Landing *landings, double end_time, double tau, double min_tau, double max_tau);

StepSpan schedule_span(const StepSchedule *schedule, const Landing *landings);

/* After a rejection. False when no shorter step is allowed. */
bool schedule_shorten(StepSchedule *schedule, const Landing *landings, double ideal);

/* After an accepted step that was not the last. */
void schedule_advance(StepSchedule *schedule, const Landing *landings, double ideal);
