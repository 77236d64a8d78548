/* The jumps of the conormal derivative. On a face, ‖[M∇u·ν]‖² is a quadratic form in the differences of u between the
 * nodes of its two cells. It is factorised once into a sum of squares: one, unless M both varies and jumps there. */
#pragma once

#include "solver/element/blocks.h"
#include "solver/element/face.h"
#include "solver/indicators/indicators.h"

typedef struct {
    int face;
    double weights[MAX_CORNERS];
} ExtraSquare;

typedef struct {
    double by_face;        /* Σ h_E ‖[M∇u·ν]‖² */
    double by_larger_cell; /* the same with the larger h_K */
} FaceSums;

/* A group's factors: h_E, the larger h_K, and dimension + 1 weights of u at the other nodes less u at the first. */
enum { FACE_DIAMETERS, FACE_LARGER_CELLS, FACE_WEIGHTS };

typedef struct FaceTerms FaceTerms;

/* For one share of the groups: sets `jumps` to each face's first square, and gives their sums. */
typedef FaceSums FaceKernel(const FaceTerms *terms, int share, const double *values);
SIMD_DECLARE(FaceKernel, face_squares);

/* The faces are in groups of LANES, one face per lane. All arrays are owned. */
struct FaceTerms {
    const Space *space;
    FaceKernel *kernel;
    Quadrature *rule;
    int count, group_count;
    int first_pointwise;  /* from this face on, a flux is prescribed or cells branch, and the weights are zero */
    IndicatorFace *faces; /* [count] */
    double *jumps;        /* [group_count × LANES] */
    int *nodes;           /* [group_count][dimension + 2][LANES]: the face's, then each side's opposite node */
    int *runs;            /* [group_count][dimension + 2] the run_start of those */
    int *patterns;        /* [group_count] where its factors begin; groups that are equal but for rounding share them */
    int factor_count, factor_capacity;
    Lanes *factors;
    int extra_count, extra_capacity;
    ExtraSquare *extras;
};

/* `terms` starts zeroed. diameters: [cell_count]. */
bool face_terms_build(FaceTerms *terms, const Space *space, const double *diameters, Failure *failure);
void face_terms_release(FaceTerms *terms);

/* Fills `jumps`. */
FaceSums face_terms_compute(const FaceTerms *terms, double t, const double *values);
