/* A problem's data as functions of position, in a form that can be bounded over a cell. Sampling misses what is narrow;
 * bounds do not. */
#pragma once

#include "solver/formula/enclosure.h"
#include "solver/mesh/mesh.h"

typedef enum {
    DATUM_STIMULUS,     /* or any other term of f that no field enters */
    DATUM_INITIAL,      /* of any field */
    DATUM_CONDUCTIVITY, /* the logarithm of one principal value, so that a contrast counts alike at every level */
    DATUM_COEFFICIENT,  /* any other part of f or g */
    DATUM_ROLE_COUNT,
} DatumRole;

/* One that varies in time is held several times, at instants that stand for its phases. */
typedef struct {
    DatumRole role;
    Expr source; /* in the graph that built the problem; it tells equal data of several materials */
    double t;
    bool fades;         /* it changes in time between the switches */
    bool moves;         /* and is no sum of products a(t) b(x) */
    Interval range;     /* over the cells where it holds */
    bool *holds;        /* [material_count], owned */
    Enclosure *formula; /* owned */
} Datum;

/* A cell, or a piece of one. */
typedef struct {
    int count;
    Point corners[MAX_CORNERS];
    double barycentric[MAX_CORNERS][MAX_CORNERS]; /* of each corner, in the cell */
    int halvings;
} Patch;

/* The cell less a hair at its faces, so that an edge of the data that lies on one belongs to neither side. */
Patch patch_of_cell(const Mesh *mesh, int cell);

/* Across the longest edge. */
Patch patch_half(const Patch *patch, int side);

Point patch_centre(const Patch *patch);

/* Here and below, work is [enclosure_length]. */
Interval datum_bounds(const Datum *datum, const Patch *patch, Enclosed *work);

enum { CELL_RUN = 48 };

/* Of a formula at all t ≥ 0, over the box around the CELL_RUN cells from `first` on. Most data are constant there,
 * which spares a look at each cell. It is the whole line unless `first` is a multiple of CELL_RUN. */
Interval bounds_over_run(const Enclosure *formula, const Mesh *mesh, int first, Enclosed *work);

/* Widens `seen` by the values that the patch is found to hold more than `margin` outside it, and sets `at` to the place
 * of the last. Gives whether there was one. The margin is at least a hundredth of the width. */
bool datum_search(const Datum *datum, const Patch *patch, double margin, Interval *seen, Point *at, Enclosed *work);

typedef enum {
    ROUGHNESS_NONE,
    ROUGHNESS_STEEP,  /* no quadratic follows it along the edges, as at a jump */
    ROUGHNESS_HIDDEN, /* the patch holds values of which its corners and its surroundings show nothing */
} Roughness;

/* `at` receives the place of a hidden value, or else the patch's centre. */
Roughness datum_roughness(const Datum *datum, const Patch *patch, Point *at, Enclosed *work);

/* Changes below this do not count. */
static inline double datum_resolution(const Datum *datum) {
    return 0.01 * fmax(interval_width(datum->range), datum->role == DATUM_CONDUCTIVITY);
}
