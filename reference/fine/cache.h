/* The files of one fine reference: its windows, and an index, which is written once they are complete. */
#pragma once

#include "reference/common/cache_lock.h"
#include "reference/fine/window.h"

/* The arrays are owned. */
typedef struct {
    const ReferenceSetup *setup;
    MarchSettings march; /* the setup's, as far as the key holds them */
    double compression;
    uint64_t key;   /* of all that determines the solution */
    uint64_t build; /* that wrote the files */
    int window_count, window_capacity;
    int *last_steps; /* [window_count] */
    int trace_count, trace_capacity;
    NewtonTrace *traces; /* [trace_count] */
} Cache;

/* Touches no file. */
Cache cache_for(const ReferenceSetup *setup);

/* Frees the arrays, and leaves a cache without windows. */
void cache_release(Cache *cache);

CachePath cache_path(const Cache *cache, const char *suffix);

/* Reads the index and checks every window. False without a failure when the cache is missing, damaged or stale. */
bool cache_open(Cache *cache, Failure *failure);

/* What the index holds, for checkpoints too. */
bool cache_persist(Cache *cache, Archive *archive, Failure *failure);

bool cache_windows_are_whole(const Cache *cache, Failure *failure);

/* Into a window that has its nodes and fields; what it held is released. */
bool cache_read_window(const Cache *cache, int number, Window *window, Failure *failure);

bool cache_add_window(Cache *cache, Window *window, Failure *failure);
bool cache_write_index(Cache *cache, Failure *failure);
