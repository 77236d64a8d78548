/* Looks at a problem's data on sample points, so that bad input is refused before any work. */
#pragma once

#include "solver/problem/problem.h"
#include "solver/problem/variables.h"

/* A point in each of some thousands of a material's cells, at a few times. */
typedef struct {
    const Problem *problem;
    const Mesh *mesh;
    const Material *material; /* NULL: any */
    double end_time;          /* 0: the start alone */
} Sampling;

typedef struct {
    double size; /* the largest absolute value, or the first that is not finite */
    int index;   /* of the expression */
    Point at;
    double t;
} Extreme;

/* For up to MAX_OUTPUTS expressions of position and time. Failures go to the graph. */
Extreme sample_extreme(Graph *graph, const Sampling *sampling, const Expr *exprs, int count);

/* No source can make up for an exact flux M∇u·ν that jumps across a face, so this fails on one. */
bool check_exact_flux(const Sampling *sampling, const char *place, Failure *failure);

static inline Points points_at(const Point *point, double t) {
    return (Points){1, {&point->x[0], &point->x[1], &point->x[2]}, t};
}

/* Adds " at x = ..., t = ..." to the message; without the time if that is NaN. */
void failure_append_point(Failure *failure, Point at, int dimension, double t);
