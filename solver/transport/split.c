/* The solutions between the run and the best march that part the error by its causes. */
#include "solver/transport/state.h"

/* Newton's error is followed from the first step at which γ is more than this share of η and ϑ. */
#define NEGLIGIBLE_GAMMA 1e-4

/* H ∂g_j/∂w_j beyond which explicit states grow without bound. */
#define UNSTABLE_SPLIT 3.0

static const MarchSettings CONVERGED = {.newton = {.rule = STOP_UPDATE, .tol = 1e-9}};

/* Then the high-order march in P1 has the scheme's own error in space. */
static bool is_galerkin(const Transport *transport) {
    return scheme_of(transport->settings.scheme)->has_indicators;
}

static bool create_companion(Transport *transport, Failure *failure) {
    transport->split.companion =
        companion_create(is_galerkin(transport) ? &CONVERGED : &transport->settings, false, failure);
    return transport->split.companion != NULL;
}

bool split_start(Transport *transport, Failure *failure) {
    const Workspace *work = &transport->work;
    if (transport->tally.has_split) {
        transport->split.semi = curve_create(work->run.end, work->enriched->size, true, failure);
        if (!failed(failure)) {
            COPY(transport->split.semi.last, work->run.last, work->enriched->size);
        }
    }
    return !failed(failure);
}

void split_release(Split *split) {
    companion_destroy(split->companion);
    curve_release(&split->semi);
    curve_release(&split->converged);
}

static bool follow_newton(Transport *transport, const Step *step, Failure *failure) {
    Split *split = &transport->split;
    const Workspace *work = &transport->work;
    const Indicators *indicators = step->indicators;
    if (split->companion == NULL && indicators != NULL &&
        indicators->gamma_squared <=
            NEGLIGIBLE_GAMMA * NEGLIGIBLE_GAMMA * (indicators_eta_squared(indicators) + indicators->theta_squared)) {
        transport->tally.negligible_gamma += step->tau * indicators->gamma_squared;
        return true;
    }
    if (split->converged.last == NULL) {
        split->converged = curve_create(0, work->enriched->size, false, failure);
    }
    if (failed(failure) || (split->companion == NULL && !create_companion(transport, failure)) ||
        !companion_follow(split->companion, step, failure)) {
        return false;
    }
    Failure attempt = {0};
    bool counts_as_time = false; /* a step on which Newton cannot converge */
    companion_advance(split->companion, step, 0, 1, &attempt);
    if (!failure_absorb(&attempt, &counts_as_time, failure)) {
        return false;
    }
    Curve *curve = &split->converged;
    curve->start = work->run.start;
    curve->end = work->run.end;
    enriched_lift(work->enriched, split->companion->before, curve->first);
    enriched_lift(work->enriched, split->companion->after, curve->last);
    const Difference difference = {{curve}, LINEAR, &transport->tally.linearisation};
    return curve_norms_extend(work->norms, 1, &difference, curve->start, curve->end, failure);
}

/* The scheme itself with steps τ/2 differs from the run by d0, d½ and d1. Extrapolated to τ = 0 that is d/(1 − 2^−p) at
 * the ends, and the bend is its own, 2 (d0 + d1) − 4 d½. */
static bool follow_half_steps(Transport *transport, const Step *step, Failure *failure) {
    Split *split = &transport->split;
    const Workspace *work = &transport->work;
    if ((split->companion == NULL && !create_companion(transport, failure)) ||
        !companion_follow(split->companion, step, failure)) {
        return false;
    }
    Companion *half = split->companion;
    Curve *semi = &split->semi;
    enriched_lift(work->enriched, half->after, semi->first);
    if (!companion_advance(half, step, 0, 0.5, failure) || !companion_advance(half, step, 0.5, 1, failure)) {
        return false;
    }
    enriched_lift(work->enriched, half->before, semi->bend);
    enriched_lift(work->enriched, half->after, semi->last);
    const double factor = 1 / (1 - ldexp(1, -transport->best.selection.order));
    enriched_combine(work->enriched, &(Sum){3, {semi->first, semi->bend, semi->last}, {2, -4, 2}}, semi->bend);
    enriched_combine(work->enriched, &(Sum){2, {work->run.first, semi->first}, {1, factor}}, semi->first);
    enriched_combine(work->enriched, &(Sum){2, {work->run.last, semi->last}, {1, factor}}, semi->last);
    semi->start = work->run.start;
    semi->end = work->run.end;
    return true;
}

/* The estimate goes on without a split whose marches fail. */
static bool absorb(Transport *transport, const Failure *attempt, Failure *failure) {
    bool is_lost = false;
    const bool ok = failure_absorb(attempt, &is_lost, failure);
    transport->tally.has_split &= !is_lost;
    return ok;
}

bool split_follow_run(Transport *transport, const Step *step, Failure *failure) {
    Failure attempt = {0};
    if (transport->tally.has_split) {
        (is_galerkin(transport) ? follow_newton : follow_half_steps)(transport, step, &attempt);
    }
    return absorb(transport, &attempt, failure);
}

/* The P1 curve takes the steps of the P2 curve, so that their errors in time cancel in their difference. It overshoots
 * more, which can make its states stiff where the P2 curve's are not. */
bool split_follow_best(Transport *transport, Failure *failure) {
    Tally *tally = &transport->tally;
    if (!tally->has_split || !is_galerkin(transport)) {
        return true;
    }
    Stepper *stepper = transport->best.stepper;
    Curve *semi = &transport->split.semi;
    curve_continue(semi, transport->best.curve.end);
    StepManner manner = transport->best.selection.manner;
    manner.is_stiff |= tally->is_split_stiff;
    Failure attempt = {0};
    const bool is_calm = stepper_step(stepper, LINEAR, semi, manner, &attempt) &&
                         4 * stepper->state_squares[ENDING_ERROR] <= stepper->state_squares[ENDING_INCREMENT];
    if (!is_calm && !manner.is_stiff &&
        (semi->end - semi->start) * stepper_decay_rate(stepper, semi->start, semi->first, failure) > UNSTABLE_SPLIT) {
        manner.is_stiff = tally->is_split_stiff = true;
        attempt = (Failure){0};
        stepper_step(stepper, LINEAR, semi, manner, &attempt);
    }
    return absorb(transport, &attempt, failure) && !failed(failure);
}

/* Takes away the part that P1 cannot hold. */
static bool confine(const Workspace *work, double *vector, Failure *failure) {
    Enriched *enriched = work->enriched;
    enriched_combine(enriched, &(Sum){2, {vector, work->run.last}, {1, -1}}, vector);
    quadratic_prolong(enriched->space, vector, 1, vector);
    const bool ok = enriched_confine_states(enriched, NULL, vector, failure);
    enriched_combine(enriched, &(Sum){2, {vector, work->run.last}, {1, 1}}, vector);
    return ok;
}

bool split_confine(Transport *transport, Failure *failure) {
    Split *split = &transport->split;
    curve_release(&split->converged);
    split->converged = (Curve){0};
    return !transport->tally.has_split || confine(&transport->work, split->semi.last, failure);
}

bool split_correct(Transport *transport, const Curve *old, Failure *failure) {
    if (!transport->tally.has_split || !is_galerkin(transport)) {
        return true;
    }
    const Workspace *work = &transport->work;
    Curve *semi = &transport->split.semi;
    workspace_cut(work, semi);
    Sum sum = {2, {semi->last, transport->best.curve.last}, {1, 1}};
    sum_add_curve(&sum, -1, old, work->run.end);
    enriched_combine(work->enriched, &sum, semi->last);
    return confine(work, semi->last, failure);
}

bool split_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure) {
    Split *split = &transport->split;
    if (!transport->tally.has_split) {
        return true;
    }
    bool has_companion = split->companion != NULL && !transport->tally.is_lost;
    ARCHIVE_VALUE(archive, has_companion);
    if (archive_is_restoring(archive) &&
        (!split_start(transport, failure) || (has_companion && !create_companion(transport, failure)))) {
        return false;
    }
    curve_persist(&split->semi, transport->work.enriched->size, archive);
    return !has_companion || companion_persist(split->companion, step, archive, failure);
}
