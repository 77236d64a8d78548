#include "solver/algebra/smoother.h"

#include "solver/algebra/colouring.h"
#include "solver/base/memory.h"

/* Single precision is enough for a preconditioner, and a sweep is bound by the bytes that it reads. */
typedef struct {
    int column;
    float value;
} Entry;

/* Within a row, the neighbour that a sweep has just written comes last, so that only one product waits for it. */
typedef struct {
    int *start;     /* [rows + 1] */
    Entry *entries; /* [start[rows]] */
} Triangle;

struct Smoother {
    int rows;
    Triangle lower, upper;
    double *inverse_diagonal; /* [rows] */
    Colouring colouring;
};

void smoother_destroy(Smoother *smoother) {
    if (smoother == NULL) {
        return;
    }
    free(smoother->lower.start);
    free(smoother->lower.entries);
    free(smoother->upper.start);
    free(smoother->upper.entries);
    free(smoother->inverse_diagonal);
    free(smoother);
}

static void split_rows(Smoother *smoother, const Sparse *matrix, const int *colour_of_row) {
    int lower_count = 0;
    int upper_count = 0;
    for (int row = 0; row < matrix->rows; row++) {
        const int first = matrix->start[row];
        const int last = matrix->start[row + 1] - 1;
        /* What rounding takes from a row goes to its diagonal: row sums are tiny, and they govern the smooth modes. */
        double diagonal = 0;
        for (int entry = first; entry <= last; entry++) {
            const Entry rising = {matrix->column[entry], (float)matrix->value[entry]};
            const Entry falling = {matrix->column[first + last - entry], (float)matrix->value[first + last - entry]};
            diagonal += matrix->value[entry] - (rising.column == row ? 0 : (double)rising.value);
            const int colour = colour_of_row[row];
            if (colour_of_row[rising.column] < colour + (rising.column < row)) {
                smoother->lower.entries[lower_count++] = rising;
            }
            if (colour_of_row[falling.column] > colour - (falling.column > row)) {
                smoother->upper.entries[upper_count++] = falling;
            }
        }
        smoother->lower.start[row + 1] = lower_count;
        smoother->upper.start[row + 1] = upper_count;
        smoother->inverse_diagonal[row] = 1 / diagonal;
    }
}

Smoother *smoother_create(const Sparse *matrix, Failure *failure) {
    Smoother *smoother = ALLOCATE(Smoother, 1, failure);
    if (smoother == NULL) {
        return NULL;
    }
    const int rows = smoother->rows = matrix->rows;
    smoother->lower.start = ALLOCATE(int, rows + 1, failure);
    smoother->upper.start = ALLOCATE(int, rows + 1, failure);
    smoother->lower.entries = ALLOCATE(Entry, matrix->start[rows] / 2, failure);
    smoother->upper.entries = ALLOCATE(Entry, matrix->start[rows] / 2, failure);
    smoother->inverse_diagonal = ALLOCATE(double, rows, failure);
    int *colour_of_row = ALLOCATE(int, rows, failure);
    int first[SHARES + 1];
    for (int share = 0; share <= SHARES; share++) {
        first[share] = matrix->start[share_start(rows, share)];
    }
    if (!failed(failure) && colouring_find(&smoother->colouring, first, matrix->column, rows, failure)) {
        for (int share = 0; share < SHARES; share++) {
            for (int row = share_start(rows, share); row < share_start(rows, share + 1); row++) {
                colour_of_row[row] = smoother->colouring.colour[share];
            }
        }
        split_rows(smoother, matrix, colour_of_row);
    } else {
        smoother_destroy(smoother);
        smoother = NULL;
    }
    free(colour_of_row);
    return smoother;
}

static inline double subtract_row(double sum, Triangle triangle, int row, const double *x) {
    const Entry *end = triangle.entries + triangle.start[row + 1];
    for (const Entry *entry = triangle.entries + triangle.start[row]; entry < end; entry++) {
        sum -= entry->value * x[entry->column];
    }
    return sum;
}

void smoother_forward(const Smoother *smoother, const double *b, double *x) {
    const Colouring *colouring = &smoother->colouring;
#pragma omp parallel if (worth_threads(smoother->rows))
    FOR_COLOURED_SHARES (colouring, i) {
        const int end = share_start(smoother->rows, colouring->shares[i] + 1);
        for (int row = share_start(smoother->rows, colouring->shares[i]); row < end; row++) {
            x[row] = subtract_row(b[row], smoother->lower, row, x) * smoother->inverse_diagonal[row];
        }
    }
}

void smoother_residual(const Smoother *smoother, const double *x, double *residual) {
#pragma omp parallel for if (worth_threads(smoother->rows))
    for (int row = 0; row < smoother->rows; row++) {
        residual[row] = subtract_row(0, smoother->upper, row, x);
    }
}

void smoother_backward(const Smoother *smoother, const double *b, double *x) {
    const Colouring *colouring = &smoother->colouring;
#pragma omp parallel if (worth_threads(smoother->rows))
    for (int colour = colouring->count - 1; colour >= 0; colour--) {
#pragma omp for
        for (int i = colouring->start[colour]; i < colouring->start[colour + 1]; i++) {
            const int first = share_start(smoother->rows, colouring->shares[i]);
            for (int row = share_start(smoother->rows, colouring->shares[i] + 1) - 1; row >= first; row--) {
                const double inverse = smoother->inverse_diagonal[row];
                const double rest = b != NULL ? subtract_row(b[row], smoother->lower, row, x) : x[row] / inverse;
                x[row] = subtract_row(rest, smoother->upper, row, x) * inverse;
            }
        }
    }
}
