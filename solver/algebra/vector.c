#include "solver/algebra/vector.h"

#include <omp.h>

bool worth_threads(long count) {
    return count >= 8192 && omp_get_max_threads() > 1 && !omp_in_parallel();
}

double shares_sum(const double partial[SHARES]) {
    double sum = 0;
    for (int share = 0; share < SHARES; share++) {
        sum += partial[share];
    }
    return sum;
}

/* Several chains of additions overlap. */
static double range_dot(int first, int end, const double *x, const double *y) {
    double sums[8] = {0};
    int i = first;
    for (; i + 8 <= end; i += 8) {
#pragma GCC unroll 8
        for (int k = 0; k < 8; k++) {
            sums[k] += x[i + k] * y[i + k];
        }
    }
    double sum = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (; i < end; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

double vector_dot(int count, const double *x, const double *y) {
    double partial[SHARES];
    FOR_SHARES(count, share,
               partial[share] = range_dot(share_start(count, share), share_start(count, share + 1), x, y));
    return shares_sum(partial);
}

void vector_add(int count, double alpha, const double *x, double *y) {
    vector_combine(count, alpha, x, 1, y, y);
}

void vector_combine(int count, double alpha, const double *x, double beta, const double *y, double *z) {
    FOR_ITEMS(count, i, z[i] = alpha * x[i] + beta * y[i]);
}

void field_get(int count, int fields, int field, const double *values, double *out) {
    FOR_ITEMS(count, i, out[i] = values[i * fields + field]);
}

void field_set(int count, int fields, int field, const double *in, double *values) {
    FOR_ITEMS(count, i, values[i * fields + field] = in[i]);
}
