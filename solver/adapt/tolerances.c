#include "solver/adapt/tolerances.h"

/* Tolerances are powers of 2^(1/RUNGS), so that rounding in one pass does not reach the next. */
enum { RUNGS = 32 };

/* The search, in rungs: for the time tolerance around the aim, and for the space tolerance around that. */
enum { TIGHTEST = -112 * RUNGS, LOOSEST = 16 * RUNGS, WIDEST_RATIO = 20 * RUNGS };
enum { RATIO_STEP = 2 * RUNGS, FINEST_RATIO_STEP = RUNGS / 4 };

static double per_indicator(double error, double squares) {
    return squares > 0 ? error / sqrt(squares) : 0;
}

ErrorModel error_model_fit(const PassOutcome *outcome, double error, const ErrorSplit *split) {
    /* Shorter steps are what reduces the linearisation error under every stopping rule. */
    double time = hypot(split->time, split->linearisation);
    double space = split->space;
    if (!isnormal(space + time)) {
        space = time = outcome->error / 2;
    }
    const double alignment = (error * error - space * space - time * time) / (2 * space * time);
    /* A plan that relied on errors cancelling would be fragile. */
    return (ErrorModel){.space = per_indicator(space, outcome->effort.eta),
                        .time = per_indicator(time, outcome->effort.theta),
                        .alignment = alignment > 0 ? fmin(alignment, 1) : 0};
}

static double model_error(const ErrorModel *model, const PassEffort *effort) {
    const double space = model->space * sqrt(effort->eta);
    const double time = model->time * sqrt(effort->theta);
    return sqrt(space * space + time * time + 2 * model->alignment * space * time);
}

/* The factors that make a forecast for the last pass's tolerances agree with that pass. */
typedef struct {
    const PassOutcome *outcome;
    const ErrorModel *model;
    int dimension;
    double max_tau;
    PassEffort bias;
    double error_bias;
} Planner;

static double ratio(double measured, double forecast) {
    return isnormal(measured / forecast) ? measured / forecast : 1;
}

static TolerancePlan plan_at(const Planner *planner, int time_rung, int ratio_rung) {
    TolerancePlan plan = {.tolerances = {.space = exp2((double)(time_rung + ratio_rung) / RUNGS),
                                         .time = exp2((double)time_rung / RUNGS),
                                         .max_tau = planner->max_tau}};
    const PassEffort raw = profile_forecast(&planner->outcome->profile, planner->dimension, &plan.tolerances);
    const PassEffort *bias = &planner->bias;
    plan.effort = (PassEffort){raw.eta * bias->eta, raw.theta * bias->theta, raw.cells * bias->cells,
                               raw.steps * bias->steps, raw.peak_cells * bias->peak_cells};
    plan.error = planner->error_bias * model_error(planner->model, &plan.effort);
    return plan;
}

/* The loosest tolerances in a given ratio that reach the aim. */
static TolerancePlan loosest_plan(const Planner *planner, int ratio_rung, double aim) {
    int tight = RUNGS * ilogb(aim) + TIGHTEST;
    int loose = RUNGS * ilogb(aim) + LOOSEST;
    while (loose - tight > 1) {
        const int middle = tight + (loose - tight) / 2;
        *(plan_at(planner, middle, ratio_rung).error <= aim ? &tight : &loose) = middle;
    }
    return plan_at(planner, tight, ratio_rung);
}

typedef struct {
    TolerancePlan plan;
    int ratio_rung;
} Choice;

/* Of plans that cost the same, the earlier stays: it watches the mesh more closely. */
static void consider(const Planner *planner, int ratio_rung, double aim, Choice *choice) {
    const TolerancePlan plan = loosest_plan(planner, ratio_rung, aim);
    if (plan.effort.cells < 0.999 * choice->plan.effort.cells) {
        *choice = (Choice){plan, ratio_rung};
    }
}

TolerancePlan tolerances_plan(const PassOutcome *outcome, const ErrorModel *model, int dimension, double max_tau,
                              double aim) {
    const PassEffort *measured = &outcome->effort;
    Planner planner = {outcome, model,           dimension,
                       max_tau, {1, 1, 1, 1, 1}, ratio(outcome->error, model_error(model, measured))};
    if (isfinite(outcome->tolerances.space)) {
        const PassEffort raw = profile_forecast(&outcome->profile, dimension, &outcome->tolerances);
        planner.bias = (PassEffort){ratio(measured->eta, raw.eta), ratio(measured->theta, raw.theta),
                                    ratio(measured->cells, raw.cells), ratio(measured->steps, raw.steps),
                                    ratio(measured->peak_cells, raw.peak_cells)};
    }
    Choice choice = {loosest_plan(&planner, -WIDEST_RATIO, aim), -WIDEST_RATIO};
    for (int ratio_rung = RATIO_STEP - WIDEST_RATIO; ratio_rung <= WIDEST_RATIO; ratio_rung += RATIO_STEP) {
        consider(&planner, ratio_rung, aim, &choice);
    }
    for (int step = RATIO_STEP / 2; step >= FINEST_RATIO_STEP; step /= 2) {
        const int centre = choice.ratio_rung;
        consider(&planner, centre - step, aim, &choice);
        consider(&planner, centre + step, aim, &choice);
    }
    TolerancePlan best = choice.plan;
    best.tolerances.transfer = exp2(round(RUNGS * log2(aim / sqrt(best.effort.cells))) / RUNGS);
    return best;
}
