/* Greedy: each share takes the lowest colour that none of its items has yet. */
#include "solver/algebra/colouring.h"

#include "solver/base/memory.h"

#include <stdint.h>

_Static_assert(SHARES <= 64, "an item's colours are the bits of one word");

bool colouring_find(Colouring *colouring, int count, int width, const int *items, int item_count, Failure *failure) {
    uint64_t *colours_of_item = ALLOCATE(uint64_t, item_count, failure);
    if (colours_of_item == NULL) {
        return false;
    }
    for (int share = 0; share < SHARES; share++) {
        const long first = (long)share_start(count, share) * width, end = (long)share_start(count, share + 1) * width;
        uint64_t taken = 0;
        for (long i = first; i < end; i++) {
            taken |= colours_of_item[items[i]];
        }
        colouring->colour[share] = __builtin_ctzll(~taken);
        for (long i = first; i < end; i++) {
            colours_of_item[items[i]] |= UINT64_C(1) << colouring->colour[share];
        }
    }
    free(colours_of_item);
    int placed = 0;
    for (colouring->count = 0; placed < SHARES; colouring->count++) {
        colouring->start[colouring->count] = placed;
        for (int share = 0; share < SHARES; share++) {
            if (colouring->colour[share] == colouring->count) {
                colouring->shares[placed++] = share;
            }
        }
    }
    colouring->start[colouring->count] = placed;
    return true;
}
