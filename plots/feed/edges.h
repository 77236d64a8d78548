/* The meshes of snapshots, as lines. */
#pragma once

#include "plots/feed/patch.h"

#include <stdio.h>

/* The data block $Name with the columns (block, x, y). Block i holds the edges of snapshot i, each once, chained into
 * paths, or in 1D the nodes. Block -i hatches the cells that are too small to tell apart, whose edges are left out. */
bool write_edges(FILE *stream, const char *name, const Rows *rows, Failure *failure);
