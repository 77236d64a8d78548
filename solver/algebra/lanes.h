/* Vectors and sliced matrices, LANES rows at a time. For *.simd.c files. A vector is read at every `stride`-th place,
 * so that it can be one field of nodal values. */
#pragma once

#include "solver/algebra/sliced.h"
#include "solver/algebra/vector.h"

#include <stddef.h>

SPECIALISED double lanes_sum(const Lanes *lanes) {
    const Lanes v = *lanes;
    return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
}

/* With a stride of 2 this reads one number beyond the last lane's. */
SPECIALISED void lanes_load(const double *x, int stride, Lanes *out) {
    if (stride == 1) {
        *out = *(const Lanes *)x;
    } else if (stride == 2) {
        *out = __builtin_shufflevector(*(const Lanes *)x, *(const Lanes *)(x + LANES), 0, 2, 4, 6, 8, 10, 12, 14);
    } else {
        const long s = stride;
        *out = (Lanes){x[0], x[s], x[2 * s], x[3 * s], x[4 * s], x[5 * s], x[6 * s], x[7 * s]};
    }
}

SPECIALISED void lanes_pick(const double *x, int stride, const int *i, Lanes *out) {
    const long s = stride;
    *out =
        (Lanes){x[i[0] * s], x[i[1] * s], x[i[2] * s], x[i[3] * s], x[i[4] * s], x[i[5] * s], x[i[6] * s], x[i[7] * s]};
}

/* The rows of one slice, which may be the last and short. */
typedef struct {
    int number;
    int count;
    bool is_last;
} RowRange;

/* Runs the statements for each slice of a share. They are compiled twice, so that only the last slice pays for care. */
#define FOR_SLICES(matrix, share, rows_, ...)                                                                          \
    do {                                                                                                               \
        const int last_ = (matrix)->count - 1, end_ = share_start(last_ + 1, (share) + 1);                             \
        for (int number_ = share_start(last_ + 1, share); number_ < end_ && number_ < last_; number_++) {              \
            const RowRange rows_ = {number_, LANES, false};                                                            \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
        if ((share) == SHARES - 1 && last_ >= 0) {                                                                     \
            const RowRange rows_ = {last_, (matrix)->rows - last_ * LANES, true};                                      \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
    } while (0)

SPECIALISED void rows_load(RowRange rows, const double *x, int stride, Lanes *out) {
    x += (long)rows.number * LANES * stride;
    if (!rows.is_last) {
        lanes_load(x, stride, out);
        return;
    }
    *out = (Lanes){0};
    for (int lane = 0; lane < rows.count; lane++) {
        (*out)[lane] = x[lane * stride];
    }
}

/* Stores all `fields` of the rows. in: [fields]. */
SPECIALISED void rows_store(RowRange rows, const Lanes *in, int fields, double *x) {
    x += (long)rows.number * LANES * fields;
    if (!rows.is_last && fields == 1) {
        *(Lanes *)x = in[0];
    } else if (!rows.is_last && fields == 2) {
        ((Lanes *)x)[0] = __builtin_shufflevector(in[0], in[1], 0, 8, 1, 9, 2, 10, 3, 11);
        ((Lanes *)x)[1] = __builtin_shufflevector(in[0], in[1], 4, 12, 5, 13, 6, 14, 7, 15);
    } else {
        for (int lane = 0; lane < rows.count; lane++) {
            for (int field = 0; field < fields; field++) {
                x[lane * fields + field] = in[field][lane];
            }
        }
    }
}

SPECIALISED const Lanes *slice_values(const Sliced *matrix, RowRange rows) {
    return matrix->values + matrix->slices[rows.number].values;
}

SPECIALISED void add_difference(const Lanes *entry, const Lanes *other, const Lanes *centre, int power, Lanes *sum) {
    const Lanes difference = *other - *centre;
    *sum += power == 2 ? *entry * difference * difference : *entry * difference;
}

/* sum += Σ_j a_ij (x_j − centre)^power over a slice's entries, for a power of 1 or 2. */
SPECIALISED void slice_differences(const Sliced *matrix, RowRange rows, const double *x, int stride,
                                   const Lanes *centre, int power, Lanes *sum) {
    const RowSlice *slice = &matrix->slices[rows.number];
    const int *indices = matrix->indices + slice->indices;
    const Lanes *entries = matrix->values + slice->values + SLICE_ENTRIES;
    x += (long)slice->base * stride;
    Lanes other, total = *sum;
    if (slice->is_banded) {
        for (int k = 0; k < slice->width; k++) {
            lanes_load(x + (long)indices[k] * stride, stride, &other);
            add_difference(&entries[k], &other, centre, power, &total);
        }
    } else {
        for (int k = 0; k < slice->width; k++) {
            lanes_pick(x, stride, indices + k * LANES, &other);
            add_difference(&entries[k], &other, centre, power, &total);
        }
    }
    *sum = total;
}

/* The rows of x, and of A x for a symmetric matrix. */
SPECIALISED void slice_product(const Sliced *matrix, RowRange rows, const double *x, int stride, Lanes *own,
                               Lanes *product) {
    rows_load(rows, x, stride, own);
    *product = slice_values(matrix, rows)[SLICE_SUMS] * *own;
    slice_differences(matrix, rows, x, stride, own, 1, product);
}
