#include "solver/adapt/pass_control.h"

#include "solver/element/terms.h"

#include <stdio.h>
#include <string.h>

/* As shares of the target: what the last pass aims at, and the error below which it was wastefully accurate. */
static const double AIM = 0.9;
static const double WASTEFUL = 0.55;

/* A stride is a factor on the error from one pass to the next. The last is chosen so that the trial before it costs
 * TRIAL_COST of the result, and may be stretched by SLACK to save a further trial. */
static const double SHORTEST_STRIDE = 1.5;
static const double LONGEST_STRIDE = 4;
static const double TRIAL_COST = 0.1;
static const double SLACK = 1.75;

/* A forecast this far beyond a limit ends the run early; an unreliable one must be beyond it by the square. */
static const double HOPELESS = 8;

/* An estimate that is not trusted still serves, with twice its doubt added, while the doubt is below this. Near a
 * singularity the doubt need not fall however fine the run is. */
static const double MOST_DOUBT = 0.25;

/* The longest step leaves at least this many in a run. */
static const double FEWEST_STEPS = 16;

static void prepare_pass(PassContext *context, Tolerances tolerances, bool is_trial, bool wants_split) {
    PassTally *tally = &context->tally;
    context->number++;
    memset(tally, 0, sizeof *tally);
    tally->outcome.tolerances = tolerances;
    tally->outcome.profile.order = scheme_of(context->settings.march.scheme)->order;
    tally->wants_split = wants_split;
    tally->summary =
        (AdaptPass){.is_trial = is_trial, .space_tolerance = tolerances.space, .time_tolerance = tolerances.time};
}

static void prepare_final_pass(PassControl *control, PassContext *context, Tolerances tolerances) {
    control->is_final = true;
    prepare_pass(context, tolerances, false, false);
}

void pass_control_start(PassControl *control, PassContext *context) {
    const AdaptSettings *settings = &context->settings;
    const bool is_trial = settings->max_passes > 1;
    context->target = settings->target;
    control->aim = AIM * context->target;
    control->halfway = INFINITY;
    prepare_pass(context, (Tolerances){INFINITY, INFINITY, INFINITY, settings->march.tau}, is_trial, is_trial);
}

/* A source that varies smoothly in time has no edges to land on, and a long step could pass over it unseen. */
static double longest_step(const PassContext *context) {
    const Problem *problem = context->problem;
    const MarchSettings *march = &context->settings.march;
    const bool could_pass_over = terms_of(problem).uses_time && problem->switch_count == 0 && !problem->has_exact;
    return could_pass_over ? march->tau : fmax(march->tau, march->end_time / FEWEST_STEPS);
}

static TolerancePlan plan_aiming_at(const PassControl *control, const PassContext *context, double aim) {
    return tolerances_plan(&context->tally.outcome, &control->model, context->roots->dimension, longest_step(context),
                           aim);
}

static void note_shortfall(PassControl *control, const PassContext *context) {
    const AdaptSettings *settings = &context->settings;
    const PassTally *tally = &context->tally;
    char limit[sizeof control->forecast];
    if (control->forecast[0] != '\0') {
        memcpy(limit, control->forecast, sizeof limit);
    } else if (tally->met_node_limit) {
        snprintf(limit, sizeof limit, "the mesh is limited by max_nodes = %d", settings->max_nodes);
    } else if (tally->met_tau_limit) {
        snprintf(limit, sizeof limit, "the step is limited by min_tau = %g", settings->min_tau);
    } else {
        snprintf(limit, sizeof limit, "max_passes = %d allows no further pass", settings->max_passes);
    }
    char doubt[sizeof tally->report.reason + 32] = "";
    if (!tally->summary.is_trusted) {
        snprintf(doubt, sizeof doubt, " (in doubt: %s)", tally->report.reason);
    }
    const char *unit = settings->is_relative ? "%" : "";
    char reached[32] = "unknown";
    if (!tally->report.is_lost) {
        snprintf(reached, sizeof reached, "%.3g%s",
                 settings->is_relative ? 100 * transport_relative_error(&tally->report, 0) : tally->summary.estimate,
                 unit);
    }
    snprintf(control->shortfall, sizeof control->shortfall,
             "the target %g%s is not met: the error reached is %s%s, and %s",
             settings->is_relative ? 100 * settings->target : settings->target, unit, reached, doubt, limit);
    control->verdict = ADAPT_MISSED;
}

/* Notes a limit that the effort exceeds by more than `factor`. */
static bool is_hopeless(PassControl *control, const PassContext *context, const PassEffort *effort, double factor) {
    const AdaptSettings *settings = &context->settings;
    const PassTally *tally = &context->tally;
    const double nodes = effort->peak_cells * tally->summary.max_nodes / tally->outcome.effort.peak_cells;
    const double tau = settings->march.end_time / effort->steps;
    if (!(nodes <= factor * settings->max_nodes)) {
        snprintf(control->forecast, sizeof control->forecast, "it would take about %.2g nodes, beyond max_nodes = %d",
                 nodes, settings->max_nodes);
    } else if (factor * tau < settings->min_tau) {
        snprintf(control->forecast, sizeof control->forecast, "it would take steps of about %.2g, below min_tau = %g",
                 tau, settings->min_tau);
    }
    return control->forecast[0] != '\0';
}

static double last_stride(const PassControl *control, const PassContext *context, const TolerancePlan *result) {
    const double order = log2(result->effort.cells / plan_aiming_at(control, context, 2 * control->aim).effort.cells);
    return order > 0 ? fmax(SHORTEST_STRIDE, fmin(pow(TRIAL_COST, -1 / order), LONGEST_STRIDE)) : LONGEST_STRIDE;
}

/* One stride towards the target. */
static void approach(PassControl *control, PassContext *context) {
    const double error = context->tally.outcome.error;
    const int passes_left = context->settings.max_passes - context->number;
    const TolerancePlan result = plan_aiming_at(control, context, control->aim);
    const double last_trial = last_stride(control, context, &result) * control->aim;
    /* The first pass tells little of how an adapted one behaves. */
    const bool is_reliable = control->knows_error && context->number > 1;
    const bool is_near = error <= (is_reliable ? SLACK * last_trial : SHORTEST_STRIDE * SHORTEST_STRIDE * control->aim);
    if (!is_near && is_hopeless(control, context, &result.effort, is_reliable ? HOPELESS : HOPELESS * HOPELESS)) {
        prepare_final_pass(control, context, plan_aiming_at(control, context, error / 2).tolerances);
        return;
    }
    /* One pass is held back to correct a miss, and the strides lengthen when passes are short. */
    const double stride = fmax(LONGEST_STRIDE, pow(error / control->aim, 1.0 / fmax(1, passes_left - 1)));
    double aim = fmin(fmax(last_trial, error / stride), error / (control->knows_error ? SHORTEST_STRIDE : 2));
    if (passes_left == 1 || is_near) {
        aim = control->knows_error ? control->aim : fmin(aim, control->aim);
    }
    const TolerancePlan plan = aim == control->aim ? result : plan_aiming_at(control, context, aim);
    const bool is_trial = aim > control->aim;
    control->halfway = sqrt(error * aim);
    /* The split doubles the cost, and what the indicators are worth changes slowly: the last trial does without. */
    prepare_pass(context, plan.tolerances, is_trial, is_trial && (!is_reliable || aim > last_trial));
}

/* After a pass that met the target. A looser one is tried only while another is left to return to this one. */
static void settle(PassControl *control, PassContext *context) {
    const PassOutcome *outcome = &context->tally.outcome;
    control->verdict = ADAPT_MET;
    if (outcome->error >= WASTEFUL * context->target || control->is_final ||
        context->settings.max_passes - context->number < 2) {
        return;
    }
    const TolerancePlan looser = plan_aiming_at(control, context, control->aim);
    if (looser.error > 1.1 * outcome->error) {
        control->verdict = ADAPT_UNFINISHED;
        control->halfway = 0;
        control->has_spare = true;
        control->spare = outcome->tolerances;
        prepare_pass(context, looser.tolerances, false, false);
    }
}

/* The error that the next pass is planned from. Planning needs only its ratio to the aim, so any error far above the
 * aim can stand in for an estimate that is no number. */
static double reckoned_error(PassControl *control, const PassTally *tally) {
    const double estimate = tally->summary.estimate;
    const double doubt = tally->summary.is_trusted ? 0 : tally->report.doubt;
    control->knows_error = isfinite(estimate) && doubt <= MOST_DOUBT;
    if (control->knows_error) {
        return (1 + 2 * doubt) * estimate;
    }
    return isnormal(estimate) ? estimate : LONGEST_STRIDE * LONGEST_STRIDE * control->aim;
}

/* The relative error of u is taken to keep its ratio to the full norm. */
static void convert_target(PassControl *control, PassContext *context) {
    const PassTally *tally = &context->tally;
    const double target =
        context->settings.target * tally->summary.estimate / transport_relative_error(&tally->report, 0);
    if (isnormal(target)) {
        control->aim *= target / context->target;
        context->target = target;
    }
}

void pass_control_continue(PassControl *control, PassContext *context) {
    PassTally *tally = &context->tally;
    const double error = tally->outcome.error = reckoned_error(control, tally);
    const int passes_left = context->settings.max_passes - context->number;
    const bool is_trial = tally->summary.is_trial;
    /* A limit that is met only briefly, as in an initial layer, need not stop the run. */
    const bool is_stuck = (tally->met_node_limit || tally->met_tau_limit) && error > control->halfway;
    if (context->settings.is_relative) {
        convert_target(control, context);
    }
    if (tally->wants_split) {
        control->model = error_model_fit(&tally->outcome, tally->summary.estimate, &tally->report.split);
    }
    if (!is_trial && control->knows_error && error <= context->target) {
        settle(control, context);
    } else if (control->is_final || passes_left == 0 || (is_stuck && !is_trial && !control->has_spare)) {
        note_shortfall(control, context);
    } else if (control->has_spare && (passes_left == 1 || is_stuck || !control->knows_error)) {
        prepare_final_pass(control, context, control->spare);
    } else if (is_stuck) {
        prepare_final_pass(control, context, tally->outcome.tolerances);
    } else {
        /* After a miss the aim drops a little, so that the passes cannot circle just above the target. */
        control->aim *= is_trial ? 1 : 0.95;
        approach(control, context);
    }
}
