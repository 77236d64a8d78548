/* `report`: one self-contained HTML page with the problem, tables, figures, gate verdicts and provenance. */
#pragma once

#include "plots/plot.h"

/* Draws the studies' figures afresh, writes the page to `path` and prints that path to `listing`. */
bool report_write(Store *store, const char *const *studies, int study_count, const PlotFolders *folders,
                  const char *path, FILE *listing, Failure *failure);
