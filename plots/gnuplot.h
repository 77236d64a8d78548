/* Turns a figure's script into its files. */
#pragma once

#include "solver/base/memory.h"

extern const char *const FIGURE_FORMATS[3];

/* Runs folder/NAME.gp. NAME.svg, NAME.png and NAME.pdf appear whole or not at all. */
bool gnuplot_draw(const char *folder, const char *name, Failure *failure);

/* Removes those files, which an earlier version of the study may have left. */
void gnuplot_discard(const char *folder, const char *name);
