#include "solver/algebra/packs.h"

SPECIALISED void store(RowRange rows, Pack pack, double *y) {
    rows_store(rows, &pack, 1, y);
}

static void transfer(const Sliced *shared, int share, const double *x, double *y, bool adds) {
    const Sliced matrix = *shared; /* here and below: a copy that no store can alias stays in registers */
    FOR_PACKS(&matrix, share, rows, {
        const Pack start = adds ? rows_load(rows, y, 1) : (Pack){0};
        store(rows, rows_differences(&matrix, rows, x, 1, (Pack){0}, 1, start), y);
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
                      double *x, double *rest) {
    Pack squares = {0};
    FOR_PACKS(matrix, share, rows, {
        const Pack left = rows_load(rows, rest, 1) - length * rows_load(rows, image, 1);
        squares += left * left;
        store(rows, left, rest);
        store(rows, rows_load(rows, x, 1) + length * rows_load(rows, direction, 1), x);
    });
    return pack_sum(squares);
}

/* xᵀ A x = Σ_i s_i x_i² − ½ Σ_ij a_ij (x_j − x_i)², which does not cancel when x is nearly constant. */
SPECIALISED double strided_form(const Sliced *matrix, int share, const double *x, int stride) {
    Pack total = {0};
    FOR_PACKS(matrix, share, rows, {
        const Pack own = rows_load(rows, x, stride);
        total -=
            rows_differences(matrix, rows, x, stride, own, 2, -2 * rows_value(matrix, rows, SLICE_SUMS) * own * own);
    });
    return 0.5 * pack_sum(total);
}

static double form(const Sliced *matrix, int share, const double *x, int stride) {
    return stride == 1   ? strided_form(matrix, share, x, 1)
           : stride == 2 ? strided_form(matrix, share, x, 2)
                         : strided_form(matrix, share, x, stride);
}

const SlicedKernels SIMD_NAME(sliced_kernels) = {transfer, apply, residual, relax, advance, form};
