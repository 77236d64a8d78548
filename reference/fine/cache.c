#include "reference/fine/cache.h"

#include "solver/base/memory.h"

#include <stdio.h>
#include <unistd.h>
#include <xxhash.h>

/* Part of the key. Raise it only when a scheme's results change, or keep a reader for the files of earlier versions. */
enum { CACHE_VERSION = 1 };

static const double COMPRESSION = 1e-9;
/* A solution of at most this many numbers is stored to rounding. */
static const double SMALL_SOLUTION = 4e6;

/* Gives the value back. A setting that version 1 lacked enters the key unless it is 0, so those caches stay valid. */
static int keyed(uint64_t *key, const char *name, int value) {
    *key ^= value != 0 ? XXH3_64bits_withSeed(name, strlen(name), (uint64_t)value) : 0;
    return value;
}

/* The reference is marched with these settings alone, and a new member does not compile until it is listed here. */
#pragma GCC diagnostic error "-Wmissing-field-initializers"
static MarchSettings keyed_settings(const ReferenceSetup *setup, double compression, uint64_t *key) {
    const MarchSettings *march = &setup->march;
    const NewtonSettings *newton = &march->newton;
    const double stop = newton->rule == STOP_UPDATE      ? newton->tol
                        : newton->rule == STOP_INDICATOR ? newton->sigma
                                                         : newton->iterations;
    const uint64_t hashes[] = {CACHE_VERSION, setup->problem->hash, mesh_hash(setup->mesh), newton->rule};
    const double numbers[] = {march->end_time, march->tau, stop, compression};
    *key = XXH3_64bits_withSeed(numbers, sizeof numbers, XXH3_64bits(hashes, sizeof hashes));
    for (int i = 0; i < march->trace_count; i++) {
        *key = XXH3_64bits_withSeed(&march->trace_times[i], sizeof *march->trace_times, *key);
    }
    return (MarchSettings){march->end_time,
                           march->tau,
                           {newton->rule, newton->tol, newton->sigma, newton->iterations},
                           true, /* skips_indicators */
                           march->trace_count,
                           march->trace_times,
                           (SchemeId)keyed(key, "scheme", (int)march->scheme),
                           (Mass)keyed(key, "mass", (int)march->mass),
                           false /* hides_states */};
}

Cache cache_for(const ReferenceSetup *setup) {
    const double numbers =
        uniform_step_count(setup->march.end_time, setup->march.tau) * setup->mesh->node_count * setup->problem->fields;
    const double compression = setup->compression > 0 ? setup->compression : numbers > SMALL_SOLUTION ? COMPRESSION : 0;
    Cache cache = {.setup = setup, .compression = compression, .build = setup->build};
    cache.march = keyed_settings(setup, compression, &cache.key);
    return cache;
}

void cache_release(Cache *cache) {
    free(cache->last_steps);
    free(cache->traces);
    cache->last_steps = NULL;
    cache->traces = NULL;
    cache->window_count = cache->window_capacity = cache->trace_count = cache->trace_capacity = 0;
    cache->build = cache->setup->build;
}

CachePath cache_path(const Cache *cache, const char *suffix) {
    return cache_file(cache->setup, "fine", cache->key, suffix);
}

static CachePath window_path(const Cache *cache, int number) {
    char suffix[32];
    snprintf(suffix, sizeof suffix, "%d.window", number + 1);
    return cache_path(cache, suffix);
}

/* A window is valid only in its own place, and among those of the same build. */
static uint64_t window_key(const Cache *cache, int number) {
    const uint64_t parts[] = {cache->key, cache->build, (uint64_t)number};
    return XXH3_64bits(parts, sizeof parts);
}

/* Member by member, so that the file does not depend on the layout of a struct. */
static void persist_trace(NewtonTrace *trace, Archive *archive) {
    int outcome = (int)trace->history.outcome;
    ARCHIVE_VALUE(archive, trace->t);
    ARCHIVE_VALUE(archive, outcome);
    ARCHIVE_VALUE(archive, trace->history.count);
    trace->history.outcome = (NewtonOutcome)outcome;
    for (int i = 0; i < trace->history.count && i < MAX_NEWTON_ITERATIONS; i++) {
        NewtonIterate *iterate = &trace->history.iterates[i];
        ARCHIVE_VALUE(archive, iterate->update);
        ARCHIVE_VALUE(archive, iterate->gamma);
        ARCHIVE_VALUE(archive, iterate->error);
        ARCHIVE_VALUE(archive, iterate->linear_iterations);
    }
}

bool cache_persist(Cache *cache, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, cache->build);
    ARCHIVE_VALUE(archive, cache->window_count);
    ARCHIVE_VALUE(archive, cache->trace_count);
    if (archive_is_restoring(archive)) {
        cache->last_steps = ALLOCATE(int, cache->window_capacity = cache->window_count, failure);
        cache->traces = ALLOCATE(NewtonTrace, cache->trace_capacity = cache->trace_count, failure);
        if (failed(failure)) {
            return false;
        }
    }
    ARCHIVE_ARRAY(archive, cache->last_steps, cache->window_count);
    for (int i = 0; i < cache->trace_count; i++) {
        persist_trace(&cache->traces[i], archive);
    }
    return true;
}

bool cache_windows_are_whole(const Cache *cache, Failure *failure) {
    for (int number = 0; number < cache->window_count; number++) {
        Archive *archive = archive_open(window_path(cache, number).text, window_key(cache, number), failure);
        if (archive == NULL || !archive_close(archive, failure)) {
            return false;
        }
    }
    return true;
}

bool cache_open(Cache *cache, Failure *failure) {
    cache_release(cache);
    Archive *archive = archive_open(cache_path(cache, "index").text, cache->key, failure);
    const bool is_read = archive != NULL && cache_persist(cache, archive, failure);
    if (archive_close(archive, failure) && is_read &&
        (!cache->setup->needs_this_build || cache->build == cache->setup->build) &&
        cache_windows_are_whole(cache, failure)) {
        return true;
    }
    cache_release(cache);
    return false;
}

bool cache_read_window(const Cache *cache, int number, Window *window, Failure *failure) {
    window_release(window);
    const CachePath path = window_path(cache, number);
    Archive *archive = archive_open(path.text, window_key(cache, number), failure);
    if (archive == NULL) {
        return FAIL(failure, FAILURE_MACHINE,
                    "%s was changed or removed while in use; the same command will rebuild it", path.text);
    }
    window_persist(window, archive, failure);
    if (!archive_close(archive, failure)) {
        window_release(window);
    }
    return !failed(failure);
}

bool cache_add_window(Cache *cache, Window *window, Failure *failure) {
    const int number = cache->window_count;
    if (!RESERVE(cache->last_steps, cache->window_capacity, number + 1, failure)) {
        return false;
    }
    Archive *archive = archive_create(window_path(cache, number).text, window_key(cache, number), failure);
    if (archive != NULL) {
        window_persist(window, archive, failure);
    }
    if (!archive_close(archive, failure)) {
        return false;
    }
    cache->last_steps[cache->window_count++] = window->first_step + window->steps;
    return true;
}

bool cache_write_index(Cache *cache, Failure *failure) {
    /* Another build may have left more windows. */
    for (int number = cache->window_count; unlink(window_path(cache, number).text) == 0;) {
        number++;
    }
    Archive *archive = archive_create(cache_path(cache, "index").text, cache->key, failure);
    if (archive != NULL) {
        cache_persist(cache, archive, failure);
    }
    return archive_close(archive, failure);
}
