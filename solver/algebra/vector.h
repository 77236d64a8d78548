/* Dense vectors. Sums run over fixed shares in a fixed order, so no result depends on the number of threads. */
#pragma once

#include <stdbool.h>

/* A threaded loop over n items runs over SHARES ranges; a sum keeps one partial sum for each. */
enum { SHARES = 64 };

static inline int share_start(int count, int share) {
    return (int)((long)count * share / SHARES);
}

/* Below this many items, waking threads costs more than it saves. */
static inline bool worth_threads(long count) {
    return count >= 8192;
}

double shares_sum(const double partial[SHARES]);

double vector_dot(int count, const double *x, const double *y);

/* y += alpha x. */
void vector_add(int count, double alpha, const double *x, double *y);

/* z = alpha x + beta y; z may be x or y. */
void vector_combine(int count, double alpha, const double *x, double beta, const double *y, double *z);

/* Copies one field out of, or into, nodal values laid out as [count][fields]. */
void field_get(int count, int fields, int field, const double *values, double *out);
void field_set(int count, int fields, int field, const double *in, double *values);
