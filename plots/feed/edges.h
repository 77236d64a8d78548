/* The meshes of snapshots, as lines. */
#pragma once

#include "plots/feed/patch.h"

#include <stdio.h>

/* The data block $Name with the columns (block, x, y). Block i holds the edges of snapshot i, each once, chained into
 * paths; cells too small to tell apart are hatched instead. In 1D it holds the nodes. */
bool write_edges(FILE *stream, const char *name, const Rows *rows, Trouble *trouble);
