/* Cells that the edge of a stimulus cuts. No fixed rule integrates a jump: the run's misses the injected charge by a
 * share of such a cell, and so would the Gauss points'. These cells get a composite rule, once, and its difference from
 * the plain rule is then scaled with the jump's height, which is exact for a source a(t) b(x). */
#pragma once

#include "solver/highorder/enriched.h"

typedef struct Cut Cut;

/* Zeroed, it has none. Its arrays are owned. */
typedef struct {
    double t; /* at which they were found; 0 when they are to be found again */
    int count, capacity;
    Cut *cuts;
    Quadrature *rules[DEGREE_COUNT]; /* the run's, and one on equal parts of a cell */
    unsigned char *is_narrow;        /* [cell_count] or NULL: these need parts that follow the stimulus */
    int narrow_count;
} Cuts;

void cuts_release(Cuts *cuts);

bool cuts_find(Cuts *cuts, const Enriched *enriched, double t, Failure *failure);

/* True when no pulse starts or ends between the time at which they were found and t. */
bool cuts_hold(const Cuts *cuts, const Problem *problem, double t);

/* Corrects P2 loads −(f, φ_i): to the true ones for QUADRATIC, and to those of the run's own rule for LINEAR. */
void cuts_correct(const Cuts *cuts, const Enriched *enriched, Degree degree, double t, double *loads);

/* Gives one cut's cell, and the correction to the true loads on its cubic bubbles. */
int cuts_bubble_loads(const Cuts *cuts, int index, double t, double loads[MAX_EDGES]);
