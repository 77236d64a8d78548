#include "solver/algebra/vector.h"

double shares_sum(const double partial[SHARES]) {
    double sum = 0;
    for (int share = 0; share < SHARES; share++) {
        sum += partial[share];
    }
    return sum;
}

double vector_dot(int count, const double *x, const double *y) {
    double partial[SHARES];
#pragma omp parallel for if (worth_threads(count))
    for (int share = 0; share < SHARES; share++) {
        const int end = share_start(count, share + 1);
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = share_start(count, share); i < end; i++) {
            sum += x[i] * y[i];
        }
        partial[share] = sum;
    }
    return shares_sum(partial);
}

void vector_add(int count, double alpha, const double *x, double *y) {
    vector_combine(count, alpha, x, 1, y, y);
}

void vector_combine(int count, double alpha, const double *x, double beta, const double *y, double *z) {
#pragma omp parallel for simd if (parallel : worth_threads(count))
    for (int i = 0; i < count; i++) {
        z[i] = alpha * x[i] + beta * y[i];
    }
}

void field_get(int count, int fields, int field, const double *values, double *out) {
    for (int i = 0; i < count; i++) {
        out[i] = values[i * fields + field];
    }
}

void field_set(int count, int fields, int field, const double *in, double *values) {
    for (int i = 0; i < count; i++) {
        values[i * fields + field] = in[i];
    }
}
