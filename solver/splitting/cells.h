/* The heart cells at a mesh's nodes or at other sites: their states, and the reaction that advances them. A site on a
 * border between regions is of the material that has most of its surroundings. */
#pragma once

#include "solver/base/archive.h"
#include "solver/march/step.h"
#include "solver/splitting/cell_step.h"

typedef struct Cells Cells;

/* Nothing here is owned, and all of it outlives the cells. Below, a node is any such site. */
typedef struct {
    const Problem *problem;
    int count;
    const Point *positions; /* [count] */
    const int *order;       /* [count] in which they are grouped; NULL for their own */
    const Mesh *mesh;       /* NULL where the problem has one material */
    int per_cell;
    const int *of_cells; /* [cell_count][per_cell] */
} CellSites;

/* Nodes of one material, which advance together. One that is not full repeats its first. */
typedef struct {
    int material;
    int count;
    int nodes[CELL_BATCH];
} CellGroup;

Cells *cells_create(const CellSites *sites, int order, Failure *failure);
void cells_destroy(Cells *cells);

/* Sets the states, and u[node], to the initial data at the nodes. */
void cells_start(Cells *cells, double *u);

/* Takes the states from, or puts them into, values[node][fields]. */
void cells_take(Cells *cells, const double *values);
void cells_give(const Cells *cells, double *values);

int cells_group_count(const Cells *cells);
const CellGroup *cells_group(const Cells *cells, int index);

/* The reaction from t to t + length. */
typedef struct {
    double t, length;
    const double *currents, *before; /* [node] */
    double *after;                   /* [node]; it may be `before` */
    const bool *is_skipped;          /* [group], or NULL */
    double *rates;                   /* [group] or NULL: the largest |∂t u| that the cells themselves caused */
} Reacting;

/* Fails on a u that is not finite. Calls may alternate between two lengths at no cost. */
bool cells_react(Cells *cells, const Reacting *task, Failure *failure);

/* work: [node]. */
StateSummary cells_summary(const Cells *cells, const Sliced *mass, double *work);

void cells_persist(Cells *cells, Archive *archive);
