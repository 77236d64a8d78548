/* Turns a figure's script into its files. */
#pragma once

#include "results/base/trouble.h"

extern const char *const FIGURE_FORMATS[3];

/* Runs folder/NAME.gp. NAME.svg, NAME.png and NAME.pdf appear whole or not at all. */
bool gnuplot_draw(const char *folder, const char *name, Trouble *trouble);

/* Removes those files, which an earlier version of the study may have left. */
void gnuplot_discard(const char *folder, const char *name);
