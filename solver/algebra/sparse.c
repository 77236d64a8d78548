#include "solver/algebra/sparse.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <limits.h>

void sparse_destroy(Sparse *matrix) {
    if (matrix == NULL) {
        return;
    }
    if (!matrix->shares_pattern) {
        free(matrix->start);
        free(matrix->column);
    }
    free(matrix->value);
    free(matrix);
}

Sparse *sparse_create(int rows, int columns, long entries, Failure *failure) {
    if (entries > INT_MAX) {
        failure_record(failure, FAILURE_MACHINE, "a matrix of %ld entries is too large", entries);
        return NULL;
    }
    Sparse *matrix = ALLOCATE(Sparse, 1, failure);
    if (matrix == NULL) {
        return NULL;
    }
    *matrix = (Sparse){.rows = rows, .columns = columns};
    matrix->start = ALLOCATE(int, rows + 1, failure);
    matrix->column = ALLOCATE(int, entries, failure);
    matrix->value = ALLOCATE(double, entries, failure);
    if (failed(failure)) {
        sparse_destroy(matrix);
        return NULL;
    }
    return matrix;
}

Sparse *sparse_like(const Sparse *pattern, Failure *failure) {
    Sparse *matrix = ALLOCATE(Sparse, 1, failure);
    double *value = ALLOCATE(double, pattern->start[pattern->rows], failure);
    if (matrix == NULL || value == NULL) {
        free(matrix);
        free(value);
        return NULL;
    }
    *matrix = *pattern;
    matrix->value = value;
    matrix->shares_pattern = true;
    return matrix;
}

Sparse *sparse_sum(double alpha, const Sparse *a, double beta, const Sparse *b, Failure *failure) {
    Sparse *sum = sparse_like(a, failure);
    if (sum != NULL) {
        vector_combine(a->start[a->rows], alpha, a->value, beta, b->value, sum->value);
    }
    return sum;
}

/* A matrix without values stands for its pattern, here and in sparse_product. */
Sparse *sparse_transpose(const Sparse *matrix, Failure *failure) {
    const int entries = matrix->start[matrix->rows];
    Sparse *transpose = sparse_create(matrix->columns, matrix->rows, entries, failure);
    if (transpose == NULL) {
        return NULL;
    }
    int *start = transpose->start;
    for (int entry = 0; entry < entries; entry++) {
        start[matrix->column[entry]]++;
    }
    for (int row = 0; row < transpose->rows; row++) {
        start[row + 1] += start[row];
    }
    for (int row = matrix->rows - 1; row >= 0; row--) {
        for (int entry = matrix->start[row]; entry < matrix->start[row + 1]; entry++) {
            const int place = --start[matrix->column[entry]];
            transpose->column[place] = row;
            if (matrix->value != NULL) {
                transpose->value[place] = matrix->value[entry];
            }
        }
    }
    return transpose;
}

/* Lists the columns of one row of a·b, unless `columns` is NULL, and counts them. `mark` must be new to `seen`. */
static int product_columns(const Sparse *a, const Sparse *b, int row, int mark, int *seen, int *columns) {
    int count = 0;
    for (int left = a->start[row]; left < a->start[row + 1]; left++) {
        const int end = b->start[a->column[left] + 1];
        for (int right = b->start[a->column[left]]; right < end; right++) {
            const int column = b->column[right];
            if (seen[column] == mark) {
                continue;
            }
            seen[column] = mark;
            int place = count++;
            if (columns != NULL) { /* rows are short: insertion sort */
                for (; place > 0 && columns[place - 1] > column; place--) {
                    columns[place] = columns[place - 1];
                }
                columns[place] = column;
            }
        }
    }
    return count;
}

static void product_values(const Sparse *a, const Sparse *b, int *place, Sparse *product) {
    for (int row = 0; row < a->rows; row++) {
        for (int entry = product->start[row]; entry < product->start[row + 1]; entry++) {
            place[product->column[entry]] = entry;
        }
        for (int left = a->start[row]; left < a->start[row + 1]; left++) {
            for (int right = b->start[a->column[left]]; right < b->start[a->column[left] + 1]; right++) {
                product->value[place[b->column[right]]] += a->value[left] * b->value[right];
            }
        }
    }
}

Sparse *sparse_product(const Sparse *a, const Sparse *b, Failure *failure) {
    int *seen = ALLOCATE(int, b->columns, failure);
    if (seen == NULL) {
        return NULL;
    }
    long entries = 0;
    for (int row = 0; row < a->rows; row++) {
        entries += product_columns(a, b, row, row + 1, seen, NULL);
    }
    Sparse *product = sparse_create(a->rows, b->columns, entries, failure);
    for (int row = 0; product != NULL && row < a->rows; row++) {
        const int start = product->start[row];
        product->start[row + 1] = start + product_columns(a, b, row, -row - 1, seen, product->column + start);
    }
    if (product != NULL && b->value != NULL) {
        product_values(a, b, seen, product);
    }
    free(seen);
    return product;
}

Sparse *sparse_coupling(int rows, int columns, int cell_count, int per_cell, const int *row_unknowns,
                        const int *column_unknowns, Failure *failure) {
    int *start = ALLOCATE(int, cell_count + 1, failure);
    if (start == NULL) {
        return NULL;
    }
    for (int cell = 0; cell <= cell_count; cell++) {
        start[cell] = cell * per_cell;
    }
    Sparse *transpose = sparse_transpose(&(Sparse){cell_count, rows, start, .column = (int *)row_unknowns}, failure);
    const Sparse incidence = {cell_count, columns, start, .column = (int *)column_unknowns};
    Sparse *matrix = transpose != NULL ? sparse_product(transpose, &incidence, failure) : NULL;
    sparse_destroy(transpose);
    free(start);
    return matrix;
}

Sparse *sparse_from_cells(int size, int cell_count, int per_cell, const int *unknowns, Failure *failure) {
    return sparse_coupling(size, size, cell_count, per_cell, unknowns, unknowns, failure);
}

int sparse_find(const Sparse *matrix, int row, int column) {
    const int end = matrix->start[row + 1];
    int entry = matrix->start[row];
    for (int length = end - entry; length > 1; length -= length / 2) {
        entry += matrix->column[entry + length / 2] <= column ? length / 2 : 0;
    }
    return entry < end && matrix->column[entry] == column ? entry : -1;
}

static inline double row_product(const Sparse *matrix, int row, const double *x) {
    double sum = 0;
    for (int entry = matrix->start[row]; entry < matrix->start[row + 1]; entry++) {
        sum += matrix->value[entry] * x[matrix->column[entry]];
    }
    return sum;
}

void sparse_apply(const Sparse *matrix, const double *x, double *y) {
    FOR_SHARES(matrix->rows, share, {
        for (int row = share_start(matrix->rows, share); row < share_start(matrix->rows, share + 1); row++) {
            y[row] = row_product(matrix, row, x);
        }
    });
}
