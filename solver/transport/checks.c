/* The marches that the estimate is compared with. Each is a whole solution from the initial data, so its difference
 * from the best march holds what accumulates and what is amplified.
 * One has steps twice as long, and always runs. The other is on the refined mesh, which in 2D and 3D costs more than
 * all the rest: there it starts only when samples of P2's own error show that it could matter. */
#include "solver/transport/state.h"

enum {
    WINDOWS = 8,       /* of time, within which differences may cancel */
    SAMPLED_EVERY = 8, /* steps of the best march */
    FINEST_COARSENING = -4,
};

/* The steps are shortened when the doubt in time exceeds this, unless the doubt in space is beyond hope. */
#define TIME_DOUBT 0.04
#define HOPELESS_DOUBT 0.2

/* The refined march starts when the saturation is above this, which leaves a factor 25 for what samples miss, */
#define PLAIN_SATURATION 0.002
/* or when P1 is off by this share of the range of u, so that its error no longer grows with its lag. */
#define PLAIN_DEPARTURE 0.3

/* An initial layer has large doubts about little error. Within this share of the run, doubts count in proportion. */
#define EARLY 0.25

static void note_blind(CheckTally *tally, const Unseen *unseen, const Mesh *mesh) {
    const DatumRole role = unseen_hidden_role(unseen);
    if (role != DATUM_ROLE_COUNT && tally->blind.text[0] == '\0') {
        tally->blind = unseen_describe(unseen, role, mesh);
    }
}

/* Looks at the data on a new mesh, and gives whether only the refined march can tell what they do. The best march
 * integrates a stimulus that stays in its place rightly, and the samples measure what it misses of plain edges. */
static bool survey_data(Transport *transport, const Step *step, Failure *failure) {
    CheckTally *tally = &transport->checks.tally;
    const Mesh *mesh = step->space->mesh;
    const unsigned roles = step->index == 0 ? ALL_DATUM_ROLES : ALL_DATUM_ROLES & ~(1U << DATUM_INITIAL);
    Unseen unseen = unseen_find(transport->problem, mesh, roles, NULL, failure);
    bool is_needed = false;
    tally->graded_roles = 0;
    for (DatumRole role = 0; role < DATUM_ROLE_COUNT; role++) {
        const RoughPlace *place = &unseen.roles[role];
        const bool is_plain_edge = place->roughness == ROUGHNESS_STEEP && !place->moves;
        const bool needs = place->roughness != ROUGHNESS_NONE && (!is_plain_edge || role > DATUM_INITIAL);
        tally->graded_roles |= (unsigned)(needs || (is_plain_edge && role == DATUM_INITIAL)) << role;
        tally->rough = needs && tally->rough.text[0] == '\0' ? unseen_describe(&unseen, role, mesh) : tally->rough;
        is_needed |= needs;
    }
    const bool is_checked = transport_affords_refining(transport->problem, mesh->cell_count);
    for (DatumRole role = 0; role < DATUM_ROLE_COUNT; role++) {
        RoughPlace *place = &unseen.roles[role];
        place->roughness = place->moves || !(is_checked || role == DATUM_STIMULUS) ? place->roughness : ROUGHNESS_NONE;
    }
    note_blind(tally, &unseen, mesh);
    return is_needed;
}

static bool prepare_refined(Checks *checks, const Step *step, double t, const double *nodal, Failure *failure) {
    if (!refined_prepare(&checks->refined, step->space, checks->tally.graded_roles, t, nodal, failure)) {
        return false;
    }
    note_blind(&checks->tally, &checks->refined.left, step->space->mesh);
    return true;
}

static bool open_refined(Transport *transport, const Step *step, Failure *failure) {
    Checks *checks = &transport->checks;
    return prepare_refined(checks, step, step->t, step->current, failure) &&
           workspace_host(&checks->refined.work, &checks->in_space.march, failure);
}

static void close_refined(Checks *checks) {
    curve_release(&checks->in_space.march.curve);
    checks->in_space.march.curve = (Curve){0};
    refined_release(&checks->refined);
}

void checks_release(Checks *checks) {
    curve_release(&checks->in_time.march.curve);
    close_refined(checks);
}

/* From here on it counts what a new march sees. */
static void begin_comparison(Comparison *found, const ErrorSquares *whole, double gap) {
    *found = (Comparison){.squares = *whole, .gap = gap, .inherited = gap};
}

/* Brings the refined march to the present, with the best march's steps: from the initial data if it can. */
static bool catch_up(Transport *transport, Failure *failure) {
    const Workspace *work = &transport->work;
    Check *check = &transport->checks.in_space;
    check->march.selection = transport->best.selection;
    if (!transport->tally.has_changed) {
        Failure attempt = {0};
        highorder_repeat(&check->march, work->run.end, &attempt);
        return failure_absorb(&attempt, &check->found.is_lost, failure);
    }
    Sum present = {0};
    sum_add_curve(&present, 1, &transport->best.curve, work->run.end);
    enriched_combine(work->enriched, &present, work->stepper->stages[0]);
    return enriched_transfer(work->enriched, check->march.stepper->enriched, 1,
                             (const double *[]){work->stepper->stages[0]}, &check->march.curve.last, failure);
}

static bool start_refined(Transport *transport, const Step *step, Failure *failure) {
    Checks *checks = &transport->checks;
    if (!transport_affords_refining(transport->problem, step->space->mesh->cell_count)) {
        checks->tally.refined = REFINED_NEVER;
        return true;
    }
    begin_comparison(&checks->in_space.found, &transport->tally.whole, sampled_gap(transport));
    checks->tally.refined = REFINED_RUNNING;
    return open_refined(transport, step, failure) && catch_up(transport, failure);
}

bool checks_start(Transport *transport, const Step *step, Failure *failure) {
    Check *check = &transport->checks.in_time;
    transport->checks.tally = (CheckTally){.lowest = INFINITY, .highest = -INFINITY};
    if (transport->is_trial) {
        transport->checks.tally.refined = REFINED_NEVER;
        return true;
    }
    if (!workspace_host(&transport->work, &check->march, failure)) {
        return false;
    }
    COPY(check->march.curve.last, transport->best.curve.last, transport->work.enriched->size);
    check->march.selection = transport->best.selection;
    check->march.selection.coarsening++;
    begin_comparison(&check->found, &transport->tally.whole, 0);
    const bool is_needed = survey_data(transport, step, failure) || step->space->mesh->dimension == 1;
    return !failed(failure) && (!is_needed || start_refined(transport, step, failure));
}

bool checks_change_mesh(Transport *transport, const Step *step, Failure *failure) {
    Checks *checks = &transport->checks;
    checks->tally.is_refined_due |= !transport->is_trial && survey_data(transport, step, failure);
    if (failed(failure) || checks->tally.refined != REFINED_RUNNING || checks->in_space.found.is_lost) {
        return !failed(failure);
    }
    if (!transport_affords_refining(transport->problem, step->space->mesh->cell_count)) {
        Comparison *found = &checks->in_space.found;
        begin_comparison(found, &transport->tally.whole, comparison_gap(found, &transport->tally.whole));
        checks->tally.refined = REFINED_NEVER;
        close_refined(checks);
        return true;
    }
    Refined old = checks->refined;
    HighOrderMarch *march = &checks->in_space.march;
    const bool ok = prepare_refined(checks, step, old.work.run.end, step->previous, failure) &&
                    workspace_move(&old.work, &checks->refined.work, 1, (Curve *[]){&march->curve}, failure);
    march->stepper = checks->refined.work.stepper;
    refined_release(&old);
    return ok;
}

void checks_set_tau(Transport *transport, double tau) {
    highorder_set_tau(&transport->checks.in_time.march, transport->tally.t, tau);
    highorder_set_tau(&transport->checks.in_space.march, transport->tally.t, tau);
}

/* Takes a march through the run's step. */
static bool compare(const Workspace *work, Check *check, double error, Failure *failure) {
    const Curve *curve = &check->march.curve;
    ErrorSquares squares = check->found.squares;
    const Difference difference = {{curve, &work->run}, QUADRATIC, &squares};
    Failure attempt = {0};
    for (double t = work->run.start; t < work->run.end && !check->found.is_lost && !failed(&attempt);) {
        if (!workspace_needs_step(work, curve, t) || highorder_advance(&check->march, error, &attempt)) {
            const double end = workspace_stretch_end(work, curve);
            curve_norms_extend(work->norms, 1, &difference, t, end, &attempt);
            t = end;
        }
    }
    check->found.is_lost |= !isfinite(error_full_norm(&squares));
    check->found.squares = failed(&attempt) || check->found.is_lost ? check->found.squares : squares;
    return failure_absorb(&attempt, &check->found.is_lost, failure);
}

static void close_window(Comparison *found, const ErrorSquares *whole) {
    found->gap = comparison_gap(found, whole);
    found->excess = error_excess(&found->squares, whole);
}

static double lateness(const Transport *transport) {
    return fmin(transport->tally.t / (EARLY * transport->settings.end_time), 1);
}

/* The largest difference at the nodes between the best march and P1, over the range of u. */
static double departure(Transport *transport) {
    const Workspace *work = &transport->work;
    const int count = work->enriched->mesh->node_count;
    double *best = work->stepper->point, *linear = work->stepper->work;
    Sum sums[2] = {0};
    sum_add_curve(&sums[0], 1, &transport->best.curve, work->run.end);
    sum_add_curve(&sums[1], 1, transport->tally.has_split ? &transport->split.semi : &work->run, work->run.end);
    work->enriched->kernels->combine(&sums[0], count, best);
    work->enriched->kernels->combine(&sums[1], count, linear);
    CheckTally *tally = &transport->checks.tally;
    double largest = 0;
    for (int node = 0; node < count; node++) {
        largest = fmax(largest, fabs(best[node] - linear[node]));
        tally->lowest = fmin(tally->lowest, best[node]);
        tally->highest = fmax(tally->highest, best[node]);
    }
    return largest / (tally->highest - tally->lowest);
}

static bool sample(Transport *transport, const Step *step, Failure *failure) {
    CheckTally *tally = &transport->checks.tally;
    const long steps = transport->best.selection.steps, since = steps - tally->sampled_steps;
    if (since == 0 || (since < SAMPLED_EVERY && since < tally->sampled_steps && !step->is_last)) {
        return true;
    }
    Saturation found;
    if (!saturation_measure(&transport->best, &found, failure)) {
        return false;
    }
    tally->integral.cubic += (step->t - tally->sampled_time) * found.cubic;
    tally->integral.quadratic += (step->t - tally->sampled_time) * found.quadratic;
    tally->sampled_time = step->t;
    tally->sampled_steps = steps;
    const double away = departure(transport);
    const double alarm = fmax(saturation_ratio(&tally->integral) / PLAIN_SATURATION, away / PLAIN_DEPARTURE);
    tally->is_refined_due |= lateness(transport) * alarm > 1;
    return tally->refined != REFINED_NOT_YET || step->is_last || !tally->is_refined_due ||
           start_refined(transport, step, failure);
}

/* The best march becomes the check of one with half its steps, which is made from the initial data: what the old one
 * has gathered would go on growing. Where the mesh or τ has changed, both only shorten their steps from here on. */
static bool shorten_steps(Transport *transport, Failure *failure) {
    Checks *checks = &transport->checks;
    Comparison *found = &checks->in_time.found;
    const ErrorSquares *whole = &transport->tally.whole;
    if (transport->tally.has_changed) {
        transport->best.selection.coarsening--;
        checks->in_time.march.selection.coarsening--;
        checks->in_space.march.selection.coarsening--;
        found->inherited = comparison_gap(found, whole);
        return true;
    }
    HighOrderMarch finer = checks->in_time.march;
    finer.selection.coarsening -= 2;
    Failure attempt = {0};
    if (!highorder_repeat(&finer, transport->tally.t, &attempt)) {
        checks->in_time.march = finer;
        return failure_absorb(&attempt, &found->is_lost, failure);
    }
    checks->in_time.march = transport->best;
    transport->best = finer;
    checks->tally.sampled_steps = finer.selection.steps;
    begin_comparison(found, whole, comparison_gap(found, whole));
    return split_correct(transport, &checks->in_time.march.curve, failure) &&
           (checks->tally.refined != REFINED_RUNNING || checks->in_space.found.is_lost || catch_up(transport, failure));
}

bool checks_follow(Transport *transport, const Step *step, Failure *failure) {
    Checks *checks = &transport->checks;
    const ErrorSquares *whole = &transport->tally.whole;
    const double error = tally_l2_error(&transport->tally);
    const bool is_refined = checks->tally.refined == REFINED_RUNNING;
    if (transport->is_trial) {
        return sample(transport, step, failure);
    }
    if (is_refined && !checks->in_space.found.is_lost) {
        refined_continue(&checks->refined, step);
    }
    if (!highorder_keep_up(&checks->in_time.march, &transport->best, failure) ||
        !compare(&transport->work, &checks->in_time, error, failure) ||
        !(is_refined ? compare(&checks->refined.work, &checks->in_space, error, failure)
                     : sample(transport, step, failure))) {
        return false;
    }
    if (step->t >= (checks->tally.windows + 1) * transport->settings.end_time / WINDOWS) {
        checks->tally.windows = (int)(step->t * WINDOWS / transport->settings.end_time);
        close_window(&checks->in_time.found, whole);
        if (is_refined) {
            close_window(&checks->in_space.found, whole);
        }
    }
    const Doubts doubts = doubts_of(transport);
    const bool should_shorten =
        lateness(transport) * doubts.recent_time > TIME_DOUBT && doubts.space < HOPELESS_DOUBT &&
        transport->best.selection.coarsening > FINEST_COARSENING && !checks->in_time.found.is_lost && !step->is_last;
    return !should_shorten || shorten_steps(transport, failure);
}

static bool persist_check(Check *check, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, check->march.selection);
    curve_persist(&check->march.curve, check->march.stepper->enriched->size, archive);
    return stepper_persist(check->march.stepper, archive, failure);
}

bool checks_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure) {
    Checks *checks = &transport->checks;
    ARCHIVE_VALUE(archive, checks->tally);
    ARCHIVE_VALUE(archive, checks->in_time.found);
    ARCHIVE_VALUE(archive, checks->in_space.found);
    if (transport->is_trial) {
        return true;
    }
    const bool is_refined = checks->tally.refined == REFINED_RUNNING && !checks->in_space.found.is_lost;
    if (archive_is_restoring(archive) && !(workspace_host(&transport->work, &checks->in_time.march, failure) &&
                                           (!is_refined || open_refined(transport, step, failure)))) {
        return false;
    }
    return persist_check(&checks->in_time, archive, failure) &&
           (!is_refined || persist_check(&checks->in_space, archive, failure));
}
