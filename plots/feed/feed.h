/* Runs a script's queries and writes their results as gnuplot variables and data blocks. */
#pragma once

#include "plots/script.h"
#include "results/store/store.h"

typedef struct {
    Store *store;
    const char *study;
    const char *folder;   /* of the figures; the data goes to its data/ */
    const char *views;    /* from analysis_views */
    const Script *common; /* its queries come before each figure's own */
} Feed;

/* Whether every `when` of the script has a row. */
bool feed_applies(const Feed *feed, const Script *script, Failure *failure);

/* Writes data/FIGURE.gp, and the images that it names. */
bool feed_write(const Feed *feed, const Script *script, const char *figure, Failure *failure);

/* Two views for a WITH clause, to be freed:
 *   refinement(family, against, run, x)             the rows of each refinement series, and their h, tau or nodes
 *   fitted(family, quantity, member, slope, extrapolated)  a quantity's least-squares order and its extrapolated limit
 */
char *analysis_views(Store *store, const char *study, Failure *failure);
