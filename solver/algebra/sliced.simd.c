#include "solver/algebra/lanes.h"

SPECIALISED void transfer_rows(const Sliced *matrix, RowRange rows, const double *x, double *y, bool adds) {
    Lanes sum = {0};
    if (adds) {
        rows_load(rows, y, 1, &sum);
    }
    slice_differences(matrix, rows, x, 1, &(const Lanes){0}, 1, &sum);
    rows_store(rows, &sum, 1, y);
}

static void transfer(const Sliced *shared, int share, const double *x, double *y, bool adds) {
    const Sliced matrix = *shared; /* here and below: a copy that no store can alias stays in registers */
    FOR_SLICES(&matrix, share, rows, transfer_rows(&matrix, rows, x, y, adds));
}

SPECIALISED void apply_rows(const Sliced *matrix, RowRange rows, const double *shift, const double *x, double *y,
                            Lanes *energy) {
    Lanes own, product, diagonal;
    slice_product(matrix, rows, x, 1, &own, &product);
    if (shift != NULL) {
        rows_load(rows, shift, 1, &diagonal);
        product += diagonal * own;
    }
    *energy += own * product;
    rows_store(rows, &product, 1, y);
}

static double apply(const Sliced *shared, int share, const double *shift, const double *x, double *y) {
    const Sliced matrix = *shared;
    Lanes energy = {0};
    FOR_SLICES(&matrix, share, rows, apply_rows(&matrix, rows, shift, x, y, &energy));
    return lanes_sum(&energy);
}

SPECIALISED void residual_rows(const Sliced *matrix, RowRange rows, const double *b, const double *x, Lanes *own,
                               Lanes *residual) {
    Lanes product = {0};
    *own = product;
    if (x != NULL) {
        slice_product(matrix, rows, x, 1, own, &product);
    }
    rows_load(rows, b, 1, residual);
    *residual -= product;
}

static void residual(const Sliced *shared, int share, const double *b, const double *x, double *y) {
    const Sliced matrix = *shared;
    Lanes own, rest;
    FOR_SLICES(&matrix, share, rows, residual_rows(&matrix, rows, b, x, &own, &rest); rows_store(rows, &rest, 1, y));
}

static void relax(const Sliced *shared, int share, double weight, const double *b, const double *x, double *y) {
    const Sliced matrix = *shared;
    Lanes own, rest;
    FOR_SLICES(&matrix, share, rows, residual_rows(&matrix, rows, b, x, &own, &rest);
               own += weight * slice_values(&matrix, rows)[SLICE_INVERSE_NORMS] * rest; rows_store(rows, &own, 1, y));
}

/* y += length × x. */
SPECIALISED void add_rows(RowRange rows, double length, const double *x, double *y, Lanes *sum) {
    Lanes step;
    rows_load(rows, x, 1, &step);
    rows_load(rows, y, 1, sum);
    *sum += length * step;
    rows_store(rows, sum, 1, y);
}

static double advance(const Sliced *matrix, int share, double length, const double *direction, const double *image,
                      double *x, double *rest) {
    Lanes sum, squares = {0};
    FOR_SLICES(matrix, share, rows, add_rows(rows, length, direction, x, &sum);
               add_rows(rows, -length, image, rest, &sum); squares += sum * sum);
    return lanes_sum(&squares);
}

/* xᵀ A x = Σ_i s_i x_i² − ½ Σ_ij a_ij (x_j − x_i)², which does not cancel when x is nearly constant. */
SPECIALISED double strided_form(const Sliced *matrix, int share, const double *x, int stride) {
    Lanes own, total = {0};
    FOR_SLICES(matrix, share, rows, rows_load(rows, x, stride, &own);
               Lanes sum = -2 * slice_values(matrix, rows)[SLICE_SUMS] * own * own;
               slice_differences(matrix, rows, x, stride, &own, 2, &sum); total -= sum);
    return 0.5 * lanes_sum(&total);
}

static double form(const Sliced *matrix, int share, const double *x, int stride) {
    return stride == 1   ? strided_form(matrix, share, x, 1)
           : stride == 2 ? strided_form(matrix, share, x, 2)
                         : strided_form(matrix, share, x, stride);
}

const SlicedKernels SIMD_NAME(sliced_kernels) = {transfer, apply, residual, relax, advance, form};
