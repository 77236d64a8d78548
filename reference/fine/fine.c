/* The fine reference: a scheme of the rows' order or higher on a finer mesh with a shorter step, computed once and
 * cached. */
#include "reference/kind.h"

#include "reference/fine/build.h"
#include "reference/fine/direct.h"
#include "reference/fine/expanded.h"
#include "solver/base/memory.h"

#include <stdio.h>

/* A squared error is taken from the expansion when it is this many times the rounding there. */
static const double SIGNAL_TO_NOISE = 1e6;
/* The reference cannot judge a run whose error its own may move by more than this share. */
static const double TOO_COARSE = 0.1;

struct ReferenceState {
    Cache cache;
    Space *space; /* owned; NULL until prepared */
};

/* Over (0, t). */
typedef struct {
    NoisyError total;
    int steps;
    double size_integral; /* of the run's smallest cell diameter */
} FineTotals;

struct MeterState {
    Pairing pairing;
    FineTotals totals;
    Locator *locator; /* owned: of the reference's mesh, once nodal errors are asked for */
};

static ReferenceState *create(const ReferenceSetup *setup, Failure *failure) {
    ReferenceState *reference = ALLOCATE(ReferenceState, 1, failure);
    if (reference != NULL) {
        reference->cache = cache_for(setup);
    }
    return reference;
}

static void destroy(ReferenceState *reference) {
    cache_release(&reference->cache);
    space_destroy(reference->space);
    free(reference);
}

static bool prepare(ReferenceState *reference, Failure *failure) {
    if (reference->space == NULL && build_or_open(&reference->cache, failure)) {
        reference->space = space_create(reference->cache.setup->mesh, reference->cache.setup->problem, failure);
    }
    return reference->space != NULL;
}

static int list_traces(const ReferenceState *reference, const NewtonTrace **traces) {
    *traces = reference->cache.traces;
    return reference->cache.trace_count;
}

static MeterState *create_meter(const ReferenceState *reference, Failure *failure) {
    MeterState *meter = ALLOCATE(MeterState, 1, failure);
    if (meter != NULL) {
        meter->pairing.cache = &reference->cache;
        meter->pairing.dual_norm = (DualNorm){reference->space->mass, reference->space->laplacian,
                                              .dimension = reference->space->mesh->dimension};
    }
    return meter;
}

static void destroy_meter(MeterState *meter) {
    pairing_release(&meter->pairing);
    locator_destroy(meter->locator);
    free(meter);
}

static NoisyError extended(NoisyError total, const NoisyError *more) {
    error_extend(&total.error, &more->error);
    error_extend(&total.noise, &more->noise);
    return total;
}

static ErrorParts parts_lost_in_noise(const NoisyError *total) {
    const ErrorSquares *error = &total->error, *noise = &total->noise;
    return (ErrorParts){.u = error->u_l2h1 < SIGNAL_TO_NOISE * noise->u_l2h1 ||
                             error->u_linf_l2 < SIGNAL_TO_NOISE * noise->u_linf_l2,
                        .dual = error->ut_l2_dual < SIGNAL_TO_NOISE * noise->ut_l2_dual,
                        .w = error->w_linf_l2 < SIGNAL_TO_NOISE * noise->w_linf_l2 ||
                             error->wt_l2l2 < SIGNAL_TO_NOISE * noise->wt_l2l2};
}

static bool observe(MeterState *meter, const Step *step, ErrorSquares *error, Failure *failure) {
    FineTotals *totals = &meter->totals;
    NoisyError more;
    if (!pairing_use_step(&meter->pairing, step, failure) ||
        !expanded_error(&meter->pairing, step, &totals->total.error, &more, failure)) {
        return false;
    }
    const NoisyError total = extended(totals->total, &more);
    const ErrorParts lost = parts_lost_in_noise(&total);
    if ((lost.u || lost.dual || lost.w) && !direct_error(&meter->pairing, lost, &more.error, failure)) {
        return false;
    }
    more.noise.u_l2h1 *= !lost.u;
    more.noise.u_linf_l2 *= !lost.u;
    more.noise.ut_l2_dual *= !lost.dual;
    more.noise.w_linf_l2 *= !lost.w;
    more.noise.wt_l2l2 *= !lost.w;
    totals->total = extended(totals->total, &more);
    totals->steps = step->index;
    totals->size_integral += step->tau * meter->pairing.overlap->smallest[SIDE_RUN];
    *error = more.error;
    return true;
}

static bool local_error(MeterState *meter, const Step *step, double *cells, double *nodes, Failure *failure) {
    (void)step;
    if (nodes != NULL && meter->locator == NULL) {
        meter->locator = locator_create(meter->pairing.cache->setup->mesh, failure);
    }
    return !failed(failure) && direct_local_error(&meter->pairing, meter->locator, cells, nodes, failure);
}

static bool persist(MeterState *meter, const Step *step, Archive *archive, Failure *failure) {
    if (archive_is_restoring(archive) && !pairing_use_mesh(&meter->pairing, step->space->mesh, failure)) {
        return false;
    }
    ARCHIVE_VALUE(archive, meter->totals);
    ARCHIVE_VALUE(archive, meter->pairing.end);
    dual_persist(meter->pairing.dual, archive);
    return true;
}

/* The reference's error in time has the shape of the run's and hides its own share of it. In space the two are nearly
 * orthogonal, so that only their squares subtract, or add where the meshes are not nested. */
static bool judge(ReferenceState *reference, const MeterState *meter, const ErrorSquares *error,
                  ReferenceVerdict *verdict, Failure *failure) {
    (void)error;
    (void)failure;
    const ReferenceSetup *setup = reference->cache.setup;
    const double step_ratio = fmin(1, setup->march.tau * meter->totals.steps / meter->pairing.end);
    const double time_ratio = pow(step_ratio, scheme_of(setup->march.scheme)->order);
    const double size_ratio =
        fmin(1, meter->pairing.overlap->smallest[SIDE_FINE] * meter->pairing.end / meter->totals.size_integral);
    const double in_space = 1 - sqrt(1 - size_ratio * size_ratio);
    verdict->accuracy = fmax(time_ratio, in_space);
    verdict->is_too_coarse = verdict->accuracy > TOO_COARSE * (1 + 1e-9);
    snprintf(verdict->description, sizeof verdict->description,
             "fine reference with %d nodes and %.0f steps; it may distort the error in time by about %.0f%% and in "
             "space by %.0f%%",
             setup->mesh->node_count, uniform_step_count(setup->march.end_time, setup->march.tau), 100 * time_ratio,
             100 * in_space);
    return true;
}

const ReferenceKind fine_reference = {
    .name = "fine",
    .truth = &fine_truth,
    .create = create,
    .destroy = destroy,
    .prepare = prepare,
    .traces = list_traces,
    .meter_create = create_meter,
    .meter_destroy = destroy_meter,
    .observe = observe,
    .local_error = local_error,
    .persist = persist,
    .judge = judge,
};
