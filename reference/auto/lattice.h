/* The midpoints of equal cells of a box, with x running fastest. A field on them is even about every wall. */
#pragma once

#include "reference/auto/sites.h"

typedef struct {
    int dimension;
    int along[MAX_DIMENSION]; /* 1 beyond the dimension */
    Point step;
    int count;
} Lattice;

/* Of Lagrange's interpolation through `width` points along each axis. */
void lattice_stencil(const Lattice *lattice, Point point, int width, Stencil *stencil);

/* ∂t u = div(M∇u), solved exactly for the cosine series through the points. */
typedef struct HeatFlow HeatFlow;

HeatFlow *heat_create(const Lattice *lattice, Point conductivity, Failure *failure);
void heat_destroy(HeatFlow *heat);
void heat_advance(HeatFlow *heat, double length, const double *before, double *after);

/* The stimulus at the points. One with edges is integrated against the stencils of width 4, which keeps its moments up
 * to the third: point values would move each edge by up to half a step. */
typedef struct LatticeStimulus LatticeStimulus;

/* The arguments must outlive it. */
LatticeStimulus *lattice_stimulus_create(const Lattice *lattice, const CellSites *sites, bool has_edges,
                                         Failure *failure);
void lattice_stimulus_destroy(LatticeStimulus *stimulus);
const double *lattice_stimulus_at(LatticeStimulus *stimulus, double t);
