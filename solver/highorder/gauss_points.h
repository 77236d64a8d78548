/* The quadrature points of a mesh. The states obey an ODE at each point, so they are kept there and nowhere else: that
 * needs no mass matrix, and lets them jump between regions.
 * Cells come in blocks of LANES with one material. States are laid out as [block][state][point][lane]. */
#pragma once

#include "solver/algebra/colouring.h"
#include "solver/base/simd.h"
#include "solver/element/quadratic.h"
#include "solver/mesh/quadrature.h"

enum { MAX_GAUSS_POINTS = 27 }; /* in a cell */

/* A block that is not full repeats a cell with measure 0. */
typedef struct {
    const Reaction *reaction;
    double measures[LANES];
} GaussBlock;

typedef struct {
    const Quadratic *space;
    int states;
    int points; /* in a cell */
    int block_count;
    int size;            /* of an array of states */
    Quadrature *rule;    /* owned */
    GaussBlock *blocks;  /* [block_count], owned */
    int *slots;          /* [cell_count] block · LANES + lane, owned */
    int *unknowns;       /* [block_count][per_cell][LANES], owned */
    Colouring colouring; /* of the shares of the blocks, by their unknowns */
    double basis[MAX_GAUSS_POINTS][MAX_QUADRATIC];
    double fit[MAX_QUADRATIC][MAX_GAUSS_POINTS]; /* from values at the points to the nearest quadratic on the cell */
} GaussPoints;

/* In each cell of a mesh with this many. */
int gauss_point_count(const Problem *problem, long cells);

/* The space and the problem must outlive them. */
GaussPoints *gauss_create(const Quadratic *space, const Problem *problem, Failure *failure);
void gauss_destroy(GaussPoints *gauss);

/* [LANES] */
static inline int *gauss_unknowns(const GaussPoints *gauss, int block, int i) {
    return gauss->unknowns + ((long)block * gauss->space->per_cell + i) * LANES;
}

/* Where a state's value at a cell's first point lies; the other points follow at a stride of LANES. */
static inline int gauss_index(const GaussPoints *gauss, int cell, int state) {
    const int slot = gauss->slots[cell];
    return ((slot / LANES) * gauss->states + state) * gauss->points * LANES + slot % LANES;
}

/* A state anywhere in a cell, from the quadratic that fits its values. */
double gauss_value(const GaussPoints *gauss, const double *states, int cell, int state, const double *barycentric);

/* Gives the lanes that only fill a block up the states of its first cell, so that the model is defined there. */
void gauss_fill_spare_lanes(const GaussPoints *gauss, double *states);
