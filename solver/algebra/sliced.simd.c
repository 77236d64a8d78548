#include "solver/algebra/packs.h"

SPECIALISED void store(RowRange rows, Pack pack, double *y) {
    rows_store(rows, &pack, 1, y);
}

static void transfer(const Sliced *shared, int share, const double *x, double *y, bool adds) {
    const Sliced matrix = *shared; /* here and below: a copy that no store can alias stays in registers */
    FOR_PACKS(&matrix, share, rows, {
        const Pack start = adds ? rows_load(rows, y, 1) : (Pack){0};
        store(rows, rows_differences(&matrix, rows, x, 1, (Pack){0}, start), y);
    });
}

static double apply(const Sliced *shared, int share, const double *shift, const double *x, double *y) {
    const Sliced matrix = *shared;
    Pack energy = {0};
    FOR_PACKS(&matrix, share, rows, {
        const Pack own = rows_load(rows, x, 1);
        const Pack diagonal = shift != NULL ? rows_load(rows, shift, 1) : (Pack){0};
        const Pack product = rows_product(&matrix, rows, x, 1) + diagonal * own;
        energy += own * product;
        store(rows, product, y);
    });
    return pack_sum(energy);
}

static void residual(const Sliced *shared, int share, const double *b, const double *x, double *y) {
    const Sliced matrix = *shared;
    FOR_PACKS(&matrix, share, rows, store(rows, rows_load(rows, b, 1) - rows_product(&matrix, rows, x, 1), y));
}

static void relax(const Sliced *shared, int share, double weight, const double *b, const double *x, double *y) {
    const Sliced matrix = *shared;
    FOR_PACKS(&matrix, share, rows, {
        const Pack scale = weight * rows_value(&matrix, rows, SLICE_INVERSE_NORMS);
        if (x == NULL) {
            store(rows, scale * rows_load(rows, b, 1), y);
        } else {
            store(rows, rows_load(rows, x, 1) + scale * (rows_load(rows, b, 1) - rows_product(&matrix, rows, x, 1)), y);
        }
    });
}

static double advance(const Sliced *matrix, int share, double length, const double *direction, const double *image,
                      const double *b, double *x, double *rest) {
    Pack squares = {0};
    FOR_PACKS(matrix, share, rows, {
        const Pack left = rows_load(rows, b != NULL ? b : rest, 1) - length * rows_load(rows, image, 1);
        const Pack start = b != NULL ? (Pack){0} : rows_load(rows, x, 1);
        squares += left * left;
        store(rows, left, rest);
        store(rows, start + length * rows_load(rows, direction, 1), x);
    });
    return pack_sum(squares);
}

typedef long long Mask __attribute__((vector_size(sizeof(Pack))));

/* The rows' part of xᵀ A x = Σ_i s_i x_i² − Σ_{i<j} a_ij (x_j − x_i)², which does not cancel when x is nearly constant.
 */
SPECIALISED Pack rows_form(const Sliced *matrix, RowRange rows, const double *x, int stride) {
    const RowEntries at = rows_entries(matrix, rows, x, stride);
    const Pack own = rows_load(rows, x, stride);
    Pack sum = rows_value(matrix, rows, SLICE_SUMS) * own * own;
    for (int k = at.width - 1; at.is_banded && k >= 0 && at.indices[k] > 0; k--) {
        const Pack difference = pack_load(at.x + (long)at.indices[k] * stride, stride) - own;
        sum -= pack_load(at.entries + k * LANES, 1) * difference * difference;
    }
    for (int k = 0; !at.is_banded && k < at.width; k++) {
        const int *indices = at.indices + k * LANES, first = (int)(rows.first % LANES);
        const Pack difference = pack_pick(at.x, stride, indices) - own;
#define COLUMN_LESS_ROW(i) indices[i] - first - (i)
        const Mask is_above = (Mask){EACH_LANE(COLUMN_LESS_ROW)} > 0;
        sum -= (Pack)((Mask)pack_load(at.entries + k * LANES, 1) & is_above) * difference * difference;
    }
    return sum;
}

SPECIALISED double strided_form(const Sliced *matrix, int share, const double *x, int stride) {
    Pack total = {0};
    FOR_PACKS(matrix, share, rows, total += rows_form(matrix, rows, x, stride));
    return pack_sum(total);
}

static double form(const Sliced *matrix, int share, const double *x, int stride) {
    return stride == 1   ? strided_form(matrix, share, x, 1)
           : stride == 2 ? strided_form(matrix, share, x, 2)
                         : strided_form(matrix, share, x, stride);
}

const SlicedKernels SIMD_NAME(sliced_kernels) = {transfer, apply, residual, relax, advance, form};
