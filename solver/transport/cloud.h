/* The quadrature points of a mesh. The states obey an ODE at each point, so they are kept there and nowhere else: that
 * needs no mass matrix, and lets them jump between regions.
 * Cells come in blocks of LANES with one material. States are laid out as [block][state][point][lane]. */
#pragma once

#include "solver/algebra/colouring.h"
#include "solver/base/simd.h"
#include "solver/mesh/quadrature.h"
#include "solver/transport/quadratic.h"

enum { MAX_CLOUD_POINTS = 27 }; /* in a cell */

/* A block that is not full repeats a cell with measure 0. */
typedef struct {
    const Reaction *reaction;
    double measures[LANES];
} CloudBlock;

typedef struct {
    const Quadratic *space;
    int states;
    int points; /* in a cell */
    int block_count;
    int size;            /* of an array of states */
    Quadrature *rule;    /* owned */
    CloudBlock *blocks;  /* [block_count], owned */
    int *slots;          /* [cell_count] block · LANES + lane, owned */
    int *unknowns;       /* [block_count][per_cell][LANES], owned */
    Colouring colouring; /* of the shares of the blocks, by their unknowns */
    double basis[MAX_CLOUD_POINTS][MAX_QUADRATIC];
    double fit[MAX_QUADRATIC][MAX_CLOUD_POINTS]; /* from values at the points to the nearest quadratic on the cell */
} Cloud;

/* The space and the problem must outlive the cloud. */
Cloud *cloud_create(const Quadratic *space, const Problem *problem, Failure *failure);
void cloud_destroy(Cloud *cloud);

/* [LANES] */
static inline int *cloud_unknowns(const Cloud *cloud, int block, int i) {
    return cloud->unknowns + ((long)block * cloud->space->per_cell + i) * LANES;
}

/* Where a state's value at a cell's first point lies; the other points follow at a stride of LANES. */
static inline int cloud_index(const Cloud *cloud, int cell, int state) {
    const int slot = cloud->slots[cell];
    return ((slot / LANES) * cloud->states + state) * cloud->points * LANES + slot % LANES;
}

/* A state anywhere in a cell, from the quadratic that fits its values. */
double cloud_value(const Cloud *cloud, const double *states, int cell, int state, const double *barycentric);

/* Gives the lanes that only fill a block up the states of its first cell, so that the model is defined there. */
void cloud_fill_spare_lanes(const Cloud *cloud, double *states);
