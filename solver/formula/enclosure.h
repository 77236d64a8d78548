/* Bounds on one expression over the convex hull of some points. What is affine in the coordinates is bounded exactly,
 * by its values at those points, so that a jump along a face cuts neither cell. */
#pragma once

#include "solver/formula/graph.h"
#include "solver/formula/interval.h"

enum { HULL_AXES = 3, MOST_HULL_POINTS = 8 };

typedef struct {
    int count;
    double points[MOST_HULL_POINTS][HULL_AXES]; /* the values of the variables 0, 1 and 2 */
    Interval other;                             /* the range of every other variable */
} Hull;

typedef struct Enclosure Enclosure;

/* Failures go to the graph, which it does not need afterwards. Release with free(). */
Enclosure *enclosure_compile(Graph *graph, Expr expr);

/* What is known of one operation. Each thread needs an array of these, of the enclosure's length. */
typedef struct {
    Interval range;
    double values[MOST_HULL_POINTS];
} Enclosed;

int enclosure_length(const Enclosure *enclosure);

/* Whether it holds a comparison or a floor. */
bool enclosure_may_jump(const Enclosure *enclosure);

Interval enclosure_range(const Enclosure *enclosure, const Hull *hull, Enclosed *work);

/* Of an expression in the coordinates alone. */
double enclosure_value(const Enclosure *enclosure, const double *point, Enclosed *work);
