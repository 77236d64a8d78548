#include "solver/adapt/adaptive.h"

#include "solver/adapt/pass_control.h"
#include "solver/base/memory.h"
#include "solver/base/monitor.h"
#include "solver/element/charge.h"
#include "solver/element/terms.h"
#include "solver/element/unseen.h"

/* A starting mesh on which the stimulus's charge is off by this share gives the indicators nothing to go by. */
static const double UNSEEN_CHARGE = 0.5;

/* A pass that leaves this share of the error of the one before it has not found the cause. */
static const double STALLED = 0.9;

enum { GRADED_CELLS = 1000 }; /* that one grading may add, beside doubling the cells */

struct Adaptive {
    PassContext context;
    PassControl control;
    int pass_count, pass_capacity;
    AdaptPass *passes;
};

static bool check_settings(const Mesh *mesh, const AdaptSettings *settings, Failure *failure) {
    if (!(isnormal(settings->target) && settings->target > 0 && settings->min_tau > 0 && settings->max_passes > 0)) {
        return FAIL(failure, FAILURE_INPUT, "target, min_tau and max_passes must be positive: found %g, %g and %d",
                    settings->target, settings->min_tau, settings->max_passes);
    }
    if (mesh->node_count > settings->max_nodes) {
        return FAIL(failure, FAILURE_INPUT, "the starting mesh has %d nodes, more than max_nodes = %d",
                    mesh->node_count, settings->max_nodes);
    }
    return settings->march.tau >= settings->min_tau ||
           FAIL(failure, FAILURE_INPUT, "the starting tau = %g is below min_tau = %g", settings->march.tau,
                settings->min_tau);
}

/* The indicators see only what their quadrature points meet, so rough data are resolved in the roots. */
static bool grade_roots(PassContext *context, Failure *failure) {
    const Mesh *roots = context->roots;
    const double most = fmin(2.0 * roots->cell_count + GRADED_CELLS, context->settings.max_nodes / 2.0);
    Unseen left;
    Mesh *graded = unseen_resolve(context->problem, context->roots, ALL_DATUM_ROLES, (long)most, &left, failure);
    if (graded != NULL) {
        mesh_release(context->roots);
        context->roots = graded;
        context->gradings++;
    }
    return graded != NULL;
}

static bool has_unseen_data(const Mesh *mesh, const Problem *problem, Failure *failure) {
    const Unseen unseen = unseen_find(problem, mesh, ALL_DATUM_ROLES, NULL, failure);
    Quadrature *rule = quadrature_create(mesh->dimension, terms_of(problem).scheme_degree, failure);
    const double missed = failed(failure) ? 0 : fabs(stimulus_charge(problem, mesh, rule, failure).error);
    free(rule);
    return missed > UNSEEN_CHARGE || unseen_hidden_role(&unseen) != DATUM_ROLE_COUNT;
}

Adaptive *adaptive_create(Mesh *mesh, const Problem *problem, const AdaptSettings *settings, Failure *failure) {
    Adaptive *adaptive = check_settings(mesh, settings, failure) ? ALLOCATE(Adaptive, 1, failure) : NULL;
    if (adaptive == NULL) {
        return NULL;
    }
    PassContext *context = &adaptive->context;
    context->roots = mesh_retain(mesh);
    context->problem = problem;
    context->settings = *settings;
    context->settings.min_tau = fmax(settings->min_tau, settings->march.end_time / MAX_STEPS);
    context->landings = landings_create(settings, problem, failure);
    if (!failed(failure) && has_unseen_data(mesh, problem, failure)) {
        grade_roots(context, failure);
    }
    if (failed(failure)) {
        adaptive_destroy(adaptive);
        return NULL;
    }
    pass_control_start(&adaptive->control, context);
    return adaptive;
}

void adaptive_destroy(Adaptive *adaptive) {
    if (adaptive != NULL) {
        mesh_release(adaptive->context.roots);
        free(adaptive->context.landings);
        free(adaptive->context.rejections);
        free(adaptive->passes);
        free(adaptive);
    }
}

Trajectory adaptive_pass(Adaptive *adaptive, Failure *failure) {
    return pass_trajectory(&adaptive->context, failure);
}

bool adaptive_is_trial(const Adaptive *adaptive) {
    return adaptive->context.tally.summary.is_trial;
}

const Transport *adaptive_transport(const Adaptive *adaptive) {
    return adaptive->context.transport;
}

bool adaptive_judge(Adaptive *adaptive, Failure *failure) {
    PassTally *tally = &adaptive->context.tally;
    if (!tally->is_complete || adaptive->control.verdict != ADAPT_UNFINISHED) {
        return FAIL(failure, FAILURE_COMPUTE, "no finished pass is waiting to be judged");
    }
    if (!RESERVE(adaptive->passes, adaptive->pass_capacity, adaptive->pass_count + 1L, failure)) {
        return false;
    }
    const double start = clock_seconds();
    const double estimate = error_full_norm(&tally->report.squares);
    tally->summary.estimate = estimate;
    tally->summary.is_trusted = tally->report.is_trusted && isfinite(estimate);
    AdaptPass *record = &adaptive->passes[adaptive->pass_count++];
    *record = tally->summary;
    const bool has_stalled = adaptive->pass_count > 1 && estimate > STALLED * record[-1].estimate &&
                             record[-1].estimate > adaptive->context.target && !tally->met_node_limit &&
                             !tally->met_tau_limit;
    pass_control_continue(&adaptive->control, &adaptive->context);
    if (has_stalled && adaptive->control.verdict == ADAPT_UNFINISHED) {
        grade_roots(&adaptive->context, failure);
    }
    record->seconds += clock_seconds() - start;
    return !failed(failure);
}

AdaptReport adaptive_report(const Adaptive *adaptive) {
    return (AdaptReport){.verdict = adaptive->control.verdict,
                         .shortfall = adaptive->control.shortfall,
                         .pass_count = adaptive->pass_count,
                         .passes = adaptive->passes,
                         .rejection_count = adaptive->context.rejection_count,
                         .rejections = adaptive->context.rejections};
}

bool adaptive_persist(Adaptive *adaptive, Archive *archive, Failure *failure) {
    PassContext *context = &adaptive->context;
    ARCHIVE_VALUE(archive, adaptive->control);
    ARCHIVE_VALUE(archive, adaptive->pass_count);
    ARCHIVE_VALUE(archive, context->number);
    ARCHIVE_VALUE(archive, context->tally);
    ARCHIVE_VALUE(archive, context->target);
    int gradings = context->gradings;
    ARCHIVE_VALUE(archive, gradings);
    while (context->gradings < gradings && !failed(failure)) {
        grade_roots(context, failure);
    }
    ARCHIVE_VALUE(archive, context->rejection_count);
    if (!RESERVE(adaptive->passes, adaptive->pass_capacity, adaptive->pass_count, failure) ||
        !RESERVE(context->rejections, context->rejection_capacity, context->rejection_count, failure)) {
        return false;
    }
    ARCHIVE_ARRAY(archive, adaptive->passes, adaptive->pass_count);
    ARCHIVE_ARRAY(archive, context->rejections, context->rejection_count);
    return true;
}
