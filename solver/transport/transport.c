/* With the reaction's nonlinear terms kept, the error's equation is the problem itself for u_h + e, and that sum is
 * what is marched: it is smooth in time where e has a kink at every step of the run, so its steps need not be the
 * run's. */
#include "solver/transport/state.h"

Transport *transport_create(const Problem *problem, const MarchSettings *settings, TransportWishes wishes,
                            Failure *failure) {
    Transport *transport = ALLOCATE(Transport, 1, failure);
    if (transport != NULL) {
        transport->problem = problem;
        transport->settings = *settings;
        transport->tally.has_split = wishes.wants_split;
        transport->is_trial = wishes.is_trial;
        transport->best.selection =
            (StepSelection){.end_time = settings->end_time, .order = scheme_of(settings->scheme)->order};
    }
    return transport;
}

void transport_destroy(Transport *transport) {
    if (transport != NULL) {
        checks_release(&transport->checks);
        split_release(&transport->split);
        curve_release(&transport->best.curve);
        workspace_release(&transport->work);
        free(transport);
    }
}

static bool measure(Transport *transport, double start, double end, Failure *failure) {
    const Curve *best = &transport->best.curve, *run = &transport->work.run, *semi = &transport->split.semi;
    const Curve *converged = transport->split.converged.last == NULL ? NULL : &transport->split.converged;
    Tally *tally = &transport->tally;
    const Difference differences[] = {{{best, run}, QUADRATIC, &tally->whole},
                                      {{best, semi}, QUADRATIC, &tally->space},
                                      {{semi, run, converged}, LINEAR, &tally->time}};
    const int count = transport->tally.has_split ? COUNT_OF(differences) : 1;
    return curve_norms_extend(transport->work.norms, count, differences, start, end, failure);
}

/* At the end of the run's step. A single state's error is among the five norms. */
static void measure_states(Transport *transport) {
    const Workspace *work = &transport->work;
    const GaussPoints *gauss = work->enriched->gauss;
    double *largest = transport->tally.state_squares, squares[MAX_FIELDS];
    if (gauss->states == 1) {
        largest[0] = transport->tally.whole.w_linf_l2;
        return;
    }
    Sum error = {1, {work->run.last}, {-1}};
    sum_add_curve(&error, 1, &transport->best.curve, work->run.end);
    work->enriched->kernels->state_squares(gauss, &error, work->enriched->offset, squares);
    for (int state = 0; state < gauss->states; state++) {
        largest[state] = fmax(largest[state], squares[state]);
    }
}

static void measure_sizes(Transport *transport, const Step *step) {
    const Enriched *enriched = transport->work.enriched;
    const int fields = transport->problem->fields;
    double *column = transport->work.stepper->work, *sizes = transport->tally.field_sizes;
    for (int field = 0; field < fields; field++) {
        for (int node = 0; node < enriched->mesh->node_count; node++) {
            column[node] = step->current[node * fields + field];
        }
        sizes[field] = fmax(sizes[field], sliced_form(enriched->operators[LINEAR].fast_mass, column));
    }
}

static bool prepare(Transport *transport, const Step *step, Failure *failure) {
    return transport_check_memory(step->space->problem, step->space->mesh->cell_count, failure) &&
           workspace_prepare(&transport->work, step->space, step->t, step->current, failure) &&
           workspace_host(&transport->work, &transport->best, failure);
}

static bool start(Transport *transport, const Step *step, Failure *failure) {
    if (!prepare(transport, step, failure) ||
        !highorder_start(&transport->best, &transport->tally.initial_missed, failure) ||
        !split_start(transport, failure) || !measure(transport, step->t, step->t, failure)) {
        return false;
    }
    measure_states(transport);
    measure_sizes(transport, step);
    return checks_start(transport, step, failure);
}

/* Takes the marched curves, at the start of the step, to its mesh. */
static bool change_mesh(Transport *transport, const Step *step, Failure *failure) {
    Workspace old = transport->work, *work = &transport->work;
    HighOrderMarch *best = &transport->best, *coarse = &transport->checks.in_time.march;
    Curve *curves[3] = {&best->curve};
    int count = 1;
    if (!transport->is_trial) {
        curves[count++] = &coarse->curve;
    }
    if (transport->tally.has_split) {
        curves[count++] = &transport->split.semi;
    }
    const bool ok = workspace_prepare(work, step->space, old.run.end, step->previous, failure) &&
                    workspace_move(&old, work, count, curves, failure);
    best->stepper = coarse->stepper = work->stepper;
    workspace_release(&old);
    transport->tally.has_changed = true;
    return ok && split_confine(transport, failure) && checks_change_mesh(transport, step, failure);
}

static bool march(Transport *transport, Failure *failure) {
    const Workspace *work = &transport->work;
    HighOrderMarch *best = &transport->best;
    for (double t = work->run.start; t < work->run.end;) {
        if (workspace_needs_step(work, &best->curve, t) &&
            !(highorder_advance(best, tally_l2_error(&transport->tally), failure) &&
              split_follow_best(transport, failure))) {
            return false;
        }
        const double end = workspace_stretch_end(work, &best->curve);
        if (!measure(transport, t, end, failure)) {
            return false;
        }
        t = end;
    }
    measure_states(transport);
    transport->tally.has_split &=
        isfinite(error_full_norm(&transport->tally.space) + error_full_norm(&transport->tally.time));
    return isfinite(error_full_norm(&transport->tally.whole)) || FAIL(failure, FAILURE_COMPUTE, "the error overflows");
}

bool transport_observe(Transport *transport, const Step *step, Failure *failure) {
    if (step->lacks_states) {
        return FAIL(failure, FAILURE_INPUT, "transport needs the states, and these results hold only u");
    }
    if (step->index == 0) {
        return start(transport, step, failure);
    }
    Tally *tally = &transport->tally;
    if (tally->is_lost) {
        return true;
    }
    const bool is_new_mesh = step->space->mesh != transport->work.enriched->mesh;
    if (is_new_mesh && !change_mesh(transport, step, failure)) {
        return false;
    }
    if (is_new_mesh || fabs(step->tau - transport->best.selection.tau) > SAME_TIME * step->tau) {
        tally->has_changed |= step->index > 1;
        highorder_set_tau(&transport->best, tally->t, step->tau);
        checks_set_tau(transport, step->tau);
    }
    workspace_continue(&transport->work, step->t, step->current);

    const Tally before = *tally;
    Failure attempt = {0};
    if (split_follow_run(transport, step, &attempt) && march(transport, &attempt)) {
        tally->t = step->t;
        measure_sizes(transport, step);
        return checks_follow(transport, step, failure);
    }
    *tally = before;
    return failure_absorb(&attempt, &tally->is_lost, failure);
}

bool transport_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, transport->best.selection);
    ARCHIVE_VALUE(archive, transport->tally);
    if (transport->tally.is_lost) {
        return true;
    }
    if ((archive_is_restoring(archive) && !prepare(transport, step, failure)) ||
        !stepper_persist(transport->work.stepper, archive, failure)) {
        return false;
    }
    curve_persist(&transport->best.curve, transport->work.enriched->size, archive);
    return split_persist(transport, step, archive, failure) && checks_persist(transport, step, archive, failure);
}
