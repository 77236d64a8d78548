#include "solver/base/memory.h"

#include <limits.h>
#include <math.h>
#include <sys/resource.h>

enum { CACHE_LINE = 64 };

static void record_shortage(double bytes, Failure *failure) {
    failure_record(failure, FAILURE_MACHINE, "out of memory: could not allocate %.3g MB", bytes / 1e6);
}

static double limit_of(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ? INFINITY : (double)limit.rlim_cur;
}

double memory_limit(void) {
    return fmin(limit_of(RLIMIT_DATA), limit_of(RLIMIT_AS));
}

/* Arrays start on a cache line, so that no vector load straddles two. */
static void *allocate_aligned(size_t bytes) {
    void *memory = NULL;
    return posix_memalign(&memory, CACHE_LINE, bytes) == 0 ? memset(memory, 0, bytes) : NULL;
}

void *memory_allocate(size_t count, size_t size, Failure *failure) {
    size_t bytes = 0;
    const bool is_array = !__builtin_mul_overflow(count, size, &bytes) && bytes >= 16 * CACHE_LINE;
    void *memory = is_array ? allocate_aligned(bytes) : calloc(count > 0 ? count : 1, size);
    if (memory == NULL) {
        record_shortage((double)count * (double)size, failure);
    }
    return memory;
}

void *memory_grow(void *array, int *capacity, long needed, size_t size, Failure *failure) {
    if (needed <= *capacity) {
        return array;
    }
    const long wanted = needed < INT_MAX / 2 ? needed + needed / 2 + 8 : INT_MAX;
    void *grown = needed <= INT_MAX ? realloc(array, (size_t)wanted * size) : NULL;
    if (grown == NULL) {
        record_shortage((double)needed * (double)size, failure);
        return array;
    }
    *capacity = (int)wanted;
    return grown;
}

void *memory_append(void *array, int *count, size_t size, Failure *failure) {
    const size_t used = (size_t)*count;
    /* The capacity is the next power of two, so it need not be stored. */
    const bool is_full = (used & (used - 1)) == 0 && !failed(failure);
    char *longer = is_full ? realloc(array, (used > 0 ? 2 * used : 1) * size) : array;
    if (longer == NULL || failed(failure)) {
        record_shortage(2 * (double)used * (double)size, failure);
        return array;
    }
    memset(longer + used * size, 0, size);
    ++*count;
    return longer;
}

char *text_copy(const char *text, Failure *failure) {
    const size_t size = strlen(text) + 1;
    char *copy = ALLOCATE(char, size, failure);
    return copy != NULL ? memcpy(copy, text, size) : NULL;
}
