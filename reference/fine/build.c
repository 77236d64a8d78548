#include "reference/fine/build.h"

#include "reference/fine/compress.h"
#include "solver/base/checkpoint.h"
#include "solver/base/memory.h"

#include <unistd.h>

/* All but the cache is owned. */
typedef struct {
    Cache *cache;
    Trajectory trajectory;
    Compressor *compressor;
    DualNorm dual_norm;
    double next_checkpoint; /* on the clock */
} CacheBuilder;

static uint64_t checkpoint_key(const Cache *cache) {
    return ~(cache->key ^ cache->setup->build);
}

static void persist_march(CacheBuilder *builder, Archive *archive, Failure *failure) {
    if (compressor_persist(builder->compressor, archive, failure)) {
        trajectory_persist(builder->trajectory, archive, failure);
    }
}

static bool save_checkpoint(CacheBuilder *builder, Failure *failure) {
    const double start = clock_seconds();
    Cache *cache = builder->cache;
    Archive *archive = archive_create(cache_path(cache, "checkpoint").text, checkpoint_key(cache), failure);
    if (archive != NULL && cache_persist(cache, archive, failure)) {
        persist_march(builder, archive, failure);
    }
    const bool ok = archive_close(archive, failure);
    builder->next_checkpoint = clock_seconds() + checkpoint_interval(clock_seconds() - start);
    return ok;
}

/* A checkpoint is of use only with the windows that came before it. */
static bool resume(CacheBuilder *builder, Failure *failure) {
    Cache *cache = builder->cache;
    Archive *archive = archive_open(cache_path(cache, "checkpoint").text, checkpoint_key(cache), failure);
    if (archive != NULL && cache_persist(cache, archive, failure) && cache_windows_are_whole(cache, failure)) {
        persist_march(builder, archive, failure);
    } else {
        cache_release(cache);
    }
    return archive_close(archive, failure);
}

static bool record_step(CacheBuilder *builder, const Step *step, Failure *failure) {
    Cache *cache = builder->cache;
    if (step->newton != NULL && step->newton->count > 0 && !isnan(step->newton->iterates[0].error)) {
        if (!RESERVE(cache->traces, cache->trace_capacity, cache->trace_count + 1, failure)) {
            return false;
        }
        cache->traces[cache->trace_count++] = (NewtonTrace){step->t, *step->newton};
    }
    Window window = {.nodes = step->space->mesh->node_count, .fields = step->space->problem->fields};
    if (builder->dual_norm.mass == NULL) {
        builder->dual_norm =
            (DualNorm){step->space->mass, step->space->laplacian, .dimension = step->space->mesh->dimension};
    }
    const bool ok = compressor_add(builder->compressor, step->index, step->is_last, step->previous, step->current,
                                   &window, failure) &&
                    (window.steps == 0 || (window_measure(&window, &builder->dual_norm, failure) &&
                                           cache_add_window(cache, &window, failure)));
    window_release(&window);
    return ok;
}

static bool march(CacheBuilder *builder, Failure *failure) {
    const ReferenceSetup *setup = builder->cache->setup;
    for (;;) {
        const Step *step = trajectory_next(builder->trajectory, failure);
        if (step == NULL) {
            failure_prefix(failure, "the fine reference");
            return false;
        }
        if (step->index > 0 && !record_step(builder, step, failure)) {
            return false;
        }
        if (step->is_last) {
            return true;
        }
        Failure stop = {0};
        const bool goes_on = monitor_report(setup->monitor, "fine reference", step->t / setup->march.end_time, &stop);
        if ((!goes_on || clock_seconds() >= builder->next_checkpoint) && !save_checkpoint(builder, failure)) {
            return false;
        }
        if (!goes_on) {
            *failure = stop;
            return false;
        }
    }
}

static bool build(Cache *cache, Failure *failure) {
    const ReferenceSetup *setup = cache->setup;
    unlink(cache_path(cache, "index").text);
    CacheBuilder builder = {.cache = cache, .next_checkpoint = clock_seconds() + checkpoint_interval(0)};
    builder.trajectory = uniform_trajectory(setup->mesh, setup->problem, &cache->march, failure);
    builder.compressor =
        compressor_create(setup->mesh->node_count, setup->problem->fields, cache->compression, failure);
    const bool ok =
        !failed(failure) && resume(&builder, failure) && march(&builder, failure) && cache_write_index(cache, failure);
    if (ok) {
        unlink(cache_path(cache, "checkpoint").text);
        unlink(cache_path(cache, "checkpoint.partial").text);
    }
    dual_norm_release(&builder.dual_norm);
    compressor_destroy(builder.compressor);
    trajectory_destroy(builder.trajectory);
    return ok;
}

bool build_or_open(Cache *cache, Failure *failure) {
    if (cache_open(cache, failure) || failed(failure)) {
        return !failed(failure);
    }
    const int file = cache_lock(cache_path(cache, "lock").text, cache->setup->monitor, "fine", failure);
    if (file < 0) {
        return false;
    }
    const bool ok = cache_open(cache, failure) || (!failed(failure) && build(cache, failure));
    close(file);
    return ok;
}
