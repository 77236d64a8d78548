#include "tests/effectivity/truth/triplets.h"

#include "solver/base/memory.h"

void triplets_add(Triplets *triplets, int row, int column, double value, Failure *failure) {
    if (value != 0 && RESERVE(triplets->items, triplets->capacity, triplets->count + 1, failure)) {
        triplets->items[triplets->count++] = (Triplet){row, column, value};
    }
}

static int by_place(const void *first, const void *second) {
    const Triplet *a = first, *b = second;
    return a->row != b->row ? a->row - b->row : a->column - b->column;
}

Sparse *triplets_finish(Triplets *triplets, int rows, int columns, Failure *failure) {
    Sparse *matrix = failed(failure) ? NULL : sparse_create(rows, columns, triplets->count, failure);
    if (matrix != NULL && triplets->count > 0) {
        const Triplet *items = triplets->items;
        qsort(triplets->items, (size_t)triplets->count, sizeof *items, by_place);
        for (int row = 0, i = 0, entries = 0; row < rows; row++) {
            for (; i < triplets->count && items[i].row == row; i++) {
                entries += i == 0 || by_place(&items[i - 1], &items[i]) != 0;
                matrix->column[entries - 1] = items[i].column;
                matrix->value[entries - 1] += items[i].value;
            }
            matrix->start[row + 1] = entries;
        }
    }
    free(triplets->items);
    *triplets = (Triplets){0};
    return matrix;
}
