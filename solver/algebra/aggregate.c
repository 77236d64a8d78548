#include "solver/algebra/aggregate.h"

#include "solver/base/memory.h"

enum { FREE = -1 };

/* A coupling is strong from this share of the row's strongest, so aggregates follow the fibres. It is no round number,
 * because regular meshes have couplings in round ratios and rounding must not decide. */
static const double STRENGTH = 0.231;
/* A row whose negative couplings sum to less than this share of its diagonal is left to the smoother. */
static const double DOMINANCE = 0.41;
/* 4/3 over the spectral radius of the Jacobi-scaled couplings, which is at most 2. */
static const double DAMPING = 2.0 / 3;

/* One damped Jacobi step on the strong couplings, with rows that sum to 1; its pattern is the graph to aggregate. */
static Sparse *smoothing_step(const Sparse *matrix, Failure *failure) {
    Sparse *step = sparse_create(matrix->rows, matrix->rows, matrix->start[matrix->rows], failure);
    int count = 0;
    for (int row = 0; step != NULL && row < matrix->rows; row++) {
        double strongest = 0;
        double total = 0;
        for (int entry = matrix->start[row]; entry < matrix->start[row + 1]; entry++) {
            const double coupling = matrix->value[entry] < 0 ? -matrix->value[entry] : 0;
            strongest = coupling > strongest ? coupling : strongest;
            total += coupling;
        }
        const bool is_coupled = total > DOMINANCE * matrix->value[sparse_find(matrix, row, row)];
        double strong_total = 0;
        for (int entry = matrix->start[row]; is_coupled && entry < matrix->start[row + 1]; entry++) {
            if (matrix->column[entry] == row || -matrix->value[entry] >= STRENGTH * strongest) {
                step->column[count] = matrix->column[entry];
                step->value[count++] = matrix->value[entry];
                strong_total += matrix->column[entry] == row ? 0 : matrix->value[entry];
            }
        }
        for (int entry = step->start[row]; entry < count; entry++) {
            step->value[entry] = step->column[entry] == row ? 1 - DAMPING : DAMPING * step->value[entry] / strong_total;
        }
        step->start[row + 1] = count;
    }
    return step;
}

/* A row whose strong neighbours are all free founds an aggregate with them. */
static int found_aggregates(const Sparse *graph, int *aggregate) {
    int count = 0;
    for (int row = 0; row < graph->rows; row++) {
        aggregate[row] = FREE;
    }
    for (int row = 0; row < graph->rows; row++) {
        bool is_root = graph->start[row + 1] > graph->start[row];
        for (int entry = graph->start[row]; is_root && entry < graph->start[row + 1]; entry++) {
            is_root = aggregate[graph->column[entry]] == FREE;
        }
        for (int entry = graph->start[row]; is_root && entry < graph->start[row + 1]; entry++) {
            aggregate[graph->column[entry]] = count;
        }
        count += is_root;
    }
    return count;
}

/* The indicator functions of the aggregates, after every other coupled row has joined its strongest neighbour's. */
static Sparse *tentative_prolongation(const Sparse *graph, Failure *failure) {
    int *aggregate = ALLOCATE(int, graph->rows, failure);
    if (aggregate == NULL) {
        return NULL;
    }
    Sparse *tentative = sparse_create(graph->rows, found_aggregates(graph, aggregate), graph->rows, failure);
    int count = 0;
    for (int row = 0; tentative != NULL && row < graph->rows; row++) {
        int joined = aggregate[row];
        double strongest = 0;
        for (int entry = graph->start[row]; aggregate[row] == FREE && entry < graph->start[row + 1]; entry++) {
            if (aggregate[graph->column[entry]] != FREE && graph->value[entry] > 1.001 * strongest) {
                strongest = graph->value[entry];
                joined = aggregate[graph->column[entry]];
            }
        }
        if (joined != FREE) {
            tentative->column[count] = joined;
            tentative->value[count++] = 1;
        }
        tentative->start[row + 1] = count;
    }
    free(aggregate);
    return tentative;
}

Sparse *aggregate_prolongation(const Sparse *matrix, Failure *failure) {
    Sparse *step = smoothing_step(matrix, failure);
    Sparse *tentative = step != NULL ? tentative_prolongation(step, failure) : NULL;
    Sparse *prolongation = tentative != NULL ? sparse_product(step, tentative, failure) : NULL;
    sparse_destroy(step);
    sparse_destroy(tentative);
    return prolongation;
}
