/* The processor's own vector, for *.simd.c files. Data is laid out in groups of LANES whatever the instruction set, and
 * a kernel takes a group as LANES / PACK packs: gcc keeps a vector that is wider than the registers in memory, which is
 * ten times slower. */
#pragma once

#include "solver/base/simd.h"

#if defined(__AVX512F__)
#define PACK 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#elif defined(__AVX2__)
#define PACK 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#else
#define PACK 2
#define EACH_LANE(f) f(0), f(1)
#endif

/* It needs no more than a double's alignment, and may view an array of doubles. */
typedef double Pack __attribute__((vector_size(PACK * sizeof(double)), aligned(sizeof(double)), may_alias));

/* Lane i of the result is lane index(i) of a and b side by side. */
#define PACK_SHUFFLE(a, b, index) __builtin_shufflevector(a, b, EACH_LANE(index))

/* The pack that starts at lane `offset` of a group. */
#define PACK_AT(group, offset) (*(const Pack *)((const double *)&(group) + (offset)))

SPECIALISED double pack_sum(Pack pack) {
    double sum = 0;
    for (int lane = 0; lane < PACK; lane++) {
        sum += pack[lane];
    }
    return sum;
}
