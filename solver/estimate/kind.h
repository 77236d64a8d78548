/* What an estimator's file provides. estimator.c lists the kinds. */
#pragma once

#include "solver/estimate/estimator.h"

typedef struct EstimatorState EstimatorState; /* each kind defines its own */

/* A step's contribution to a local estimator, whose estimate² is the initial error² plus Σ τ · square. */
typedef struct {
    double square;
    double *cells; /* [cell_count] zeroed, to receive the squares in space; NULL when they are not wanted */
} StepSquares;

/* A kind has either `local` or `observe`. The other functions may be NULL in a kind without a state. */
struct EstimatorKind {
    const char *name;
    EstimatorState *(*create)(const EstimatorSetup *setup, Failure *failure);
    void (*destroy)(EstimatorState *state);
    /* Takes every step after step 0. Its state may only cache work for a mesh: it is not saved. */
    bool (*local)(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure);
    /* Takes every step, sets the estimate, and fills `cells` as in StepSquares. */
    bool (*observe)(EstimatorState *state, const Step *step, Estimate *estimate, double *cells, Failure *failure);
    bool (*persist)(EstimatorState *state, const Step *step, Archive *archive, Failure *failure);
};

/* The cell on a face's second side; on the boundary, its only cell. */
static inline int face_other_cell(const IndicatorFace *face) {
    return face->cells[face->cells[1] >= 0];
}

/* Gives half of a face's square to each side. */
static inline void face_share(const IndicatorFace *face, double square, double *cells) {
    cells[face->cells[0]] += square / 2;
    cells[face_other_cell(face)] += square / 2;
}

/* What an estimator of u's error in space takes over from `newton`: eta_ode² + ϑ² + γ². */
static inline void add_other_indicators(const Step *step, StepSquares *squares) {
    const Indicators *indicators = step->indicators;
    squares->square += indicators->eta_ode_squared + indicators->theta_squared + indicators->gamma_squared;
    for (int cell = 0; squares->cells != NULL && cell < step->space->mesh->cell_count; cell++) {
        squares->cells[cell] += indicators->odes[cell];
    }
}
