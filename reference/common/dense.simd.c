#include "reference/common/dense.h"

#include "solver/algebra/vector.h"
#include "solver/base/pack.h"

#include <math.h>
#include <string.h>

enum { TILE = 4, PANEL = TILE * PACK, TALL_REGISTERS = PACK == 8 ? 4 : 2, PACKED_DEPTH = 96, PRODUCTS_PER_ITEM = 64 };

static inline const double *b_row(const Product *product, int p) {
    return product->b + (product->b_rows != NULL ? product->b_rows[p] : p) * product->b_stride;
}

SPECIALISED void multiply_tile(const Product *product, int row, int column, int rows, int registers) {
    Pack sums[TILE][TILE];
    double *c = product->c + row * product->c_stride + column;
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < registers; j++) {
            sums[i][j] = product->adds ? ((const Pack *)(c + i * product->c_stride))[j] : (Pack){0};
        }
    }
    for (int p = 0; p < product->depth; p++) {
        const Pack *b = (const Pack *)(b_row(product, p) + column);
        const double *a = product->a + row * product->a_row_stride + p * product->a_depth_stride;
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < registers; j++) {
                sums[i][j] += a[i * product->a_row_stride] * b[j];
            }
        }
    }
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < registers; j++) {
            ((Pack *)(c + i * product->c_stride))[j] = sums[i][j];
        }
    }
}

SPECIALISED void multiply_strip(const Product *product, int column, int registers) {
    const int part = registers < TALL_REGISTERS ? registers : TALL_REGISTERS;
    int row = 0;
    for (; row + TILE <= product->rows; row += TILE) {
        for (int j = 0; j < registers; j += part) {
            multiply_tile(product, row, column + j * PACK, TILE, part);
        }
    }
    for (; row < product->rows; row++) {
        multiply_tile(product, row, column, 1, registers);
    }
}

static void multiply_column(const Product *product, int column) {
    for (int row = 0; row < product->rows; row++) {
        double *c = product->c + row * product->c_stride + column;
        double sum = product->adds ? *c : 0;
        for (int p = 0; p < product->depth; p++) {
            sum += product->a[row * product->a_row_stride + p * product->a_depth_stride] * b_row(product, p)[column];
        }
        *c = sum;
    }
}

/* Rows of b that lie a power of two apart evict one another from the cache. A copy of the panel does not. */
static void multiply_packed(const Product *product, int column) {
    _Alignas(64) double packed[PACKED_DEPTH][PANEL];
    Product part = *product;
    part.b = packed[0];
    part.b_stride = PANEL;
    part.b_rows = NULL;
    part.c += column;
    for (int first = 0; first < product->depth; first += PACKED_DEPTH) {
        part.depth = product->depth - first < PACKED_DEPTH ? product->depth - first : PACKED_DEPTH;
        part.a = product->a + first * product->a_depth_stride;
        for (int p = 0; p < part.depth; p++) {
            memcpy(packed[p], b_row(product, first + p) + column, sizeof packed[p]);
        }
        multiply_strip(&part, 0, TILE);
        part.adds = true;
    }
}

static void multiply_panel(const Product *product, int column) {
    if (column + PANEL <= product->columns && product->rows >= 4 * TILE && product->depth > 1) {
        multiply_packed(product, column);
        return;
    }
    if (column + PANEL <= product->columns) {
        multiply_strip(product, column, TILE);
        return;
    }
    for (; column + 2 * PACK <= product->columns; column += 2 * PACK) {
        multiply_strip(product, column, 2);
    }
    for (; column + PACK <= product->columns; column += PACK) {
        multiply_strip(product, column, 1);
    }
    for (; column < product->columns; column++) {
        multiply_column(product, column);
    }
}

static void multiply(const Product *product) {
    const long work = (long)product->rows * product->columns * product->depth / PRODUCTS_PER_ITEM;
    FOR_TASKS(work, (product->columns + PANEL - 1) / PANEL, panel, multiply_panel(product, panel * PANEL));
}

/* Short runs are summed first, so that rounding does not grow with the length. */
static void dot_pair(int length, const double *row, const double *x, const double *y, double *dots) {
    enum { RUN = 32 * PACK };
    long double with_x = 0, with_y = 0;
    int i = 0;
    for (; i + RUN <= length; i += RUN) {
        Pack sum_x = {0}, sum_y = {0};
        for (int j = i; j < i + RUN; j += PACK) {
            sum_x += *(const Pack *)(row + j) * *(const Pack *)(x + j);
            sum_y += *(const Pack *)(row + j) * *(const Pack *)(y + j);
        }
        with_x += pack_sum(sum_x);
        with_y += pack_sum(sum_y);
    }
    for (; i < length; i++) {
        with_x += row[i] * x[i];
        with_y += row[i] * y[i];
    }
    dots[0] = (double)with_x;
    dots[1] = (double)with_y;
}

static void dot_pairs(const DotPairs *pairs) {
    FOR_TASKS((long)pairs->rows * pairs->length / 8, pairs->rows, row, {
        dot_pair(pairs->length, pairs->matrix + (long)row * pairs->length, pairs->x, pairs->y, pairs->dots + 2 * row);
    });
}

static double largest(int count, const double *x) {
    double most = 0;
#ifndef __clang__ /* which cannot vectorise it, and warns */
#pragma omp simd reduction(max : most)
#endif
    for (int i = 0; i < count; i++) {
        most = fabs(x[i]) > most ? fabs(x[i]) : most;
    }
    return most;
}

const DenseKernels SIMD_NAME(dense_kernels) = {multiply, dot_pairs, largest};
