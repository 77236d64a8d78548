#include "solver/formats/regions.h"

#include "solver/base/memory.h"

static int compare_tags(const void *left, const void *right) {
    const int a = *(const int *)left;
    const int b = *(const int *)right;
    return (a > b) - (a < b);
}

Regions regions_count(int *tags, int cell_count, Failure *failure) {
    qsort(tags, (size_t)cell_count, sizeof *tags, compare_tags);
    Regions regions = {0};
    int capacity = 0;
    for (int cell = 0; cell < cell_count; cell++) {
        if (cell == 0 || tags[cell] != tags[cell - 1]) {
            if (!RESERVE(regions.sizes, capacity, regions.count + 1, failure)) {
                free(regions.sizes);
                return (Regions){0};
            }
            regions.sizes[regions.count++] = (RegionSize){.tag = tags[cell]};
        }
        regions.sizes[regions.count - 1].cell_count++;
    }
    return regions;
}

int regions_find(const Regions *regions, int tag) {
    const RegionSize *found = bsearch(&tag, regions->sizes, (size_t)regions->count, sizeof *found, compare_tags);
    return found != NULL ? (int)(found - regions->sizes) : -1;
}
