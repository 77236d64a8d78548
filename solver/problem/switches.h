/* Finds the times at which the reaction terms jump, such as the edges of a pulse. */
#pragma once

#include "solver/problem/variables.h"

enum { MAX_SWITCHES = 100000 };

typedef struct {
    int count, capacity;
    double *times; /* [count], owned, ascending */
} Switches;

/* Adds the times within (0, end_time) at which a comparison or a floor of t alone changes. Each is the last double
 * at which the old value holds, so that an implicit step that ends there sees the value that held during it.
 * Failures go to the graph. */
void switches_find(Graph *graph, const Expr *terms, int count, double end_time, Switches *switches);
