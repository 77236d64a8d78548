/* Sparse matrices in compressed rows, with ascending columns. No result depends on the number of threads. */
#pragma once

#include "solver/base/failure.h"

typedef struct {
    int rows;
    int columns;
    int *start;          /* [rows + 1] */
    int *column;         /* [start[rows]] */
    double *value;       /* [start[rows]], owned */
    bool shares_pattern; /* start and column belong to another matrix */
} Sparse;

/* Zeroed arrays for `entries` entries, for the caller to fill. */
Sparse *sparse_create(int rows, int columns, long entries, Failure *failure);
void sparse_destroy(Sparse *matrix);

/* The zero matrix that couples the `per_cell` unknowns of each cell; unknowns is [cell_count][per_cell]. */
Sparse *sparse_from_cells(int size, int cell_count, int per_cell, const int *unknowns, Failure *failure);

/* The same between two sets of unknowns, one for the rows and one for the columns. */
Sparse *sparse_coupling(int rows, int columns, int cell_count, int per_cell, const int *row_unknowns,
                        const int *column_unknowns, Failure *failure);

/* A zero matrix on the pattern of another, which must outlive it. */
Sparse *sparse_like(const Sparse *pattern, Failure *failure);

/* alpha a + beta b for two matrices on one pattern, which the sum shares. */
Sparse *sparse_sum(double alpha, const Sparse *a, double beta, const Sparse *b, Failure *failure);

Sparse *sparse_transpose(const Sparse *matrix, Failure *failure);
Sparse *sparse_product(const Sparse *a, const Sparse *b, Failure *failure);

/* The index into `value` of an entry, or -1. */
int sparse_find(const Sparse *matrix, int row, int column);

/* y = A x. */
void sparse_apply(const Sparse *matrix, const double *x, double *y);
