/* The intersection of the reference's mesh with a run's: on each piece, P1 functions of both are affine. */
#pragma once

#include "reference/common/step_norms.h"
#include "reference/fine/clip.h"
#include "solver/algebra/vector.h"

typedef enum { SIDE_FINE, SIDE_RUN, SIDES } OverlapSide;

typedef struct {
    int cells[SIDES];
    Region region; /* with the first node of the fine cell as the origin */
} Piece;

typedef struct {
    int count, capacity;
    Piece *pieces; /* [count], owned */
} PieceList;

typedef struct {
    Mesh *meshes[SIDES];             /* retained */
    CellGeometry *geometries[SIDES]; /* [cell_count], owned */
    double smallest[SIDES];          /* cell diameters */
    PieceList lists[SHARES];         /* for each share of the fine cells */
    double measure;                  /* of all pieces */
} Overlap;

/* Fails unless the meshes cover the same domain. Either may be the finer one, here or there. */
Overlap *overlap_create(Mesh *fine, Mesh *run, Failure *failure);
void overlap_destroy(Overlap *overlap);

/* A function on a piece. */
typedef struct {
    double value; /* at the centroid */
    Point gradient;
} Affine;

/* The hat function of one corner of the piece's cell. */
Affine overlap_hat(const Overlap *overlap, const Piece *piece, OverlapSide side, int corner);

static inline double piece_product(const Piece *piece, Affine a, Affine b) {
    return piece->region.measure * a.value * b.value + region_covariance(&piece->region, a.gradient, b.gradient);
}

/* A stretch of a P1 function that is linear in time: it goes from start + from·change to start + (from +
 * length)·change. */
typedef struct {
    const double *start, *change; /* [node_count] */
    double from, length;
} Stretch;

typedef struct {
    LinearNorm value, gradient;
} DifferenceNorms;

/* The norms of fine − run, which is formed before it is squared and so suffers no cancellation. */
DifferenceNorms overlap_difference(const Overlap *overlap, const Stretch stretches[SIDES]);

/* Adds to each of the run's cells the squared L2 or H1 norm of fine − run at the start of the stretches. */
void overlap_add_cell_errors(const Overlap *overlap, const Stretch stretches[SIDES], bool with_gradient, double *cells);
