#include "solver/formula/table.h"

#include "solver/base/pack.h"

/* Exchanges the blocks of `size` lanes that lie off the diagonal of two packs. */
#define KEPT(i, size) ((i) & (size) ? PACK + (i) - (size) : (i))
#define GIVEN(i, size) ((i) & (size) ? PACK + (i) : (i) + (size))
#define EXCHANGE(packs, size)                                                                                          \
    _Pragma("GCC unroll 4") for (int pair = 0; pair < PACK / 2; pair++) {                                              \
        const int i = pair / (size)*2 * (size) + pair % (size);                                                        \
        const Pack a = (packs)[i], b = (packs)[i + (size)];                                                            \
        (packs)[i] = PACK_SHUFFLE(a, b, KEPT_##size);                                                                  \
        (packs)[i + (size)] = PACK_SHUFFLE(a, b, GIVEN_##size);                                                        \
    }
#define KEPT_1(i) KEPT(i, 1)
#define KEPT_2(i) KEPT(i, 2)
#define KEPT_4(i) KEPT(i, 4)
#define GIVEN_1(i) GIVEN(i, 1)
#define GIVEN_2(i) GIVEN(i, 2)
#define GIVEN_4(i) GIVEN(i, 4)

SPECIALISED void transpose(Pack packs[PACK]) {
    EXCHANGE(packs, 1)
#if PACK >= 4
    EXCHANGE(packs, 2)
#endif
#if PACK >= 8
    EXCHANGE(packs, 4)
#endif
}

/* A point's rows lie together, so they are read as packs of columns, and then turned into packs of points. */
int SIMD_NAME(table_look_up)(const LookupTable *table, int count, const double *x, double *columns, int *missed) {
    const double density = (TABLE_ROWS - 1) / (2 * table->reach), middle = (TABLE_ROWS - 1) / 2.0;
    const long width = table->width;
    _Alignas(64) double before[TABLE_BATCH], at[TABLE_BATCH], after[TABLE_BATCH];
    int rows[TABLE_BATCH], missed_count = 0;
    for (int i = 0; i < count; i++) {
        const double wanted = x[i] * density + middle;
        const double above = wanted > 1 ? wanted : 1, position = above < TABLE_ROWS - 2 ? above : TABLE_ROWS - 2;
        rows[i] = (int)(position + 0.5);
        const double s = position - rows[i];
        before[i] = s * (s - 1) / 2;
        at[i] = 1 - s * s;
        after[i] = s * (s + 1) / 2;
    }
    for (int i = count; i % PACK != 0; i++) {
        rows[i] = 1;
        before[i] = at[i] = after[i] = 0;
    }
    for (int i = 0; i < count; i++) {
        missed[missed_count] = i;
        missed_count += !table->is_sound[rows[i]];
    }
    for (int first = 0; first < count; first += PACK) {
        for (long column = 0; column < width; column += PACK) {
            Pack packs[PACK];
#pragma GCC unroll 8
            for (int k = 0; k < PACK; k++) {
                const double *row = table->values + rows[first + k] * width + column;
                packs[k] = before[first + k] * *(const Pack *)(row - width) + at[first + k] * *(const Pack *)row +
                           after[first + k] * *(const Pack *)(row + width);
            }
            transpose(packs);
#pragma GCC unroll 8
            for (int k = 0; k < PACK; k++) {
                *(Pack *)(columns + (column + k) * COLUMN_PITCH + first) = packs[k];
            }
        }
    }
    return missed_count;
}
