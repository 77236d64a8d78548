/* The sequence of passes. An error k times smaller costs about k^(d+1) times more, so trials that approach the target
 * from above cost little beside the last pass, and each tells the next what its indicators are worth. */
#include "solver/adapt/adaptive.h"

#include "solver/adapt/pass.h"
#include "solver/base/memory.h"
#include "solver/base/monitor.h"

#include <stdio.h>

/* As shares of the target: what the last pass aims at, and the error below which it was wastefully accurate. */
static const double AIM = 0.9;
static const double WASTEFUL = 0.55;

/* A stride is a factor on the error from one pass to the next. The last is chosen so that the trial before it costs
 * TRIAL_COST of the result, and may be stretched by SLACK to save a further trial. */
static const double SHORTEST_STRIDE = 1.5;
static const double LONGEST_STRIDE = 4;
static const double TRIAL_COST = 0.1;
static const double SLACK = 1.75;

/* A forecast this far beyond a limit ends the run early. */
static const double HOPELESS = 8;

/* An estimate that is not trusted still serves, with twice its doubt added, while the doubt is below this. Near a
 * singularity the doubt does not fall however fine the run is. */
static const double MOST_DOUBT = 0.25;

/* The longest step leaves at least this many in a run. */
static const double FEWEST_STEPS = 16;

/* What is carried from pass to pass. It holds no pointers. */
typedef struct {
    ErrorModel model;
    bool knows_error; /* of the pass just judged */
    double aim;       /* of the next pass that is no trial */
    bool is_final;    /* the pass that is due ends the run, whatever it gives */
    int limited;      /* passes that met a limit and missed the target */
    bool has_spare;   /* a pass met the target wastefully, with these tolerances */
    Tolerances spare;
    AdaptVerdict verdict;
    char forecast[128]; /* why the target is hopeless, or empty */
    char shortfall[512];
} Course;

struct Adaptive {
    PassContext context;
    Course course;
    int pass_count, pass_capacity;
    AdaptPass *passes;
};

static void prepare_pass(Adaptive *adaptive, Tolerances tolerances, bool is_trial) {
    PassTally *tally = &adaptive->context.tally;
    adaptive->context.number++;
    memset(tally, 0, sizeof *tally);
    tally->experience.tolerances = tolerances;
    tally->wants_split = is_trial;
    tally->summary =
        (AdaptPass){.is_trial = is_trial, .space_tolerance = tolerances.space, .time_tolerance = tolerances.time};
}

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
    if (context->landings == NULL) {
        adaptive_destroy(adaptive);
        return NULL;
    }
    adaptive->course.aim = AIM * settings->target;
    prepare_pass(adaptive, (Tolerances){INFINITY, INFINITY, INFINITY, settings->march.tau}, settings->max_passes > 1);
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

/* A source that varies smoothly in time has no edges to land on, and a long step could pass over it unseen. */
static double longest_step(const PassContext *context) {
    const Problem *problem = context->problem;
    const MarchSettings *march = &context->settings.march;
    bool could_pass_over = false;
    for (int i = 0; i < problem->material_count; i++) {
        could_pass_over |=
            problem->materials[i].reaction.uses_time && problem->switch_count == 0 && !problem->has_exact;
    }
    return could_pass_over ? march->tau : fmax(march->tau, march->end_time / FEWEST_STEPS);
}

static Plan plan_aiming_at(const Adaptive *adaptive, double aim) {
    const PassContext *context = &adaptive->context;
    return plan_for(&context->tally.experience, &adaptive->course.model, context->roots->dimension,
                    longest_step(context), aim);
}

static void note_shortfall(Adaptive *adaptive) {
    const AdaptSettings *settings = &adaptive->context.settings;
    const PassTally *tally = &adaptive->context.tally;
    Course *course = &adaptive->course;
    char limit[160];
    if (course->forecast[0] != '\0') {
        snprintf(limit, sizeof limit, "%s", course->forecast);
    } else if (tally->met_node_limit) {
        snprintf(limit, sizeof limit, "the mesh is limited by max_nodes = %d", settings->max_nodes);
    } else if (tally->met_tau_limit) {
        snprintf(limit, sizeof limit, "the step is limited by min_tau = %g", settings->min_tau);
    } else {
        snprintf(limit, sizeof limit, "max_passes = %d allows no further pass", settings->max_passes);
    }
    const bool is_trusted = tally->summary.is_trusted;
    snprintf(course->shortfall, sizeof course->shortfall,
             "the target %g is not met: the error reached is %.3g%s%s%s, and %s", settings->target,
             tally->summary.estimate, is_trusted ? "" : " (not to be trusted: ", is_trusted ? "" : tally->report.reason,
             is_trusted ? "" : ")", limit);
    course->verdict = ADAPT_MISSED;
}

/* Notes in the course a limit that the aim is far beyond. */
static bool is_hopeless(Adaptive *adaptive, const Effort *effort) {
    const AdaptSettings *settings = &adaptive->context.settings;
    const PassTally *tally = &adaptive->context.tally;
    Course *course = &adaptive->course;
    const double nodes = effort->peak_cells * tally->summary.max_nodes / tally->experience.effort.peak_cells;
    const double tau = settings->march.end_time / effort->steps;
    if (nodes > HOPELESS * settings->max_nodes) {
        snprintf(course->forecast, sizeof course->forecast, "it would take about %.2g nodes, beyond max_nodes = %d",
                 nodes, settings->max_nodes);
    } else if (HOPELESS * tau < settings->min_tau) {
        snprintf(course->forecast, sizeof course->forecast, "it would take steps of about %.2g, below min_tau = %g",
                 tau, settings->min_tau);
    }
    return course->forecast[0] != '\0';
}

static double last_stride(const Adaptive *adaptive, const Plan *result) {
    const double order = log2(result->effort.cells / plan_aiming_at(adaptive, 2 * adaptive->course.aim).effort.cells);
    return order > 0 ? fmax(SHORTEST_STRIDE, fmin(pow(TRIAL_COST, -1 / order), LONGEST_STRIDE)) : LONGEST_STRIDE;
}

static void plan_next_pass(Adaptive *adaptive) {
    PassTally *tally = &adaptive->context.tally;
    Course *course = &adaptive->course;
    const double error = tally->experience.error;
    const int passes_left = adaptive->context.settings.max_passes - adaptive->pass_count;
    const Plan result = plan_aiming_at(adaptive, course->aim);
    const double last_trial = last_stride(adaptive, &result) * course->aim;
    /* The first pass tells little of how an adapted one behaves. */
    const bool is_reliable = course->knows_error && adaptive->pass_count > 1;
    const bool is_near = error <= (is_reliable ? SLACK * last_trial : SHORTEST_STRIDE * SHORTEST_STRIDE * course->aim);
    /* One pass is held back to correct a miss, and the strides lengthen when passes are short. */
    const double stride = fmax(LONGEST_STRIDE, pow(error / course->aim, 1.0 / fmax(1, passes_left - 1)));
    double aim = fmin(fmax(last_trial, error / stride), error / (course->knows_error ? SHORTEST_STRIDE : 2));
    if (is_reliable && !is_near && is_hopeless(adaptive, &result.effort)) {
        course->is_final = true;
        aim = error / 2;
    } else if (passes_left == 1 || is_near || tally->met_node_limit || tally->met_tau_limit) {
        aim = course->knows_error ? course->aim : fmin(aim, course->aim);
    }
    const Plan plan = aim == course->aim ? result : plan_aiming_at(adaptive, aim);
    prepare_pass(adaptive, plan.tolerances, !course->is_final && aim > course->aim);
    /* The split doubles the cost, and what the indicators are worth changes slowly: the last trial does without. */
    tally->wants_split &= !is_reliable || aim > last_trial;
}

/* After a pass that was no trial: the verdict, or the way on. */
static void judge_result(Adaptive *adaptive) {
    const AdaptSettings *settings = &adaptive->context.settings;
    const PassTally *tally = &adaptive->context.tally;
    Course *course = &adaptive->course;
    const double error = tally->experience.error;
    const int passes_left = settings->max_passes - adaptive->pass_count;
    if (course->knows_error && error <= settings->target) {
        const Plan looser = plan_aiming_at(adaptive, course->aim);
        if (error >= WASTEFUL * settings->target || course->is_final || passes_left < 2 ||
            looser.error <= 1.1 * error) {
            course->verdict = ADAPT_MET;
            return;
        }
        course->has_spare = true;
        course->spare = tally->experience.tolerances;
        prepare_pass(adaptive, looser.tolerances, false);
        return;
    }
    course->limited += tally->met_node_limit || tally->met_tau_limit;
    course->aim *= 0.95;
    if (course->has_spare && (passes_left == 1 || !course->knows_error || course->limited > 0)) {
        course->is_final = true;
        prepare_pass(adaptive, course->spare, false);
    } else if (course->is_final || passes_left == 0 || course->limited > (error < 1.5 * settings->target)) {
        note_shortfall(adaptive);
    } else {
        plan_next_pass(adaptive);
    }
}

bool adaptive_judge(Adaptive *adaptive, Failure *failure) {
    PassTally *tally = &adaptive->context.tally;
    if (!tally->is_complete || adaptive->course.verdict != ADAPT_UNFINISHED) {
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
    const double doubt = record->is_trusted ? 0 : tally->report.doubt;
    adaptive->course.knows_error = isfinite(estimate) && doubt <= MOST_DOUBT;
    /* Planning needs only the ratio to the aim, so any error far above it can stand in for one that is no number. */
    tally->experience.error = adaptive->course.knows_error ? (1 + 2 * doubt) * estimate
                              : isfinite(estimate)         ? estimate
                                                           : 4 * LONGEST_STRIDE * adaptive->course.aim;
    if (tally->wants_split) {
        adaptive->course.model = error_model_fit(&tally->experience, estimate, &tally->report.split);
    }
    if (tally->summary.is_trial) {
        plan_next_pass(adaptive);
    } else {
        judge_result(adaptive);
    }
    record->seconds += clock_seconds() - start;
    return true;
}

AdaptReport adaptive_report(const Adaptive *adaptive) {
    return (AdaptReport){.verdict = adaptive->course.verdict,
                         .shortfall = adaptive->course.shortfall,
                         .pass_count = adaptive->pass_count,
                         .passes = adaptive->passes,
                         .rejection_count = adaptive->context.rejection_count,
                         .rejections = adaptive->context.rejections};
}

bool adaptive_persist(Adaptive *adaptive, Archive *archive, Failure *failure) {
    PassContext *context = &adaptive->context;
    ARCHIVE_VALUE(archive, adaptive->course);
    ARCHIVE_VALUE(archive, adaptive->pass_count);
    ARCHIVE_VALUE(archive, context->number);
    ARCHIVE_VALUE(archive, context->tally);
    ARCHIVE_VALUE(archive, context->rejection_count);
    if (!RESERVE(adaptive->passes, adaptive->pass_capacity, adaptive->pass_count, failure) ||
        !RESERVE(context->rejections, context->rejection_capacity, context->rejection_count, failure)) {
        return false;
    }
    ARCHIVE_ARRAY(archive, adaptive->passes, adaptive->pass_count);
    ARCHIVE_ARRAY(archive, context->rejections, context->rejection_count);
    return true;
}
