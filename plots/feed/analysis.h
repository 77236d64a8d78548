/* What the tables work out in C, as views for the scripts, so that a figure states the same orders and limits. */
#pragma once

#include "results/store/store.h"

/* Two views for a WITH clause, to be freed:
 *   refinement(family, against, run, x)             the rows of each refinement series, and their h, tau or nodes
 *   fitted(family, quantity, member, slope, extrapolated)  a quantity's least-squares order and its extrapolated limit
 */
char *analysis_views(Store *store, const char *study, Failure *failure);
