/* Values of some functions at equal distances, between which they are interpolated by parabolas. */
#pragma once

#include "solver/base/simd.h"
#include "solver/formula/tabulated.h"

enum {
    TABLE_ROWS = 8193,
    COLUMN_PITCH = TABLE_BATCH + LANES, /* at a power of two, the columns would evict each other from the cache */
};

typedef struct {
    double reach;
    int width;                 /* columns, padded to whole Lanes */
    double *values;            /* [TABLE_ROWS][width], owned */
    bool is_sound[TABLE_ROWS]; /* for the points that are nearest to this row */
} LookupTable;

/* x: [count], at most TABLE_BATCH; columns: [width][COLUMN_PITCH]. Gives how many points it could not serve, and lists
 * them. */
typedef int Lookup(const LookupTable *table, int count, const double *x, double *columns, int *missed);
SIMD_DECLARE(Lookup, table_look_up);
