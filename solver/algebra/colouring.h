/* An order for the SHARES of a loop whose shares write to common items. Shares of one colour have no item in common and
 * run side by side; colours run one after another. The order is the same for any number of threads. */
#pragma once

#include "solver/algebra/vector.h"
#include "solver/base/failure.h"

typedef struct {
    int count;
    int start[SHARES + 1]; /* colour c has shares[start[c]] to shares[start[c + 1] − 1] */
    int shares[SHARES];
    int colour[SHARES]; /* of each share */
} Colouring;

/* The loop is over `count` groups, each of which writes to `width` items below item_count. items: [count][width]. */
bool colouring_find(Colouring *colouring, int count, int width, const int *items, int item_count, Failure *failure);

/* As FOR_SHARES, colour after colour. */
#define FOR_COLOURED_SHARES(colouring, items, share, ...)                                                              \
    for (int colour_ = 0; colour_ < (colouring)->count; colour_++) {                                                   \
        const int *const shares_ = (colouring)->shares + (colouring)->start[colour_];                                  \
        const int share_count_ = (colouring)->start[colour_ + 1] - (colouring)->start[colour_];                        \
        FOR_SHARES(                                                                                                    \
            items, part_,                                                                                              \
            for (int k_ = share_start(share_count_, part_); k_ < share_start(share_count_, part_ + 1); k_++) {         \
                const int share = shares_[k_]; /* NOLINT: a bare name */                                               \
                __VA_ARGS__;                                                                                           \
            });                                                                                                        \
    }
