#include "solver/formats/weld.h"

#include "solver/base/memory.h"

#include <xxhash.h>

typedef struct {
    int nodes[MOST_SOLID_CORNERS];
} CellKey;

static CellKey key_of(const Dataset *dataset, int element) {
    const int *corners = dataset_corners(dataset, element);
    CellKey key = {{0}};
    for (int corner = 0; corner < dataset->elements[element].corner_count && corner < MOST_SOLID_CORNERS; corner++) {
        int place = corner;
        for (; place > 0 && key.nodes[place - 1] > corners[corner]; place--) {
            key.nodes[place] = key.nodes[place - 1];
        }
        key.nodes[place] = corners[corner];
    }
    return key;
}

/* The slot that holds 1 + the place of a cell with the same nodes, or the empty one where it belongs. */
static int *find_cell(const Dataset *dataset, int *slots, size_t slot_count, int element) {
    const CellKey key = key_of(dataset, element);
    for (size_t slot = XXH3_64bits(&key, sizeof key) % slot_count;; slot = (slot + 1) % slot_count) {
        if (slots[slot] == 0 || memcmp(key_of(dataset, slots[slot] - 1).nodes, key.nodes, sizeof key) == 0) {
            return &slots[slot];
        }
    }
}

int *dataset_first_copies(const Dataset *dataset, int dimension) {
    const size_t slot_count = 2 * (size_t)dataset->element_count;
    int *slots = ALLOCATE(int, slot_count, dataset->failure);
    int *firsts = slots != NULL ? ALLOCATE(int, dataset->element_count, dataset->failure) : NULL;
    for (int element = 0; firsts != NULL && element < dataset->element_count; element++) {
        firsts[element] = element;
        if (dataset_element_dimension(dataset, element) == dimension &&
            dataset->elements[element].corner_count <= MOST_SOLID_CORNERS) {
            int *slot = find_cell(dataset, slots, slot_count, element);
            *slot = *slot != 0 ? *slot : element + 1;
            firsts[element] = *slot - 1;
        }
    }
    free(slots);
    return firsts;
}

/* Pieces may overlap without marking their ghosts, as Chaste's do. */
static void drop_repeated_cells(Dataset *dataset, int dimension) {
    int *firsts = dataset_first_copies(dataset, dimension), count = 0;
    for (int element = 0; firsts != NULL && element < dataset->element_count; element++) {
        if (firsts[element] != element) {
            dataset->elements[element].shape = SHAPE_GHOST;
            count++;
        }
    }
    if (count > 0) {
        mesh_notice(dataset->notices, "cells that the pieces repeat count once (%d of them)", count);
    }
    free(firsts);
}

static bool shares_no_point(const Dataset *dataset, int dimension, int *uses) {
    int cells = 0;
    for (int element = 0; element < dataset->element_count; element++) {
        if (dataset_element_dimension(dataset, element) != dimension) {
            continue;
        }
        cells++;
        for (int i = 0; i < dataset->elements[element].corner_count; i++) {
            if (uses[dataset_corners(dataset, element)[i]]++ > 0) {
                return false;
            }
        }
    }
    return cells > 2;
}

/* The slot that holds 1 + an earlier point at the same place, or the empty one where it belongs. */
static int *find_slot(const Dataset *dataset, int *slots, size_t slot_count, int point) {
    const Point key = point_moved(dataset->points[point], 1, (Point){{0}}); /* −0 becomes 0 */
    size_t slot = XXH3_64bits(&key, sizeof key) % slot_count;
    while (slots[slot] != 0 && point_distance_squared(dataset->points[slots[slot] - 1], key) > 0) {
        slot = (slot + 1) % slot_count;
    }
    return &slots[slot];
}

void dataset_weld(Dataset *dataset, int dimension) {
    int *firsts = ALLOCATE(int, dataset->point_count, dataset->failure);
    const bool is_loose = firsts != NULL && dataset->piece_count > 0 && shares_no_point(dataset, dimension, firsts);
    const size_t slot_count = 2 * (size_t)dataset->point_count;
    int *slots = is_loose || dataset->piece_count > 1 ? ALLOCATE(int, slot_count, dataset->failure) : NULL;
    int joined = 0;
    for (int point = 0, piece = 0; firsts != NULL && point < dataset->point_count; point++) {
        firsts[point] = point;
        if (slots == NULL) {
            continue;
        }
        while (piece + 1 < dataset->piece_count && dataset->piece_starts[piece + 1] <= point) {
            piece++;
        }
        int *slot = find_slot(dataset, slots, slot_count, point);
        *slot = *slot != 0 ? *slot : point + 1;
        if (*slot - 1 < (is_loose ? point : dataset->piece_starts[piece])) {
            firsts[point] = *slot - 1;
            joined++;
        }
    }
    if (joined > 0) {
        mesh_notice(dataset->notices, "nodes that %s repeat are joined (%d of them)",
                    is_loose ? "the cells" : "the pieces", joined);
    }
    for (int i = 0; joined > 0 && i < dataset->corner_count; i++) {
        dataset->corners[i] = firsts[dataset->corners[i]];
    }
    free(slots);
    free(firsts);
    if (dataset->piece_count > 1) {
        drop_repeated_cells(dataset, dimension);
    }
}
