#include "solver/adapt/marcher.h"

#include "solver/base/memory.h"
#include "solver/base/monitor.h"

/* These take over the caller's reference. */
static bool put_forest(Forest **place, Forest *forest) {
    forest_release(*place);
    *place = forest;
    return forest != NULL;
}

static bool put_stage(Stage **place, Stage *stage) {
    stage_release(*place);
    *place = stage;
    return stage != NULL;
}

void marcher_release(Marcher *marcher) {
    put_stage(&marcher->last_solved, NULL);
    put_stage(&marcher->last_joint, NULL);
    put_stage(&marcher->solved, NULL);
    put_stage(&marcher->joint, NULL);
    put_forest(&marcher->chosen, NULL);
    put_forest(&marcher->next, NULL);
    put_forest(&marcher->common, NULL);
}

bool marcher_start(Marcher *marcher, Forest *forest, Failure *failure) {
    const double start = clock_seconds();
    forest_retain(forest);
    marcher_release(marcher);
    marcher->chosen = forest;
    marcher->last_solved = stage_create(forest, marcher->problem, failure);
    Stage *last_solved = marcher->last_solved;
    if (last_solved == NULL) {
        return false;
    }
    marcher->last_joint = stage_retain(last_solved);
    marcher->step = (Step){.solved_nodes = forest->mesh->node_count,
                           .space = last_solved->space,
                           .previous = last_solved->current,
                           .current = last_solved->current,
                           .indicators = &marcher->accepted.indicators,
                           .newton = &marcher->accepted.history};
    const bool ok =
        space_project_initial(last_solved->space, last_solved->current, &marcher->step.initial_error, failure);
    marcher->seconds[PHASE_SETUP] += clock_seconds() - start;
    return ok && marcher_choose(marcher, forest, failure);
}

bool marcher_choose(Marcher *marcher, Forest *next, Failure *failure) {
    put_forest(&marcher->next, forest_retain(next));
    return put_forest(&marcher->common, forest_union(marcher->chosen, next, failure));
}

/* A stage that is at hand, or else a new one. */
static Stage *stage_for(const Marcher *marcher, Forest *forest, Failure *failure) {
    enum { AT_HAND = 3 };
    Stage *const known[AT_HAND] = {marcher->last_solved, marcher->solved, marcher->joint};
    for (int i = 0; i < AT_HAND; i++) {
        if (known[i] != NULL && forest_equals(known[i]->forest, forest)) {
            return stage_retain(known[i]);
        }
    }
    return stage_create(forest, marcher->problem, failure);
}

static bool prepare_integrator(const Marcher *marcher, Stage *stage, Failure *failure) {
    return stage->stepper.state != NULL || scheme_create(&stage->stepper, stage->space, &marcher->march, failure);
}

/* Leaves uⁿ⁻¹ as `previous` of the joint stage, and its projection as that of the solved one. */
static bool prepare_attempt(Marcher *marcher, Failure *failure) {
    put_stage(&marcher->last_joint, NULL);
    if (!put_stage(&marcher->solved, stage_for(marcher, marcher->common, failure))) {
        return false;
    }
    Forest *both = forest_union(marcher->solved->forest, marcher->last_solved->forest, failure);
    const bool ok = both != NULL && put_stage(&marcher->joint, stage_for(marcher, both, failure));
    forest_release(both);
    Stage *solved = marcher->solved;
    const Stage *joint = marcher->joint;
    return ok && stage_prolong(marcher->last_solved, joint, marcher->last_solved->current, joint->previous, failure) &&
           (joint == solved || stage_project(joint, solved, joint->previous, solved->previous, failure)) &&
           prepare_integrator(marcher, solved, failure);
}

bool marcher_attempt(Marcher *marcher, StepTask task, Failure *failure) {
    const double start = clock_seconds();
    marcher->task = (StepTask){0};
    if (!prepare_attempt(marcher, failure)) {
        return false;
    }
    marcher->seconds[PHASE_SETUP] += clock_seconds() - start;
    task.previous = marcher->solved->previous;
    task.wants_indicators = true;
    marcher->task = task;
    if (!scheme_step(marcher->solved->stepper, &task, &marcher->result, failure)) {
        return false;
    }
    for (int phase = 0; phase < PHASE_COUNT; phase++) {
        marcher->seconds[phase] += marcher->result.seconds[phase];
    }
    return true;
}

static void hand_on_seconds(Marcher *marcher) {
    COPY(marcher->step.seconds, marcher->seconds, PHASE_COUNT);
    CLEAR(marcher->seconds, PHASE_COUNT);
}

void marcher_forget_attempt(Marcher *marcher) {
    put_stage(&marcher->last_joint, stage_retain(marcher->last_solved));
    put_stage(&marcher->solved, NULL);
    put_stage(&marcher->joint, NULL);
    hand_on_seconds(marcher);
}

/* After coarsening the indicators need uⁿ⁻¹ itself, which lives on the joint stage only. */
static bool measure_on_joint(Marcher *marcher, Indicators *indicators, Failure *failure) {
    const double start = clock_seconds();
    Stage *joint = marcher->joint;
    if (joint->indicators == NULL) {
        joint->indicators = indicator_work_create(joint->space, failure);
    }
    double *update = joint->indicators != NULL ? ALLOCATE(double, joint->space->size, failure) : NULL;
    const bool ok = update != NULL && stage_prolong(marcher->solved, joint, marcher->result.update, update, failure) &&
                    stage_prolong(marcher->solved, joint, marcher->result.current, joint->current, failure);
    if (ok) {
        *indicators = indicators_compute(joint->indicators, marcher->task.t, marcher->task.tau, joint->previous,
                                         joint->current, update);
    }
    free(update);
    marcher->seconds[PHASE_INDICATORS] += clock_seconds() - start;
    return ok;
}

bool marcher_accept(Marcher *marcher, double t, bool is_last, Failure *failure) {
    Stage *solved = marcher->solved;
    Stage *joint = marcher->joint;
    COPY(solved->current, marcher->result.current, solved->space->size);
    marcher->accepted = marcher->result;
    marcher->step = (Step){.index = marcher->step.index + 1,
                           .t = t,
                           .tau = marcher->task.tau,
                           .is_last = is_last,
                           .solved_nodes = solved->space->mesh->node_count,
                           .space = joint->space,
                           .previous = joint->previous,
                           .current = joint->current,
                           .initial_error = marcher->step.initial_error,
                           .indicators = &marcher->accepted.indicators,
                           .newton = &marcher->accepted.history,
                           .linear_iterations = marcher->result.linear_iterations};
    if (joint != solved && !measure_on_joint(marcher, &marcher->accepted.indicators, failure)) {
        return false;
    }
    hand_on_seconds(marcher);
    put_stage(&marcher->last_solved, solved);
    put_stage(&marcher->last_joint, joint);
    marcher->solved = marcher->joint = NULL;
    put_forest(&marcher->chosen, forest_retain(marcher->next));
    return put_forest(&marcher->common, forest_retain(marcher->next));
}

static bool persist_stage(const Marcher *marcher, Stage **stage, Mesh *roots, Archive *archive, Failure *failure) {
    Forest *forest = *stage != NULL ? (*stage)->forest : NULL;
    if (!forest_persist(&forest, roots, archive, failure)) {
        return false;
    }
    if (*stage == NULL) {
        *stage = stage_for(marcher, forest, failure);
        forest_release(forest);
    }
    if (*stage != NULL) {
        ARCHIVE_ARRAY(archive, (*stage)->current, (*stage)->space->size);
    }
    return *stage != NULL;
}

bool marcher_persist(Marcher *marcher, Mesh *roots, Archive *archive, Failure *failure) {
    Step *step = &marcher->step;
    ARCHIVE_VALUE(archive, step->index);
    ARCHIVE_VALUE(archive, step->t);
    ARCHIVE_VALUE(archive, step->tau);
    ARCHIVE_VALUE(archive, step->is_last);
    ARCHIVE_VALUE(archive, step->solved_nodes);
    ARCHIVE_VALUE(archive, step->initial_error);
    if (!forest_persist(&marcher->chosen, roots, archive, failure) ||
        !forest_persist(&marcher->next, roots, archive, failure) ||
        !persist_stage(marcher, &marcher->last_solved, roots, archive, failure) ||
        !persist_stage(marcher, &marcher->last_joint, roots, archive, failure) ||
        !prepare_integrator(marcher, marcher->last_solved, failure) ||
        !scheme_persist(marcher->last_solved->stepper, archive, failure)) {
        return false;
    }
    if (!archive_is_restoring(archive)) {
        return true;
    }
    step->space = marcher->last_joint->space;
    step->previous = step->current = marcher->last_joint->current;
    return marcher_choose(marcher, marcher->next, failure);
}
