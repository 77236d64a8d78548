/* Cross approximation with full pivoting, a block of steps at a time. It compresses the changes rather than the levels,
 * so that the time derivative is as accurate as the values. Each basis function is a residual, scaled to 1 at its
 * largest node, its pivot. Later ones vanish there, so coefficients are read off the pivots and need no sums over
 * nodes. */
#include "reference/fine/compress.h"

#include "reference/common/dense.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <float.h>
#include <math.h>

enum { LONGEST_BLOCK = 32, SHORTEST_BLOCK = 8, BLOCK_NUMBERS = 1 << 23 };
/* A change below this share of the largest so far is stored as accurately as if it were that large. */
static const double QUIET = 1e-2;

typedef struct {
    int rank;
    int pivots[MAX_RANK];
    double peak;                   /* the largest change so far */
    double allowed[LONGEST_BLOCK]; /* residual of each pending step */
} Pivoting;

/* Arrays are owned. */
typedef struct {
    Pivoting pivoting;
    double *basis;   /* [capacity][nodes]; NULL between windows */
    double *changes; /* [MAX_WINDOW_STEPS][MAX_RANK] */
    double *pending; /* [block][nodes] changes that await their block's end, then their residuals */
} FieldState;

struct Compressor {
    int nodes, fields;
    double tolerance;
    const DenseKernels *dense;
    int block;
    int full_rank; /* a window ends with the block that reaches it */
    int steps;     /* in this window, the pending ones included */
    FieldState field[MAX_FIELDS];
};

Compressor *compressor_create(int nodes, int fields, double tolerance, Failure *failure) {
    Compressor *compressor = ALLOCATE(Compressor, 1, failure);
    if (compressor == NULL) {
        return NULL;
    }
    const int block = (int)fmax(SHORTEST_BLOCK, fmin(LONGEST_BLOCK, (double)BLOCK_NUMBERS / nodes / fields));
    *compressor = (Compressor){nodes, fields, tolerance, SIMD_PICK(dense_kernels), block, .full_rank = block + 8};
    for (int field = 0; field < fields; field++) {
        compressor->field[field].pending = ALLOCATE(double, (long)block *nodes, failure);
    }
    if (failed(failure)) {
        compressor_destroy(compressor);
        return NULL;
    }
    return compressor;
}

void compressor_destroy(Compressor *compressor) {
    for (int field = 0; compressor != NULL && field < compressor->fields; field++) {
        free(compressor->field[field].basis);
        free(compressor->field[field].changes);
        free(compressor->field[field].pending);
    }
    free(compressor);
}

static bool allocate_window(Compressor *compressor, Failure *failure) {
    const long capacity = compressor->full_rank + compressor->block;
    for (int field = 0; field < compressor->fields; field++) {
        compressor->field[field].basis = ALLOCATE(double, capacity * compressor->nodes, failure);
        compressor->field[field].changes = ALLOCATE(double, MAX_WINDOW_STEPS *MAX_RANK, failure);
    }
    return !failed(failure);
}

/* Takes out of the pending steps their parts along the basis functions from `first` on. */
static void eliminate(const Compressor *compressor, FieldState *state, int first, int count) {
    const int nodes = compressor->nodes, rank = state->pivoting.rank;
    const int *pivots = state->pivoting.pivots;
    double negated[LONGEST_BLOCK][MAX_RANK];
    for (long n = 0; n < count; n++) {
        double *coefficients = state->changes + (compressor->steps - count + n) * MAX_RANK;
        for (int j = first; j < rank; j++) {
            coefficients[j] = state->pending[n * nodes + pivots[j]];
            for (long i = first; i < j; i++) {
                coefficients[j] -= coefficients[i] * state->basis[i * nodes + pivots[j]];
            }
            negated[n][j] = -coefficients[j];
        }
    }
    compressor->dense->multiply(&(Product){count, nodes, rank - first, .a = &negated[0][first],
                                           .a_row_stride = MAX_RANK, .a_depth_stride = 1,
                                           .b = state->basis + (long)first * nodes, .b_stride = nodes,
                                           .c = state->pending, .c_stride = nodes, .adds = true});
    for (long n = 0; n < count; n++) {
        for (int j = first; j < rank; j++) {
            state->pending[n * nodes + pivots[j]] = 0;
        }
    }
}

/* The pending step with the largest residual, or -1 when all are small enough. */
static int worst_step(const Compressor *compressor, const FieldState *state, int count, double *largest) {
    double residuals[LONGEST_BLOCK] = {0};
    FOR_TASKS(compressor->nodes, count, n, {
        residuals[n] = compressor->dense->largest(compressor->nodes, state->pending + (long)n * compressor->nodes);
    });
    int worst = 0;
    bool suffices = true;
    for (int n = 0; n < count; n++) {
        worst = residuals[n] > residuals[worst] ? n : worst;
        suffices = suffices && residuals[n] <= state->pivoting.allowed[n];
    }
    *largest = residuals[worst];
    return suffices ? -1 : worst;
}

static void absorb_block(const Compressor *compressor, FieldState *state, int count) {
    const int nodes = compressor->nodes;
    eliminate(compressor, state, 1, count);
    double largest;
    for (int worst; (worst = worst_step(compressor, state, count, &largest)) >= 0;) {
        double *residual = state->pending + (long)worst * nodes;
        int pivot = 0;
        while (fabs(residual[pivot]) != largest) {
            pivot++;
        }
        const int added = state->pivoting.rank++;
        state->pivoting.pivots[added] = pivot;
        for (int node = 0; node < nodes; node++) {
            state->basis[(long)added * nodes + node] = residual[node] / residual[pivot];
        }
        eliminate(compressor, state, added, count);
        CLEAR(residual, nodes); /* only rounding is left; so a block adds at most one function per step */
    }
}

static void note_change(const Compressor *compressor, FieldState *state, int slot, const double *previous,
                        const double *current) {
    double *change = state->pending + (long)slot * compressor->nodes;
    for (int node = 0; node < compressor->nodes; node++) {
        change[node] = current[node * compressor->fields] - previous[node * compressor->fields];
    }
    const double largest = compressor->dense->largest(compressor->nodes, change);
    state->pivoting.peak = fmax(state->pivoting.peak, largest);
    state->pivoting.allowed[slot] = compressor->tolerance * fmax(largest, QUIET * state->pivoting.peak);
}

/* Functions found early serve later steps with large coefficients of opposite signs, which costs digits in a Gram
 * matrix. Making the coefficients orthogonal in time turns each function into an average of true changes. */
static void balance(const Compressor *compressor, FieldState *state) {
    const int rank = state->pivoting.rank, nodes = compressor->nodes;
    double(*changes)[MAX_RANK] = (double(*)[MAX_RANK])state->changes;
    for (int j = 1; j < rank - 1; j++) {
        double shares[MAX_RANK] = {0};
        for (int n = 0; n < compressor->steps; n++) {
            for (int k = j; k < rank; k++) {
                shares[k] += changes[n][j] * changes[n][k];
            }
        }
        for (int k = j + 1; k < rank; k++) {
            shares[k] = shares[j] >= DBL_MIN ? shares[k] / shares[j] : 0;
        }
        for (int n = 0; n < compressor->steps; n++) {
            for (int k = j + 1; k < rank; k++) {
                changes[n][k] -= shares[k] * changes[n][j];
            }
        }
        double *function = state->basis + (long)j * nodes;
        compressor->dense->multiply(&(Product){1, nodes, rank - j - 1, .a = shares + j + 1, .a_depth_stride = 1,
                                               .b = function + nodes, .b_stride = nodes, .c = function, .adds = true});
    }
}

static void hand_over(Compressor *compressor, int index, Window *window) {
    window->first_step = index - compressor->steps;
    window->steps = compressor->steps;
    for (int field = 0; field < compressor->fields; field++) {
        FieldState *state = &compressor->field[field];
        const int rank = state->pivoting.rank;
        balance(compressor, state);
        for (int n = 1; n < compressor->steps; n++) {
            memmove(state->changes + n * rank, state->changes + n * MAX_RANK, (size_t)rank * sizeof *state->changes);
        }
        window->field[field] = (FieldWindow){.rank = rank, .basis = state->basis, .changes = state->changes};
        state->basis = state->changes = NULL;
    }
    compressor->steps = 0;
}

/* No step is stored more finely than the rounding of the level that it was added to. */
static void allow_for_rounding(const Compressor *compressor, FieldState *state, int count, const double *level) {
    double largest = 0;
    for (int node = 0; node < compressor->nodes; node++) {
        largest = fabs(level[node * compressor->fields]) > largest ? fabs(level[node * compressor->fields]) : largest;
    }
    for (int n = 0; n < count; n++) {
        state->pivoting.allowed[n] = fmax(state->pivoting.allowed[n], 4 * DBL_EPSILON * largest);
    }
}

bool compressor_add(Compressor *compressor, int index, bool is_last, const double *previous, const double *current,
                    Window *window, Failure *failure) {
    const bool opens = compressor->steps == 0;
    if (opens && !allocate_window(compressor, failure)) {
        return false;
    }
    const int count = compressor->steps++ % compressor->block + 1;
    const bool ends_block = is_last || count == compressor->block;
    bool ends_window = is_last || compressor->steps + compressor->block > MAX_WINDOW_STEPS;
    FOR_TASKS(compressor->nodes, compressor->fields, field, {
        FieldState *state = &compressor->field[field];
        if (opens) {
            state->pivoting.rank = 1;
            field_get(compressor->nodes, compressor->fields, field, previous, state->basis);
        }
        note_change(compressor, state, count - 1, previous + field, current + field);
    });
    for (int field = 0; ends_block && field < compressor->fields; field++) {
        allow_for_rounding(compressor, &compressor->field[field], count, current + field);
        absorb_block(compressor, &compressor->field[field], count);
        ends_window = ends_window || compressor->field[field].pivoting.rank >= compressor->full_rank;
    }
    if (ends_block && ends_window) {
        hand_over(compressor, index, window);
    }
    return true;
}

bool compressor_persist(Compressor *compressor, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, compressor->steps);
    const bool is_open = compressor->steps > 0;
    if (is_open && archive_is_restoring(archive) && !allocate_window(compressor, failure)) {
        return false;
    }
    for (int field = 0; field < compressor->fields; field++) {
        FieldState *state = &compressor->field[field];
        ARCHIVE_VALUE(archive, state->pivoting);
        if (is_open) {
            ARCHIVE_ARRAY(archive, state->basis, (long)state->pivoting.rank * compressor->nodes);
            ARCHIVE_ARRAY(archive, state->changes, compressor->steps * MAX_RANK);
            ARCHIVE_ARRAY(archive, state->pending, (long)(compressor->steps % compressor->block) * compressor->nodes);
        }
    }
    return true;
}
