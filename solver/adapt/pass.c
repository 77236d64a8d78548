#include "solver/adapt/pass.h"

#include "solver/adapt/remesh.h"
#include "solver/base/memory.h"
#include "solver/base/monitor.h"
#include "solver/march/runaway.h"

/* A step is made again when it is over twice as long as ϑ allows. */
static const double REJECTED_LENGTH = 2;

/* How often one step may be made again for its mesh: the first, from the roots, and any other. */
enum { FIRST_MESH_TRIES = 16, MESH_TRIES = 4 };

/* Where this many shorter steps have not ended a cycle of Newton's, none will. */
enum { CYCLE_TRIES = 3 };

struct TrajectoryState {
    PassContext *context;
    Marcher marcher;
    StepSchedule schedule;
    MeshControl control;
};

/* An attempt that is to stand. */
typedef struct {
    StepSpan span;
    double ideal_tau;
    Forest *next_mesh; /* owned; NULL when the mesh is kept */
} Attempt;

const char *rejection_cause_name(RejectionCause cause) {
    static const char *const NAMES[] = {
        [REJECTED_TIME] = "time", [REJECTED_SPACE] = "space", [REJECTED_NEWTON] = "newton"};
    return NAMES[cause];
}

static bool note_rejection(TrajectoryState *pass, const StepSpan *span, RejectionCause cause, Failure *failure) {
    PassContext *context = pass->context;
    if (!RESERVE(context->rejections, context->rejection_capacity, context->rejection_count + 1L, failure)) {
        return false;
    }
    context->rejections[context->rejection_count++] =
        (Rejection){context->number, span->t, span->tau, pass->marcher.common->mesh->node_count, cause};
    context->tally.summary.rejected_steps++;
    return true;
}

static bool is_traced(const MarchSettings *march, const StepSpan *span, bool is_first) {
    const double end = span->t + 1e-9 * march->end_time;
    for (int i = 0; i < march->trace_count; i++) {
        if (march->trace_times[i] <= end && (is_first || march->trace_times[i] > end - span->tau)) {
            return true;
        }
    }
    return false;
}

/* The length at which τ ϑ² equals tolerance² × cells. */
static double ideal_length(const TrajectoryState *pass, double tau) {
    const double tolerance = pass->context->tally.outcome.tolerances.time;
    const double allowed = tolerance * tolerance * pass->marcher.next->mesh->cell_count;
    return tau * profile_step_factor(&pass->context->tally.outcome.profile,
                                     allowed / (tau * pass->marcher.result.indicators.theta_squared));
}

/* Solves the step, shortening it until Newton and ϑ accept it. */
static bool solve_in_time(TrajectoryState *pass, Attempt *attempt, Failure *failure) {
    const PassContext *context = pass->context;
    for (int tries = 0;; tries++) {
        const StepSpan span = schedule_span(&pass->schedule, context->landings);
        const bool traced = is_traced(&context->settings.march, &span, pass->marcher.step.index == 0);
        Failure cause = {0};
        const bool refuses_cycles = tries < CYCLE_TRIES && span.tau > 2 * context->settings.min_tau;
        const StepTask task = {.t = span.t, .tau = span.tau, .refuses_cycles = refuses_cycles, .traced = traced};
        const bool is_solved = marcher_attempt(&pass->marcher, task, &cause);
        *attempt = (Attempt){span, .ideal_tau = is_solved ? ideal_length(pass, span.tau) : span.tau / 4};
        const bool is_too_long = REJECTED_LENGTH * attempt->ideal_tau < span.tau;
        if (!is_too_long || (!is_solved && cause.kind != FAILURE_COMPUTE) ||
            !schedule_shorten(&pass->schedule, context->landings, attempt->ideal_tau)) {
            if (cause.kind == FAILURE_COMPUTE && pass->marcher.task.previous != NULL) {
                runaway_explain(pass->marcher.solved->space, &context->settings.march, &pass->marcher.task, &cause);
            }
            return is_solved ||
                   FAIL(failure, cause.kind, "pass %d, step %d (t = %g, tau = %g%s): %s", context->number,
                        pass->marcher.step.index + 1, span.t, span.tau,
                        cause.kind == FAILURE_COMPUTE ? ", the least that min_tau allows" : "", cause.message);
        }
        if (!note_rejection(pass, &span, is_solved ? REJECTED_TIME : REJECTED_NEWTON, failure)) {
            return false;
        }
    }
}

/* Solves the step until its mesh is accepted too. Before the first step a new mesh takes the initial data anew. */
static bool solve_step(TrajectoryState *pass, int mesh_tries, Attempt *attempt, Failure *failure) {
    const PassContext *context = pass->context;
    Marcher *marcher = &pass->marcher;
    for (;; mesh_tries--) {
        if (!solve_in_time(pass, attempt, failure)) {
            return false;
        }
        const double start = clock_seconds();
        const MeshGoal goal = {context->tally.outcome.tolerances, context->settings.max_nodes, pass->schedule.wanted};
        MeshDecision decision = MESH_KEPT;
        if (!mesh_control_judge(&pass->control, marcher, &goal, mesh_tries > 0, &decision, &attempt->next_mesh,
                                failure)) {
            return false;
        }
        marcher->seconds[PHASE_SETUP] += clock_seconds() - start;
        if (decision != MESH_REJECTED) {
            return true;
        }
        const bool ok =
            note_rejection(pass, &attempt->span, REJECTED_SPACE, failure) &&
            (marcher->step.index == 0 ? marcher_start : marcher_choose)(marcher, attempt->next_mesh, failure);
        forest_release(attempt->next_mesh);
        attempt->next_mesh = NULL;
        if (!ok) {
            return false;
        }
    }
}

/* Step 0 is given on the mesh that a rehearsal of the first step has accepted. */
static bool make_initial_step(TrajectoryState *pass, Failure *failure) {
    Marcher *marcher = &pass->marcher;
    Forest *roots = forest_create(pass->context->roots, failure);
    Attempt attempt = {0};
    bool ok = roots != NULL && marcher_start(marcher, roots, failure);
    if (ok && isfinite(pass->context->tally.outcome.tolerances.space)) {
        ok = solve_step(pass, FIRST_MESH_TRIES, &attempt, failure);
        marcher_forget_attempt(marcher);
    }
    forest_release(attempt.next_mesh);
    forest_release(roots);
    pass->control.meshes = 1;
    return ok;
}

static void tally_step(TrajectoryState *pass) {
    const Step *step = &pass->marcher.step;
    PassTally *tally = &pass->context->tally;
    PassEffort *effort = &tally->outcome.effort;
    const double cells = pass->marcher.last_solved->space->mesh->cell_count;
    profile_add(&tally->outcome.profile, step->tau, step->indicators->theta_squared, &pass->control.demands);
    effort->eta += step->tau * indicators_eta_squared(step->indicators);
    effort->theta += step->tau * step->indicators->theta_squared;
    effort->cells += cells;
    effort->steps++;
    effort->peak_cells = fmax(effort->peak_cells, cells);
    tally->summary.steps++;
    tally->summary.meshes = pass->control.meshes;
    tally->summary.space_time_nodes += step->solved_nodes;
    if (step->solved_nodes > tally->summary.max_nodes) {
        tally->summary.max_nodes = step->solved_nodes;
    }
    tally->met_node_limit = pass->control.was_limited;
    tally->met_tau_limit = pass->schedule.was_limited;
}

static bool make_step(TrajectoryState *pass, Failure *failure) {
    Marcher *marcher = &pass->marcher;
    Attempt attempt = {0};
    const bool ok = solve_step(pass, marcher->step.index == 0 ? 0 : MESH_TRIES, &attempt, failure) &&
                    marcher_accept(marcher, attempt.span.t, attempt.span.is_last, failure) &&
                    (attempt.next_mesh == NULL || marcher_choose(marcher, attempt.next_mesh, failure));
    forest_release(attempt.next_mesh);
    if (ok) {
        tally_step(pass);
    }
    if (ok && !attempt.span.is_last) {
        schedule_advance(&pass->schedule, pass->context->landings, attempt.ideal_tau);
    }
    return ok;
}

static const Step *pass_next(TrajectoryState *pass, Failure *failure) {
    const double start = clock_seconds();
    const Step *step = &pass->marcher.step;
    PassTally *tally = &pass->context->tally;
    if (!(pass->marcher.last_solved == NULL ? make_initial_step : make_step)(pass, failure) ||
        !transport_observe(pass->context->transport, step, failure)) {
        return NULL;
    }
    if (step->is_last) {
        tally->report = transport_report(pass->context->transport);
        tally->is_complete = true;
    }
    tally->summary.seconds += clock_seconds() - start;
    return step;
}

static const Step *pass_persist(TrajectoryState *pass, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, pass->schedule);
    ARCHIVE_VALUE(archive, pass->control);
    const bool ok = marcher_persist(&pass->marcher, pass->context->roots, archive, failure) &&
                    transport_persist(pass->context->transport, &pass->marcher.step, archive, failure);
    return ok ? &pass->marcher.step : NULL;
}

static void pass_destroy(TrajectoryState *pass) {
    transport_destroy(pass->context->transport);
    pass->context->transport = NULL;
    marcher_release(&pass->marcher);
    free(pass);
}

Trajectory pass_trajectory(PassContext *context, Failure *failure) {
    static const TrajectoryKind KIND = {pass_next, pass_persist, pass_destroy};
    const MarchSettings *march = &context->settings.march;
    TrajectoryState *pass = ALLOCATE(TrajectoryState, 1, failure);
    if (pass != NULL) {
        pass->context = context;
        pass->marcher = (Marcher){.problem = context->problem, .march = *march};
        pass->schedule = schedule_start(context->landings, march->end_time, march->tau, context->settings.min_tau,
                                        context->tally.outcome.tolerances.max_tau);
        pass->control.scale = 1;
        const TransportWishes wishes = {context->tally.wants_split, context->tally.summary.is_trial};
        pass->context->transport = transport_create(context->problem, march, wishes, failure);
        if (pass->context->transport == NULL) {
            pass_destroy(pass);
            pass = NULL;
        }
    }
    return (Trajectory){&KIND, pass};
}
