/* Gathers the parts of a problem's formulas that depend on position, as its `spatial` data. Failures go to the graph.
 */
#pragma once

#include "solver/problem/sample.h"

typedef struct {
    Problem *problem; /* its switch times must be known */
    Graph *graph;
    const Mesh *mesh;
    double end_time;
    int material; /* −1 for all */
} Gathering;

/* Of a formula in position and time. Gives the largest absolute value that it takes on the mesh. */
double spatial_add(const Gathering *gathering, DatumRole role, Expr expr);

/* Of f and each g. terms: [fields]. */
void spatial_add_terms(const Gathering *gathering, const Expr *terms);

void spatial_release(Problem *problem);
