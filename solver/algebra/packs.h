/* Vectors and sliced matrices, a pack of rows at a time. For *.simd.c files. A vector is read at every `stride`-th
 * place, so that it can be one field of nodal values. */
#pragma once

#include "solver/algebra/sliced.h"
#include "solver/algebra/vector.h"
#include "solver/base/pack.h"

#include <stddef.h>

#define EVERY_OTHER(i) (2 * (i))
#define INTERLEAVE_LOW(i) ((i) / 2 + (i) % 2 * PACK)
#define INTERLEAVE_HIGH(i) (INTERLEAVE_LOW(i) + PACK / 2)

/* With a stride of 2 this reads one number beyond the last lane's. */
SPECIALISED Pack pack_load(const double *x, long stride) {
#define STRIDED(i) x[(i)*stride]
    if (stride == 1) {
        return *(const Pack *)x;
    }
    if (stride == 2) {
        return PACK_SHUFFLE(*(const Pack *)x, *(const Pack *)(x + PACK), EVERY_OTHER);
    }
    return (Pack){EACH_LANE(STRIDED)};
}

SPECIALISED Pack pack_pick(const double *x, long stride, const int *indices) {
#define PICKED(i) x[indices[i] * stride]
    return (Pack){EACH_LANE(PICKED)};
}

/* A pack of rows. The last may be short. */
typedef struct {
    unsigned first;
    int count;
    bool is_last;
} RowRange;

/* Runs the statements for each pack of a share of the slices. They are compiled twice, so that only the last pack pays
 * for care. */
#define FOR_PACKS(matrix, share, range, ...)                                                                           \
    do {                                                                                                               \
        const int last_ = ((matrix)->rows - 1) / PACK * PACK;                                                          \
        const int end_ = share_start((matrix)->count, (share) + 1) * LANES;                                            \
        int first_ = share_start((matrix)->count, share) * LANES;                                                      \
        for (; first_ < end_ && first_ < last_; first_ += PACK) {                                                      \
            const RowRange range = {(unsigned)first_, PACK, false};                                                    \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
        for (; first_ < end_ && first_ == last_; first_ += PACK) {                                                     \
            const RowRange range = {(unsigned)last_, (matrix)->rows - last_, true};                                    \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
    } while (0)

SPECIALISED Pack rows_load(RowRange rows, const double *x, long stride) {
    x += rows.first * stride;
    if (!rows.is_last) {
        return pack_load(x, stride);
    }
    Pack pack = {0};
    for (int lane = 0; lane < rows.count; lane++) {
        pack[lane] = x[lane * stride];
    }
    return pack;
}

/* Stores all `fields` of the rows. in: [fields]. */
SPECIALISED void rows_store(RowRange rows, const Pack *in, int fields, double *x) {
    x += (long)rows.first * fields;
    if (!rows.is_last && fields == 1) {
        *(Pack *)x = in[0];
    } else if (!rows.is_last && fields == 2) {
        ((Pack *)x)[0] = PACK_SHUFFLE(in[0], in[1], INTERLEAVE_LOW);
        ((Pack *)x)[1] = PACK_SHUFFLE(in[0], in[1], INTERLEAVE_HIGH);
    } else {
        for (int lane = 0; lane < rows.count; lane++) {
            for (int field = 0; field < fields; field++) {
                x[lane * fields + field] = in[field][lane];
            }
        }
    }
}

/* One of the values of the rows' slice: SLICE_SUMS, say. */
SPECIALISED Pack rows_value(const Sliced *matrix, RowRange rows, int which) {
    return PACK_AT(matrix->values[matrix->slices[rows.first / LANES].values + which], rows.first % LANES / PACK * PACK);
}

/* A pack of a slice's rows, and the vector that they act on. */
typedef struct {
    int width;
    bool is_banded;
    const int *indices;
    const double *entries, *x;
} RowEntries;

SPECIALISED RowEntries rows_entries(const Sliced *matrix, RowRange rows, const double *x, long stride) {
    const RowSlice *slice = &matrix->slices[rows.first / LANES];
    const int offset = (int)(rows.first % LANES / PACK * PACK);
    return (RowEntries){slice->width, slice->is_banded,
                        matrix->indices + slice->indices + (slice->is_banded ? 0 : offset),
                        (const double *)(matrix->values + slice->values + SLICE_ENTRIES) + offset,
                        x + (slice->base + (slice->is_banded ? offset : 0)) * stride};
}

/* sum + Σ_j a_ij (x_j − centre) over the rows' entries. */
SPECIALISED Pack rows_differences(const Sliced *matrix, RowRange rows, const double *x, long stride, Pack centre,
                                  Pack sum) {
    const RowEntries at = rows_entries(matrix, rows, x, stride);
    for (int k = 0; at.is_banded && k < at.width; k++) {
        sum += pack_load(at.entries + k * LANES, 1) * (pack_load(at.x + at.indices[k] * stride, stride) - centre);
    }
    for (int k = 0; !at.is_banded && k < at.width; k++) {
        sum += pack_load(at.entries + k * LANES, 1) * (pack_pick(at.x, stride, at.indices + k * LANES) - centre);
    }
    return sum;
}

/* The rows of A x, for a symmetric matrix. */
SPECIALISED Pack rows_product(const Sliced *matrix, RowRange rows, const double *x, long stride) {
    const Pack own = rows_load(rows, x, stride);
    return rows_differences(matrix, rows, x, stride, own, rows_value(matrix, rows, SLICE_SUMS) * own);
}
