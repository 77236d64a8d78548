/* The paper's scheme, tuned: implicit Euler, solved by Newton's method on the coupled system with the increment as
 * the unknown. solver/plain/method.c states the same without the tuning. */
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/base/monitor.h"
#include "solver/element/terms.h"
#include "solver/march/cycle.h"
#include "solver/march/forcing.h"
#include "solver/march/predictor.h"
#include "solver/march/scheme.h"
#include "solver/march/system.h"

/* Above this tolerance the iterate that is kept shows its linearisation error, so it must be Newton's own. */
static const double INEXACT_TOL = 1e-7;
/* No indicator counts what the linear solver leaves, so that stays below this however loose the tolerance. */
static const double NEGLIGIBLE = 1e-12;
/* Updates that stop falling below this share of the solution's norm are rounding. */
static const double ROUNDING_LEVEL = 1e-10;
/* An update this many times the first is divergence. */
static const double DIVERGENCE = 1e8;

enum { MOST_HALVINGS = 12 };

/* What one step hands to the next, beside arrays. */
typedef struct {
    int latest; /* the buffer that holds the last step's result, or -1 */
    double t, tau;
    Forcing forcing;
} Carryover;

typedef struct SchemeState Newton;

struct SchemeState {
    const Space *space;
    NewtonSettings settings;
    NewtonSystem *system;
    IndicatorWork *indicator_work; /* made when first needed */
    Predictor predictor;
    Carryover memory;
    double *buffers[2];    /* so that a result can be the next step's `previous` */
    double *increment;     /* the first update is solved for in place */
    double *second_update; /* of the last step, then of this one */
    double *later_update;
    double *before_best; /* the increment that led to the least residual; NULL unless the model may jump */
    /* [node] the rounding error of u, carried over as in compensated summation: in H1 it exceeds the paper's tol. */
    double *carry;
    double *traced[MAX_NEWTON_ITERATIONS]; /* the updates of a traced step */
};

static void free_traced(Newton *newton) {
    for (int k = 0; k < MAX_NEWTON_ITERATIONS; k++) {
        free(newton->traced[k]);
        newton->traced[k] = NULL;
    }
}

static void newton_destroy(Newton *newton) {
    system_destroy(newton->system);
    indicator_work_destroy(newton->indicator_work);
    predictor_release(&newton->predictor);
    free_traced(newton);
    free(newton->buffers[0]);
    free(newton->buffers[1]);
    free(newton->increment);
    free(newton->second_update);
    free(newton->later_update);
    free(newton->before_best);
    free(newton->carry);
    free(newton);
}

static Newton *newton_create(const Space *space, const MarchSettings *settings, Failure *failure) {
    Newton *newton = ALLOCATE(Newton, 1, failure);
    if (newton == NULL) {
        return NULL;
    }
    *newton =
        (Newton){.space = space, .settings = settings->newton, .predictor.size = space->size, .memory.latest = -1};
    newton->system = system_create(space, failure);
    newton->buffers[0] = ALLOCATE(double, space->size, failure);
    newton->buffers[1] = ALLOCATE(double, space->size, failure);
    newton->increment = ALLOCATE(double, space->size, failure);
    newton->second_update = ALLOCATE(double, space->size, failure);
    newton->later_update = ALLOCATE(double, space->size, failure);
    newton->before_best = terms_of(space->problem).has_branches ? ALLOCATE(double, space->size, failure) : NULL;
    newton->carry = ALLOCATE(double, space->mesh->node_count, failure);
    if (failed(failure)) {
        newton_destroy(newton);
        return NULL;
    }
    return newton;
}

/* One step in progress. */
typedef struct {
    const StepTask *task;
    StepResult *result;
    double *current;
    double clock;
    bool is_conclusive; /* the last solve was close enough for its update to show convergence */
    double least_residual;
} NewtonStep;

static void charge(NewtonStep *progress, Phase phase) {
    const double now = clock_seconds();
    progress->result->seconds[phase] += now - progress->clock;
    progress->clock = now;
}

static double update_norm(const Space *space, const double *values) {
    const SquaredNorms norms = space_norms(space, values);
    const double scale = space->problem->scales[0];
    return sqrt((norms.u + norms.gradient) / (scale * scale) + norms.scaled_w);
}

/* Drops the predictor and the carry unless this step continues the last. */
static void recall(Newton *newton, const StepTask *task) {
    Carryover *memory = &newton->memory;
    const double *latest = memory->latest >= 0 ? newton->buffers[memory->latest] : NULL;
    const bool follows =
        latest != NULL && fabs(task->t - task->tau - memory->t) <= 1e-6 * task->tau &&
        (latest == task->previous || memcmp(latest, task->previous, (size_t)newton->space->size * sizeof *latest) == 0);
    if (!follows) {
        CLEAR(newton->carry, newton->space->mesh->node_count);
        system_moved(newton->system, INFINITY);
    }
    if (!follows || task->tau != memory->tau) {
        predictor_rescale(&newton->predictor, follows ? task->tau / memory->tau : 0);
        CLEAR(newton->second_update, newton->space->size);
    }
    Forcing *forcing = &memory->forcing;
    forcing->is_inexact = newton->settings.rule == STOP_UPDATE && newton->settings.tol <= INEXACT_TOL && !task->traced;
    forcing->enough = 0.5 * fmin(newton->settings.tol, NEGLIGIBLE);
    memory->latest = -1;
}

/* The predicted increment, less what the first update leaves to the second or has already done. */
static bool guess_update(Newton *newton, int index, double *update) {
    if (newton->predictor.levels == 0 || !forcing_wants_guess(&newton->memory.forcing, index)) {
        return false;
    }
    vector_combine(newton->space->size, 1, newton->predictor.guess, -1,
                   index == 0 ? newton->second_update : newton->increment, update);
    return true;
}

static void apply_update(Newton *newton, const NewtonStep *progress, const double *update) {
    const double *previous = progress->task->previous;
    double *increment = newton->increment, *current = progress->current;
    if (update == increment) {
        FOR_ITEMS(newton->space->size, i, current[i] = previous[i] + increment[i]);
    } else {
        FOR_ITEMS(newton->space->size, i, increment[i] += update[i]; current[i] = previous[i] + increment[i]);
    }
}

/* The tangent of a steep switch, as cell models have for the release of calcium, can throw an iterate far off. An
 * update that outgrows the one before is therefore halved until it lowers the residual. */
static void apply_damped(Newton *newton, const NewtonStep *progress, double *update) {
    const int size = newton->space->size;
    const double before = system_linearise(newton->system, progress->current, NULL, newton->increment);
    apply_update(newton, progress, update);
    for (int halvings = 0; halvings < MOST_HALVINGS &&
                           !(system_linearise(newton->system, progress->current, NULL, newton->increment) <= before);
         halvings++) {
        vector_combine(size, 0.5, update, 0, update, update);
        vector_add(size, -1, update, newton->increment);
        vector_combine(size, 1, progress->task->previous, 1, newton->increment, progress->current);
    }
}

static bool iterate(Newton *newton, NewtonStep *progress, Failure *failure) {
    Forcing *forcing = &newton->memory.forcing;
    NewtonHistory *history = &progress->result->history;
    const int index = history->count;
    double *update = index == 0 ? newton->increment : index == 1 ? newton->second_update : newton->later_update;
    const bool has_guess = guess_update(newton, index, update);
    const double *total = index == 0  ? (has_guess ? update : NULL)
                          : has_guess ? newton->predictor.guess
                                      : newton->increment;
    const double residual = system_linearise(newton->system, index == 0 ? progress->task->previous : progress->current,
                                             has_guess ? update : NULL, total);
    progress->result->update = update;
    charge(progress, PHASE_ASSEMBLY);
    if (!isfinite(residual)) {
        return FAIL(failure, FAILURE_COMPUTE, "the model gave NaN or an infinite value in Newton iteration %d",
                    index + 1);
    }
    if (newton->before_best != NULL && index >= FIRST_CYCLING_ITERATION && residual < progress->least_residual) {
        progress->least_residual = residual;
        vector_combine(newton->space->size, 1, newton->increment, -1, update, newton->before_best);
    }
    const double target = forcing_target(forcing, index, has_guess, residual);
    progress->is_conclusive = !has_guess || !forcing->is_inexact || fmin(target, residual) <= forcing->enough;
    const int linear =
        system_solve(newton->system, update, target, forcing_may_trust(forcing, index, residual), failure);
    if (failed(failure)) {
        failure_prefix(failure, "Newton iteration %d", index + 1);
        return false;
    }
    const double norm = update_norm(newton->space, update);
    if (newton->space->problem->is_scaled && index > 0 &&
        norm > fmax(forcing->last_update, 1e-3 * forcing->first_update)) {
        apply_damped(newton, progress, update);
    } else {
        apply_update(newton, progress, update);
    }
    forcing_learn(forcing, index, residual, norm);
    system_moved(newton->system, forcing_nonlinearity(forcing, norm));
    history->iterates[history->count++] = (NewtonIterate){norm, NAN, NAN, linear};
    progress->result->linear_iterations += linear;
    charge(progress, PHASE_LINEAR_SOLVE);
    if (progress->task->traced && (newton->traced[index] = ALLOCATE(double, newton->space->size, failure)) != NULL) {
        COPY(newton->traced[index], update, newton->space->size);
    }
    return !failed(failure);
}

static void evaluate_indicators(Newton *newton, NewtonStep *progress) {
    const StepTask *task = progress->task;
    StepResult *result = progress->result;
    result->indicators = indicators_compute(newton->indicator_work, task->t, task->tau, task->previous,
                                            progress->current, result->update);
    result->history.iterates[result->history.count - 1].gamma = sqrt(result->indicators.gamma_squared);
    charge(progress, PHASE_INDICATORS);
}

/* Two updates in a row that are rounding and fail to halve the smallest before them. */
static bool has_stagnated(const Newton *newton, const NewtonStep *progress) {
    const NewtonHistory *history = &progress->result->history;
    double smallest = INFINITY;
    for (int k = 0; k < history->count - 2; k++) {
        smallest = fmin(smallest, history->iterates[k].update);
    }
    if (history->count < 3) {
        return false;
    }
    const double last = history->iterates[history->count - 1].update;
    const double before = history->iterates[history->count - 2].update;
    return fmin(last, before) >= 0.5 * smallest &&
           fmax(last, before) <= ROUNDING_LEVEL * update_norm(newton->space, progress->current);
}

/* Sets the outcome and gives true when the step is over, also when it has failed. */
static bool is_finished(const Newton *newton, const NewtonStep *progress, Failure *failure) {
    const NewtonSettings *settings = &newton->settings;
    const Indicators *indicators = &progress->result->indicators;
    NewtonHistory *history = &progress->result->history;
    const double first = history->iterates[0].update;
    const double last = history->iterates[history->count - 1].update;
    if (!isfinite(last) || last > DIVERGENCE * fmax(first, 1)) {
        failure_record(failure, FAILURE_COMPUTE, "Newton diverged: its update grew from %.3g to %.3g in %d iterations",
                       first, last, history->count);
    } else if (settings->rule == STOP_ITERATIONS) {
        history->outcome = NEWTON_COUNTED;
        return history->count >= settings->iterations || history->count == MAX_NEWTON_ITERATIONS;
    } else if (settings->rule == STOP_UPDATE
                   ? last <= settings->tol && progress->is_conclusive
                   : sqrt(indicators->gamma_squared) <= settings->sigma * sqrt(indicators_eta_squared(indicators))) {
        history->outcome = NEWTON_CONVERGED;
    } else if (has_stagnated(newton, progress)) {
        history->outcome = NEWTON_STAGNATED;
    } else if (newton->before_best != NULL && !progress->task->refuses_cycles && cycle_is_narrow(history) &&
               (history->count == MAX_NEWTON_ITERATIONS || cycle_is_closed(history))) {
        history->outcome = NEWTON_CYCLED;
    } else if (history->count == MAX_NEWTON_ITERATIONS) {
        failure_record(failure, FAILURE_COMPUTE, "Newton did not converge: its update is %.3g after %d iterations",
                       last, history->count);
    } else {
        return false;
    }
    return true;
}

/* Makes the best iterate again, in place of the last. Its system is solved to rounding, so that γ is all it leaves. */
static void return_to_best(Newton *newton, NewtonStep *progress, Failure *failure) {
    free_traced(newton);
    progress->result->history.count--;
    COPY(newton->increment, newton->before_best, newton->space->size);
    apply_update(newton, progress, newton->increment);
    newton->memory.forcing.is_inexact = false;
    iterate(newton, progress, failure);
}

/* The distance of an iterate to the last is the sum of the later updates, which has no cancellation. */
static void trace_errors(Newton *newton, NewtonHistory *history) {
    history->iterates[history->count - 1].error = 0;
    for (int k = history->count - 1; k > 0; k--) {
        history->iterates[k - 1].error = update_norm(newton->space, newton->traced[k]);
        vector_add(newton->space->size, 1, newton->traced[k], newton->traced[k - 1]);
    }
}

/* Knuth's two-sum: gives the rounding error. */
static inline double add_exactly(double a, double b, double *sum) {
    *sum = a + b;
    const double absorbed = *sum - a;
    return (a - (*sum - absorbed)) + (b - absorbed);
}

static void carry_rounding(Newton *newton, const NewtonStep *progress) {
    const int fields = newton->space->problem->fields;
    const double *previous = progress->task->previous, *increment = newton->increment;
    double *carry = newton->carry, *current = progress->current;
    FOR_ITEMS(newton->space->mesh->node_count, node, const int i = node * fields;
              carry[node] = add_exactly(previous[i], increment[i] + carry[node], &current[i]));
}

static bool finish_step(Newton *newton, NewtonStep *progress, bool has_indicators, Failure *failure) {
    StepResult *result = progress->result;
    carry_rounding(newton, progress);
    CLEAR(newton->second_update, result->history.count == 1 ? newton->space->size : 0);
    predictor_learn(&newton->predictor, newton->increment, failure);
    charge(progress, PHASE_LINEAR_SOLVE);
    if (progress->task->traced && result->history.outcome != NEWTON_CYCLED) {
        trace_errors(newton, &result->history);
    }
    if (!progress->task->wants_indicators) {
        result->indicators = (Indicators){0};
    } else if (!has_indicators) {
        evaluate_indicators(newton, progress);
    }
    const Indicators *indicators = &result->indicators;
    if (!isfinite(indicators_eta_squared(indicators) + indicators->theta_squared + indicators->gamma_squared)) {
        failure_record(failure, FAILURE_COMPUTE, "the model gave NaN or an infinite value in the indicators");
    }
    return !failed(failure);
}

static bool newton_step(Newton *newton, const StepTask *task, StepResult *result, Failure *failure) {
    const int buffer = task->previous == newton->buffers[0];
    NewtonStep progress = {task, result, newton->buffers[buffer], clock_seconds(), false, INFINITY};
    *result = (StepResult){.current = progress.current};
    const bool indicates_each = task->traced || newton->settings.rule == STOP_INDICATOR;
    recall(newton, task);
    if ((indicates_each || task->wants_indicators) && newton->indicator_work == NULL &&
        (newton->indicator_work = indicator_work_create(newton->space, failure)) == NULL) {
        return false;
    }
    if (!system_prepare(newton->system, task->tau, failure)) {
        return false;
    }
    charge(&progress, PHASE_SETUP);
    system_begin_step(newton->system, task->t, task->previous, newton->carry);
    while (iterate(newton, &progress, failure)) {
        if (indicates_each) {
            evaluate_indicators(newton, &progress);
        }
        if (is_finished(newton, &progress, failure)) {
            break;
        }
    }
    const bool has_cycled = !failed(failure) && result->history.outcome == NEWTON_CYCLED;
    if (has_cycled) {
        return_to_best(newton, &progress, failure);
    }
    if (!failed(failure) && finish_step(newton, &progress, indicates_each && !has_cycled, failure)) {
        newton->memory.latest = buffer;
        newton->memory.t = task->t;
        newton->memory.tau = task->tau;
    }
    free_traced(newton);
    return !failed(failure);
}

static bool newton_persist(Newton *newton, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, newton->memory);
    ARCHIVE_ARRAY(archive, newton->buffers[newton->memory.latest == 1], newton->space->size);
    ARCHIVE_ARRAY(archive, newton->second_update, newton->space->size);
    ARCHIVE_ARRAY(archive, newton->carry, newton->space->mesh->node_count);
    system_persist(newton->system, archive);
    return predictor_persist(&newton->predictor, archive, failure);
}

const Scheme newton_scheme = {"newton", 1, true, newton_create, newton_destroy, NULL, newton_step, newton_persist};
