#include "reference/auto/outcome.h"

#include "reference/common/arrival.h"
#include "reference/common/cache_lock.h"
#include "solver/base/checkpoint.h"
#include "solver/base/simd.h"

#include <unistd.h>
#include <xxhash.h>

/* Of the method and the file. A change to either takes a new one, and older files are then left unread. */
enum { OUTCOME_VERSION = 1 };

enum { SMOOTHING_WIDTH = 6 };

enum { PILOT_STEPS = 64 }; /* after three times the time of the first activation */

typedef struct {
    const MarchOrder *order;
    const ReferenceSetup *setup;
    uint64_t key;
    Strang *strang;
    double seconds;
} Marcher;

static uint64_t key_of(const MarchOrder *order) {
    const Layout *layout = order->layout;
    const ReferenceSetup *setup = layout->setup;
    const Stepping *stepping = &order->stepping;
    const Point size = setup->box != NULL ? setup->box->size : (Point){0};
    const double numbers[] = {OUTCOME_VERSION,
                              layout->method == &cosine_method,
                              layout->graded_level,
                              order->level,
                              order->sites->cells.count,
                              order->end,
                              stepping->tau,
                              stepping->halvings,
                              stepping->stride,
                              stepping->end_time,
                              setup->levels.activation,
                              setup->levels.recovery,
                              size.x[0],
                              size.x[1],
                              size.x[2]};
    const uint64_t hashes[] = {setup->problem->hash, setup->box == NULL ? mesh_hash(setup->domain) : 0,
                               XXH3_64bits(setup->probes, (size_t)setup->probe_count * sizeof(Point))};
    return XXH3_64bits_withSeed(numbers, sizeof numbers, XXH3_64bits(hashes, sizeof hashes));
}

static CachePath path_of(const Marcher *marcher, const char *suffix) {
    return cache_file(marcher->setup, "auto", marcher->key, suffix);
}

static long measured_count(const Marcher *marcher, const Outcome *outcome) {
    return (long)outcome->summary.beat_count * marcher->setup->probe_count * PROBE_QUANTITY_COUNT;
}

static bool allocate(const Marcher *marcher, Outcome *outcome, Failure *failure) {
    outcome->measured = ALLOCATE(double, measured_count(marcher, outcome), failure);
    outcome->times = ALLOCATE(double, marcher->order->sites->cells.count, failure);
    return !failed(failure);
}

/* False without a failure for a file that another build wrote, where that matters. */
static bool persist_outcome(const Marcher *marcher, Outcome *outcome, Archive *archive, Failure *failure) {
    uint64_t build = marcher->setup->build;
    ARCHIVE_VALUE(archive, build);
    ARCHIVE_VALUE(archive, outcome->summary);
    if (!archive_is_restoring(archive) || allocate(marcher, outcome, failure)) {
        ARCHIVE_ARRAY(archive, outcome->measured, measured_count(marcher, outcome));
        ARCHIVE_ARRAY(archive, outcome->times, marcher->order->sites->cells.count);
    }
    return archive_close(archive, failure) && (build == marcher->setup->build || !marcher->setup->needs_this_build);
}

static bool read_outcome(const Marcher *marcher, Outcome *outcome, Failure *failure) {
    Archive *archive = archive_open(path_of(marcher, "level").text, marcher->key, failure);
    const bool is_read = archive != NULL && persist_outcome(marcher, outcome, archive, failure);
    if (!is_read) {
        outcome_release(outcome);
    }
    return is_read;
}

/* Does nothing where there is none to restore. */
static bool persist_checkpoint(Marcher *marcher, bool restores, Failure *failure) {
    const uint64_t stamps[] = {marcher->setup->build, simd_level()};
    const uint64_t key = XXH3_64bits_withSeed(stamps, sizeof stamps, marcher->key);
    Archive *archive = (restores ? archive_open : archive_create)(path_of(marcher, "checkpoint").text, key, failure);
    if (archive != NULL) {
        ARCHIVE_VALUE(archive, marcher->seconds);
        strang_persist(marcher->strang, archive);
    }
    if (archive != NULL && restores) {
        MONITOR_SAY(marcher->setup->monitor, "the reference resumes from its checkpoint at t = %g",
                    strang_progress(marcher->strang).t);
    }
    return archive_close(archive, failure);
}

static bool has_ended(const Marcher *marcher) {
    const StrangProgress progress = strang_progress(marcher->strang);
    const Stepping *stepping = &marcher->order->stepping;
    return progress.t >= stepping->end_time ||
           (marcher->order->end == END_AFTER_FIRST_ACTIVATION &&
            progress.t > 3 * progress.first_activation + PILOT_STEPS * stepping->tau) ||
           (marcher->order->end == END_WHEN_ALL_ACTIVATED && progress.waiting == 0 &&
            progress.lowest_probe >= marcher->setup->levels.activation &&
            progress.t > progress.first_activation + PILOT_STEPS * ldexp(stepping->tau, -stepping->halvings));
}

static double share_done(const Marcher *marcher) {
    const StrangProgress progress = strang_progress(marcher->strang);
    const double activated = 1 - (double)progress.waiting / marcher->order->sites->cells.count;
    return fmax(progress.t / marcher->order->stepping.end_time,
                marcher->order->end == END_WHEN_ALL_ACTIVATED ? activated : 0);
}

static bool march(Marcher *marcher, Failure *failure) {
    const Stepping *stepping = &marcher->order->stepping;
    char task[128];
    snprintf(task, sizeof task, "reference: %s, τ = %.2g", marcher->order->sites->size,
             ldexp(stepping->tau, -stepping->halvings));
    double next_checkpoint = clock_seconds() + checkpoint_interval(0);
    while (!has_ended(marcher)) {
        const double start = clock_seconds();
        Failure stop = {0};
        if (!strang_advance(marcher->strang, &stop)) {
            /* Formulas need not hold beyond the study's end. */
            return (stop.kind == FAILURE_COMPUTE && strang_progress(marcher->strang).t >= marcher->setup->end_time) ||
                   FAIL(failure, stop.kind, "%s", stop.message);
        }
        const double now = clock_seconds();
        marcher->seconds += now - start;
        const bool goes_on = monitor_report(marcher->setup->monitor, task, share_done(marcher), &stop);
        if (!goes_on || now >= next_checkpoint) {
            persist_checkpoint(marcher, false, failure);
            next_checkpoint = clock_seconds() + checkpoint_interval(clock_seconds() - now);
        }
        if (!goes_on || failed(failure)) {
            return FAIL(failure, stop.kind, "%s", stop.message);
        }
    }
    return true;
}

/* An upstroke is only a few sites wide, so between them the times are far smoother than u. */
static void smooth_first_beat(const Marcher *marcher, Outcome *outcome) {
    const ReferenceSetup *setup = marcher->setup;
    const Sites *sites = marcher->order->sites;
    const Arrivals arrivals = {sites->positions, outcome->times, outcome->summary.progress.t};
    double before = NAN, shift_before = 0;
    for (int probe = 0; probe < setup->probe_count; probe++) {
        Stencil stencil;
        sites->method->stencil(sites->state, setup->probes[probe], SMOOTHING_WIDTH, &stencil);
        const Arrival arrival =
            arrival_between(&arrivals, setup->probes[probe], stencil.count, stencil.sites, stencil.weights);
        double *measured = outcome->measured + measurand_index(setup->probe_count, (Measurand){0, probe, 0});
        const double time = measured[PROBE_ACTIVATION_TIME];
        const double shift = arrival.is_fitted || !(time > 0 && arrival.time > 0) ? 0 : arrival.time - time;
        measured[PROBE_ACTIVATION_TIME] += shift;
        measured[PROBE_DURATION] -= shift;
        measured[PROBE_VELOCITY] *= fabs((time - before) / (time + shift - before - shift_before));
        before = time;
        shift_before = shift;
    }
}

static bool collect(const Marcher *marcher, Outcome *outcome, Failure *failure) {
    const Probes *probes = strang_probes(marcher->strang);
    const int probe_count = marcher->setup->probe_count;
    outcome->summary.progress = strang_progress(marcher->strang);
    outcome->summary.seconds = marcher->seconds;
    outcome->summary.beat_count = probes_most_beats(probes);
    if (!allocate(marcher, outcome, failure)) {
        return false;
    }
    for (int i = 0; i < measured_count(marcher, outcome); i++) {
        const Measurand measurand = measurand_at(probe_count, i);
        outcome->measured[i] = probes_measure(probes, measurand.quantity, measurand.probe, measurand.beat);
    }
    COPY(outcome->times, strang_activation(marcher->strang), marcher->order->sites->cells.count);
    if (marcher->setup->problem->is_scaled) {
        smooth_first_beat(marcher, outcome);
    }
    return true;
}

static bool compute(Marcher *marcher, Outcome *outcome, Failure *failure) {
    marcher->strang = strang_create(marcher->setup, marcher->order->sites, marcher->order->stepping, failure);
    if (marcher->strang != NULL && persist_checkpoint(marcher, true, failure) && march(marcher, failure) &&
        collect(marcher, outcome, failure)) {
        Archive *archive = archive_create(path_of(marcher, "level").text, marcher->key, failure);
        if (archive != NULL) {
            persist_outcome(marcher, outcome, archive, failure);
        }
    }
    if (!failed(failure) || failure->kind == FAILURE_COMPUTE) {
        unlink(path_of(marcher, "checkpoint").text);
        unlink(path_of(marcher, "checkpoint.partial").text);
    }
    strang_destroy(marcher->strang);
    return !failed(failure);
}

bool outcome_find(const MarchOrder *order, Outcome *outcome, Failure *failure) {
    return read_outcome(&(Marcher){order, order->layout->setup, .key = key_of(order)}, outcome, failure);
}

bool outcome_obtain(const MarchOrder *order, Outcome *outcome, Failure *failure) {
    Marcher marcher = {order, order->layout->setup, .key = key_of(order)};
    if (read_outcome(&marcher, outcome, failure) || failed(failure)) {
        return !failed(failure);
    }
    const int lock = cache_lock(path_of(&marcher, "lock").text, marcher.setup->monitor, "auto", failure);
    if (lock >= 0) {
        if (!read_outcome(&marcher, outcome, failure) && !failed(failure)) {
            compute(&marcher, outcome, failure);
        }
        close(lock);
    }
    return !failed(failure);
}

void outcome_release(Outcome *outcome) {
    free(outcome->measured);
    free(outcome->times);
    outcome->measured = outcome->times = NULL;
}
