/* The jumps of the conormal derivative. On a face, ‖[M∇u·ν]‖² is a quadratic form in the differences of u between the
 * nodes of its two cells. It is factorised once into a sum of squares: one, unless M both varies and jumps there. */
#pragma once

#include "solver/element/face.h"
#include "solver/estimate/indicators.h"

typedef struct {
    int face;
    double weights[MAX_CORNERS];
} ExtraSquare;

/* All arrays are owned. */
typedef struct {
    const Space *space;
    Quadrature *rule;
    int count;
    Face *faces;     /* [count] */
    double *jumps;   /* [count] */
    int *nodes;      /* [count][dimension + 2]: the face's, then each side's opposite node */
    double *weights; /* [count][dimension + 1] of u at the other nodes less u at the first */
    int extra_count, extra_capacity;
    ExtraSquare *extras;
} FaceTerms;

/* `terms` starts zeroed. diameters: [cell_count]. */
bool face_terms_build(FaceTerms *terms, const Space *space, const double *diameters, Failure *failure);
void face_terms_release(FaceTerms *terms);

typedef struct {
    double by_face;        /* Σ h_E ‖[M∇u·ν]‖² */
    double by_larger_cell; /* the same with the larger h_K */
} FaceSums;

/* Fills `jumps`. */
FaceSums face_terms_compute(const FaceTerms *terms, const double *diameters, double t, const double *values);
