/* The regions that occur among some cells, in ascending order of their tags. */
#pragma once

#include "solver/base/failure.h"

typedef struct {
    int tag;
    int cell_count;
} RegionSize;

typedef struct {
    int count;
    RegionSize *sizes; /* [count], owned: release with free() */
} Regions;

/* Takes the tag of each cell. Sorts `tags`. */
Regions regions_count(int *tags, int cell_count, Failure *failure);

/* The place of a tag among the sizes, or -1. */
int regions_find(const Regions *regions, int tag);
