/* A stored snapshot: a P1 function on segments or triangles. */
#pragma once

#include "results/base/rows.h"

/* A query gives: dimension, points, cells, values. */
enum { PATCH_COLUMNS = 4 };

/* The arrays belong to the rows. */
typedef struct {
    int dimension;
    int point_count, cell_count;
    const double *points; /* [point_count][dimension] */
    const int32_t *cells; /* [cell_count][dimension + 1] */
    const double *values; /* [point_count] */
    double low[2], high[2];
    double extent; /* the longer side of that box, which is never empty */
} Patch;

/* Checks sizes, indices and coordinates, since a database may come from anywhere. */
bool patch_from_row(const Rows *rows, int row, Patch *patch, Failure *failure);

/* In 1D: rows of (block, x, value) in the order of x, appended to `curve`. */
bool patch_add_curve(const Patch *patch, int block, Rows *curve, Failure *failure);
