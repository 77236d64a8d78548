/* Equally spaced midpoints of a box, and the transforms between values there and cosine coefficients. With m points
 * along an axis the midpoint rule is exact for the cosines below 2m. A grid serves one caller at a time. */
#pragma once

#include "reference/spectral/axis.h"
#include "solver/problem/problem.h"

typedef struct {
    Modes modes;
    int along[MAX_DIMENSION]; /* points on each axis; 1 beyond the dimension */
    int count;
    int fields;
    double *values;      /* [fields][count], owned */
    double *scratch[2];  /* owned: a field that is transformed along some of its axes */
    AxisTransform *axes; /* [dimension], owned */
} Grid;

/* Has `oversampling` ≥ 2 times as many points as modes on each axis. */
Grid *grid_create(const Modes *modes, double oversampling, int fields, Failure *failure);
void grid_destroy(Grid *grid);

/* Sets the values to those of the series. */
void grid_evaluate(Grid *grid, const double *coefficients);

/* The coefficients of the values, by the midpoint rule. */
void grid_project(Grid *grid, double *coefficients);

/* Sets the values to the initial data. */
void grid_set_initial(Grid *grid, const Problem *problem);

/* Replaces the values by the reaction terms of that state. */
void grid_react(Grid *grid, const Reaction *reaction, double t);
