/* The inside of a Transport. transport.c advances the estimate, split.c its parts, checks.c the marches that it is
 * compared with, and report.c reads them all. */
#pragma once

#include "solver/element/unseen.h"
#include "solver/march/companion.h"
#include "solver/transport/saturation.h"
#include "solver/transport/transport.h"
#include "solver/transport/workspace.h"

/* The estimate is trusted when it should be within this of the true error. */
#define TRUSTED_DOUBT 0.05

/* Sums over the run; a plain value. */
typedef struct {
    ErrorSquares whole, space, time, linearisation;
    double state_squares[MAX_FIELDS]; /* the largest of each state's error */
    double field_sizes[MAX_FIELDS];   /* the largest squared L2 norm of each of the run's fields */
    double negligible_gamma;          /* Σ τ γ² of the steps before Newton's error was worth following */
    double initial_missed;            /* the error² that comes of the initial data that P2 cannot hold */
    bool has_split, is_split_stiff;   /* it is wanted, and its marches have not failed */
    bool has_changed;                 /* the mesh or τ, so that no march can be repeated */
    bool is_lost;                     /* the march could not go on */
    double t;                         /* how far it came */
} Tally;

/* Everything is owned, and what is not needed is zero. */
typedef struct {
    Curve semi;           /* the run's discretisation in space, nearly exact in time */
    Curve converged;      /* the run with Newton converged, less u_h */
    Companion *companion; /* makes `converged` for the paper's scheme, and `semi` for any other */
} Split;

/* How far the error that a second march sees is from the estimate; a plain value. */
typedef struct {
    ErrorSquares squares; /* of that march − u_h */
    ErrorSquares excess;  /* over the estimate's squares, at the end of the latest window */
    double gap;           /* Σ |change of the excess| over the windows and the five norms, so that nothing cancels */
    double inherited;     /* the gap when this march began */
    bool is_lost;
} Comparison;

typedef struct {
    HighOrderMarch march;
    Comparison found;
} Check;

typedef enum { REFINED_NOT_YET, REFINED_RUNNING, REFINED_NEVER } RefinedState;

/* The run's mesh, refined. Everything is owned. */
typedef struct {
    Workspace work;
    Location *origins; /* [node_count] in the run's mesh */
    Unseen left;       /* what is too narrow even for it */
    Locator *locator;
    double *nodal; /* the run's values */
} Refined;

/* A plain value. */
typedef struct {
    RefinedState refined;
    unsigned graded_roles; /* the data towards which the refined mesh is graded */
    Whereabouts rough;     /* the first of those */
    Whereabouts blind;     /* data that no march sees; or empty */
    bool is_refined_due;
    int windows;
    Saturation integral; /* over time */
    double sampled_time;
    long sampled_steps;
    double lowest, highest; /* of u, over the samples */
} CheckTally;

typedef struct {
    Check in_time;  /* with steps twice as long */
    Check in_space; /* on the refined mesh */
    Refined refined;
    CheckTally tally;
} Checks;

struct Transport {
    const Problem *problem;
    MarchSettings settings;
    bool is_trial;
    Workspace work;
    HighOrderMarch best; /* u_h + e */
    Split split;
    Checks checks;
    Tally tally;
};

/* The L2 norm of the error so far, of which each march may commit a small share. */
static inline double tally_l2_error(const Tally *tally) {
    return sqrt(tally->whole.u_linf_l2 + tally->whole.w_linf_l2);
}

/* A failure of the computation becomes a flag; any other is passed on. */
static inline bool failure_absorb(const Failure *attempt, bool *is_lost, Failure *failure) {
    *is_lost |= failed(attempt);
    return !failed(attempt) || attempt->kind == FAILURE_COMPUTE || FAIL(failure, attempt->kind, "%s", attempt->message);
}

/* split.c. Without a split these do nothing. */
bool split_start(Transport *transport, Failure *failure);
void split_release(Split *split);
bool split_follow_run(Transport *transport, const Step *step, Failure *failure);
bool split_follow_best(Transport *transport, Failure *failure);
/* After `semi` has been moved to a new mesh. */
bool split_confine(Transport *transport, Failure *failure);
/* Gives `semi` the correction that the best march has had, which was `old`. */
bool split_correct(Transport *transport, const Curve *old, Failure *failure);
bool split_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure);

/* checks.c */
bool checks_start(Transport *transport, const Step *step, Failure *failure);
void checks_release(Checks *checks);
bool checks_change_mesh(Transport *transport, const Step *step, Failure *failure);
void checks_set_tau(Transport *transport, double tau);
/* After the estimate has taken the step. It may replace the best march by one with shorter steps. */
bool checks_follow(Transport *transport, const Step *step, Failure *failure);
bool checks_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure);

/* refined.c. On failure too, refined_release frees what it holds. */
bool refined_prepare(Refined *refined, const Space *run, unsigned graded_roles, double t, const double *nodal,
                     Failure *failure);
void refined_release(Refined *refined);
void refined_continue(Refined *refined, const Step *step);

/* doubt.c. Doubts are relative to the estimate, and include their factors of safety. */
typedef struct {
    double time, space, initial;
    double recent_time; /* since the steps were last shortened */
} Doubts;

Doubts doubts_of(const Transport *transport);
double comparison_gap(const Comparison *found, const ErrorSquares *whole);

static inline ErrorSquares error_excess(const ErrorSquares *a, const ErrorSquares *b) {
    return (ErrorSquares){a->u_l2h1 - b->u_l2h1, a->u_linf_l2 - b->u_linf_l2, a->ut_l2_dual - b->ut_l2_dual,
                          a->w_linf_l2 - b->w_linf_l2, a->wt_l2l2 - b->wt_l2l2};
}

/* The gap of the refined march that stands for the doubt which the samples give. */
double sampled_gap(const Transport *transport);
