/* The heart cells at a mesh's nodes: their states, and the reaction that advances them. A node on a border between
 * regions is of the material that has most of its surroundings. */
#pragma once

#include "solver/base/archive.h"
#include "solver/march/step.h"

typedef struct Cells Cells;

/* The space must outlive them. */
Cells *cells_create(const Space *space, int order, Failure *failure);
void cells_destroy(Cells *cells);

/* Sets the states, and u[node], to the initial data at the nodes. */
void cells_start(Cells *cells, double *u);

/* Takes the states from, or puts them into, values[node][fields]. */
void cells_take(Cells *cells, const double *values);
void cells_give(const Cells *cells, double *values);

/* The reaction from t to t + length. currents, before, after: [node]; the last two may be one. Fails on a u that is not
 * finite. */
bool cells_react(Cells *cells, double t, double length, const double *currents, const double *before, double *after,
                 Failure *failure);

/* work: [node]. */
StateSummary cells_summary(const Cells *cells, double *work);

void cells_persist(Cells *cells, Archive *archive);
