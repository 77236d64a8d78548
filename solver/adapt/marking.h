/* Which cells to halve and which to merge. A mesh is priced at cells + (d/2) Σ_K τ η_K² / tolerance², which is lowest
 * when every cell has τ η_K² = tolerance². Each cell is judged against the tolerance and never against another, so
 * cells that tie are treated alike, however they are rounded. */
#pragma once

#include "solver/mesh/forest.h"

/* A number of bisections, from one mesh to the next. */
enum { MAX_BISECTIONS = 4 };

/* All squares, in units of the tolerance's. */
typedef struct {
    const double *shares; /* [cell_count] τ η_K² */
    int fields;
    const double *values; /* [node_count][fields] the solution */
    double loss_weight;   /* what merging costs each step, for each unit of the states' squared L2 norm that it loses */
} MarkingInput;

/* Prices are for one step. */
typedef struct {
    double cells;         /* that are wished for, before the mesh is made conforming */
    double gain;          /* by how much the wishes lower the price */
    double refining_gain; /* by how much halving alone would */
} Marking;

/* wishes: [forest->count], for forest_adapt. `scale` multiplies the shares and the loss. */
Marking marking_find(const Forest *forest, const MarkingInput *input, double scale, unsigned char *wishes);
