/* One step of ROS34PW2 (Rang and Angermann, 2005), a stiffly accurate W-method: it has order 3 with any matrix in place
 * of the Jacobian. For u ours is the diffusion alone, so all four stages solve with mass + γ H stiffness, and the
 * reaction, with all its nonlinear terms, is only evaluated. Stiff states add their StateRows, which need no solve. */
#pragma once

#include "solver/highorder/curve.h"
#include "solver/highorder/cuts.h"
#include "solver/highorder/systems.h"

enum { STAGES = 4 };

/* In the form without products of the Jacobian: with y_i = first + Σ a_ij k_j and the step's length H,
 *     (mass + γ H stiffness) k_i = γ H (sources(t + times_i H, y_i) − stiffness y_i) + γ mass Σ c_ij k_j. */
typedef struct {
    double gamma;
    double times[STAGES];
    double a[STAGES][STAGES], c[STAGES][STAGES];
    double increment[STAGES]; /* last − first = Σ increment_i k_i */
    double error[STAGES];     /* likewise, that less the embedded method's of order 2 */
    double bend[STAGES];      /* likewise, the curve's bend */
} Tableau;

extern const Tableau ROS34PW2;

/* Everything is owned. */
typedef struct {
    Enriched *enriched;
    Systems *systems;
    Cuts cuts;
    double *stages[STAGES];      /* the last is of u alone; the others are free for the caller between steps */
    double *point, *work;        /* of u alone */
    StateRows rows;              /* made on first use */
    double weights[MAX_STATES];  /* that make each state's square comparable with u's */
    double state_squares[MODES]; /* of the latest step's Ending */
} Stepper;

/* On the mesh of a P1 space, which it does not keep. */
Stepper *stepper_create(const Space *linear, Failure *failure);
void stepper_destroy(Stepper *stepper);

/* A plain value. */
typedef struct {
    double tolerance; /* of the solves, relative */
    bool is_stiff;    /* the states are implicit */
} StepManner;

/* Fills a curve's `last` and `bend` from its `first`, within the space of this degree. What they held, from the step
 * before, guides the solves. */
bool stepper_step(Stepper *stepper, Degree degree, const Curve *curve, StepManner manner, Failure *failure);

/* The largest ∂g_j/∂w_j at one vector. Overwrites the free vectors. */
double stepper_decay_rate(Stepper *stepper, double t, const double *vector, Failure *failure);

/* Saves or restores what decides the bits of later steps. */
bool stepper_persist(Stepper *stepper, Archive *archive, Failure *failure);

typedef struct {
    double increment, error, bend;
} Magnitudes;

/* Of the P2 step just made, in a norm that is within a small factor of L2's and needs no matrix. */
Magnitudes stepper_magnitudes(const Stepper *stepper);
