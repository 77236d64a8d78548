/* Extrapolates the increments of equal steps, as a first guess for the linear solver. With ∇ the backward difference,
 * dⁿ⁺¹ ≈ Σ_{k < order} ∇ᵏ dⁿ, and ∇ᵏ dⁿ is what order k missed in step n, which chooses the order. */
#pragma once

#include "solver/algebra/vector.h"
#include "solver/base/archive.h"
#include "solver/base/simd.h"

enum { MAX_PREDICTOR_LEVELS = 10 };

typedef struct Predictor Predictor;

/* For one share: moves the table on by a step, forms the guess, and sets squares[level][share]. */
typedef void PredictorKernel(const Predictor *predictor, const double *increment, int share, double squares[][SHARES]);
SIMD_DECLARE(PredictorKernel, predictor_advance);

/* Start it zeroed but for the size. Its arrays are padded to whole vectors. */
struct Predictor {
    PredictorKernel *advance;
    int size;
    int levels; /* how many differences are known; 0 when there is no guess */
    int order;
    double *guess;                             /* [size], owned */
    double *differences[MAX_PREDICTOR_LEVELS]; /* [size] each, owned, made when first needed */
};

void predictor_release(Predictor *predictor);

/* For a step `ratio` times as long as the last. With a ratio of 0 it forgets everything. */
void predictor_rescale(Predictor *predictor, double ratio);

bool predictor_learn(Predictor *predictor, const double *increment, Failure *failure);
bool predictor_persist(Predictor *predictor, Archive *archive, Failure *failure);
