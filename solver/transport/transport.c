/* With the reaction's nonlinear terms kept, the error's equation is the problem itself for u_h + e, and that sum is
 * what is marched: it is smooth in time where e has a kink at every step of the run, so its steps need not be the
 * run's. */
#include "solver/transport/state.h"

#include "solver/base/memory.h"
#include "solver/transport/saturation.h"

/* Newton's error is followed from the first step at which γ is more than this share of η and ϑ. */
#define NEGLIGIBLE_GAMMA 1e-4

static const MarchSettings CONVERGED = {.newton = {.rule = STOP_UPDATE, .tol = 1e-9}};

static void work_release(Workspace *work) {
    curve_release(&work->best.curve);
    curve_release(&work->run);
    curve_release(&work->semi);
    curve_release(&work->converged);
    curve_norms_destroy(work->norms);
    stepper_destroy(work->stepper);
}

/* The curves have no length, at time t. The selection of steps goes on. */
static bool work_prepare(Workspace *work, const Space *space, bool wants_split, double t, Failure *failure) {
    *work = (Workspace){.stepper = stepper_create(space, failure), .best.selection = work->best.selection};
    if (work->stepper == NULL) {
        return false;
    }
    work->best.stepper = work->stepper;
    work->enriched = work->stepper->enriched;
    work->norms = curve_norms_create(work->enriched, failure);
    const int size = work->enriched->size;
    work->best.curve = curve_create(t, size, true, failure);
    work->run = curve_create(t, size, false, failure);
    if (wants_split) {
        work->semi = curve_create(t, size, true, failure);
        work->converged = curve_create(t, size, false, failure);
    }
    return !failed(failure);
}

Transport *transport_create(const Problem *problem, const MarchSettings *run, bool wants_split, Failure *failure) {
    Transport *transport = ALLOCATE(Transport, 1, failure);
    if (transport != NULL) {
        *transport = (Transport){.problem = problem, .wants_split = wants_split};
        transport->work.best.selection =
            (StepSelection){.end_time = run->end_time, .order = scheme_of(run->scheme)->order};
    }
    return transport;
}

void transport_destroy(Transport *transport) {
    if (transport != NULL) {
        companion_destroy(transport->converged);
        work_release(&transport->work);
        free(transport);
    }
}

static bool measure(Transport *transport, double start, double end, Failure *failure) {
    const Workspace *work = &transport->work;
    const Curve *converged = transport->converged == NULL ? NULL : &work->converged;
    Tally *tally = &transport->tally;
    const Difference differences[] = {{{&work->best.curve, &work->run}, QUADRATIC, &tally->whole},
                                      {{&work->best.curve, &work->semi}, QUADRATIC, &tally->space},
                                      {{&work->semi, &work->run, converged}, LINEAR, &tally->time}};
    const int count = transport->wants_split ? COUNT_OF(differences) : 1;
    return curve_norms_extend(transport->work.norms, count, differences, start, end, failure);
}

static bool start(Transport *transport, const Step *step, Failure *failure) {
    Workspace *work = &transport->work;
    if (!work_prepare(work, step->space, transport->wants_split, step->t, failure) ||
        !highorder_start(&work->best, &transport->tally.initial_missed, failure)) {
        return false;
    }
    enriched_lift(work->enriched, step->current, work->run.last);
    const SquaredNorms norms = space_norms(step->space, step->current);
    transport->work.best.selection.size = sqrt(norms.u + norms.w);
    if (transport->wants_split) {
        enriched_lift(work->enriched, step->current, work->semi.last);
    }
    return measure(transport, step->t, step->t, failure);
}

/* Coarsening leaves the P1 curve with a part that P1 cannot hold. */
static bool confine(Enriched *enriched, double *vector, const double *run, Failure *failure) {
    enriched_combine(enriched, &(Sum){2, {vector, run}, {1, -1}}, vector);
    quadratic_prolong(enriched->space, vector, 1, vector);
    const bool ok = enriched_confine_states(enriched, NULL, vector, failure);
    enriched_combine(enriched, &(Sum){2, {vector, run}, {1, 1}}, vector);
    return ok;
}

/* Takes the marched curves, at the start of the step, to its mesh. */
static bool change_mesh(Transport *transport, const Step *step, Failure *failure) {
    const double t = transport->tally.t;
    Workspace old = transport->work, *work = &transport->work;
    if (work_prepare(work, step->space, transport->wants_split, t, failure)) {
        const int count = transport->wants_split ? 2 : 1;
        double *const values[] = {old.stepper->point, old.stepper->work};
        double *const results[] = {work->best.curve.last, work->semi.last};
        for (int i = 0; i < count; i++) {
            Sum sum = {0};
            sum_add_curve(&sum, 1, i == 0 ? &old.best.curve : &old.semi, t);
            enriched_combine(old.enriched, &sum, values[i]);
        }
        enriched_lift(work->enriched, step->previous, work->run.last);
        if (!transport->tally.is_lost &&
            enriched_transfer(old.enriched, work->enriched, count, (const double *const *)values, results, failure) &&
            transport->wants_split) {
            confine(work->enriched, results[1], work->run.last, failure);
        }
    }
    work_release(&old);
    return !failed(failure);
}

static bool follow_newton(Transport *transport, const Step *step, Failure *failure) {
    const Indicators *indicators = step->indicators;
    const double others = indicators_eta_squared(indicators) + indicators->theta_squared;
    if (transport->converged == NULL && indicators->gamma_squared <= NEGLIGIBLE_GAMMA * NEGLIGIBLE_GAMMA * others) {
        transport->tally.negligible_gamma += step->tau * indicators->gamma_squared;
        return true;
    }
    if (transport->converged == NULL) {
        transport->converged = companion_create(&CONVERGED, false, failure);
    }
    Companion *companion = transport->converged;
    if (companion == NULL || !companion_follow(companion, step, failure)) {
        return false;
    }
    Failure attempt = {0}; /* a step on which Newton cannot converge counts as error in time */
    if (!companion_advance(companion, step, 0, 1, &attempt) && attempt.kind != FAILURE_COMPUTE) {
        return FAIL(failure, attempt.kind, "%s", attempt.message);
    }
    Workspace *work = &transport->work;
    Curve *curve = &work->converged;
    curve->start = transport->tally.t;
    curve->end = step->t;
    enriched_lift(work->enriched, companion->before, curve->first);
    enriched_lift(work->enriched, companion->after, curve->last);
    const Difference difference = {{curve}, LINEAR, &transport->tally.linearisation};
    return curve_norms_extend(work->norms, 1, &difference, curve->start, curve->end, failure);
}

/* The P1 curve takes the steps of the P2 curve, so that their errors in time cancel in their difference. */
static bool advance(Transport *transport, Failure *failure) {
    Workspace *work = &transport->work;
    const ErrorSquares *so_far = &transport->tally.whole;
    if (!highorder_advance(&work->best, sqrt(so_far->u_linf_l2 + so_far->w_linf_l2), failure)) {
        return false;
    }
    if (!transport->wants_split) {
        return true;
    }
    curve_continue(&work->semi, work->best.curve.end);
    return stepper_step(work->stepper, LINEAR, &work->semi, failure);
}

static bool march(Transport *transport, const Step *step, Failure *failure) {
    const Curve *best = &transport->work.best.curve;
    const double near = SAME_TIME * step->tau;
    for (double t = transport->tally.t; t < step->t;) {
        if (best->end <= t + near && !advance(transport, failure)) {
            return false;
        }
        const double end = best->end < step->t - near ? best->end : step->t;
        if (!measure(transport, t, end, failure)) {
            return false;
        }
        t = end;
    }
    return isfinite(error_full_norm(&transport->tally.whole)) || FAIL(failure, FAILURE_COMPUTE, "the error overflows");
}

/* Samples whenever the run's residual in space has doubled, and four times at least. */
static bool sample_saturation(Transport *transport, const Step *step, Failure *failure) {
    Tally *tally = &transport->tally;
    tally->residual += step->tau * (step->indicators->eta_cell_squared + step->indicators->eta_face_squared);
    if (!step->is_last && tally->residual <= 2 * tally->sampled_residual &&
        step->t < tally->sampled_time + transport->work.best.selection.end_time / 4) {
        return true;
    }
    double ratio = 0;
    if (!saturation_measure(transport->work.stepper, &transport->work.best.curve, &ratio, failure)) {
        return false;
    }
    tally->saturation += ratio * (tally->residual - tally->sampled_residual);
    tally->sampled_residual = tally->residual;
    tally->sampled_time = step->t;
    transport->work.stepper->cuts.t = 0; /* a stimulus without sharp ends in time may have begun */
    return true;
}

bool transport_observe(Transport *transport, const Step *step, Failure *failure) {
    if (step->index == 0) {
        return start(transport, step, failure);
    }
    Workspace *work = &transport->work;
    const bool is_new_mesh = step->space->mesh != work->enriched->mesh;
    if (is_new_mesh && !change_mesh(transport, step, failure)) {
        return false;
    }
    if (transport->tally.is_lost) {
        return true;
    }
    if (is_new_mesh || fabs(step->tau - transport->work.best.selection.tau) > SAME_TIME * step->tau) {
        highorder_set_tau(&work->best, transport->tally.t, step->tau);
    }
    curve_continue(&work->run, step->t);
    enriched_lift(work->enriched, step->current, work->run.last);

    const Tally before = transport->tally;
    Failure attempt = {0};
    if ((!transport->wants_split || follow_newton(transport, step, &attempt)) && march(transport, step, &attempt)) {
        transport->tally.t = step->t;
        return sample_saturation(transport, step, failure);
    }
    transport->tally = before;
    transport->tally.is_lost = true;
    return attempt.kind == FAILURE_COMPUTE || FAIL(failure, attempt.kind, "%s", attempt.message);
}

bool transport_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure) {
    Workspace *work = &transport->work;
    bool follows_newton = transport->converged != NULL && !transport->tally.is_lost;
    ARCHIVE_VALUE(archive, follows_newton);
    ARCHIVE_VALUE(archive, work->best.selection);
    ARCHIVE_VALUE(archive, transport->tally);
    if (archive_is_restoring(archive)) {
        transport->converged = follows_newton ? companion_create(&CONVERGED, false, failure) : NULL;
        if (!work_prepare(work, step->space, transport->wants_split, step->t, failure)) {
            return false;
        }
        enriched_lift(work->enriched, step->current, work->run.last);
    }
    if (!stepper_persist(work->stepper, archive, failure)) {
        return false;
    }
    curve_persist(&work->best.curve, work->enriched->size, archive);
    if (transport->wants_split) {
        curve_persist(&work->semi, work->enriched->size, archive);
    }
    return !follows_newton || companion_persist(transport->converged, step, archive, failure);
}
