#include "solver/adapt/stepper.h"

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

void stepper_release(Stepper *stepper) {
    put_stage(&stepper->home, NULL);
    put_stage(&stepper->carrier, NULL);
    put_stage(&stepper->solved, NULL);
    put_stage(&stepper->joint, NULL);
    put_forest(&stepper->chosen, NULL);
    put_forest(&stepper->next, NULL);
    put_forest(&stepper->common, NULL);
}

bool stepper_start(Stepper *stepper, Forest *forest, Failure *failure) {
    const double start = clock_seconds();
    forest_retain(forest);
    stepper_release(stepper);
    stepper->chosen = forest;
    stepper->home = stage_create(forest, stepper->problem, failure);
    Stage *home = stepper->home;
    if (home == NULL) {
        return false;
    }
    stepper->carrier = stage_retain(home);
    stepper->step = (Step){.solved_nodes = forest->mesh->node_count,
                           .space = home->space,
                           .previous = home->current,
                           .current = home->current};
    const bool ok = space_project_initial(home->space, home->current, &stepper->step.initial_error, failure);
    stepper->seconds[PHASE_SETUP] += clock_seconds() - start;
    return ok && stepper_choose(stepper, forest, failure);
}

bool stepper_choose(Stepper *stepper, Forest *next, Failure *failure) {
    put_forest(&stepper->next, forest_retain(next));
    return put_forest(&stepper->common, forest_union(stepper->chosen, next, failure));
}

/* A stage that is at hand, or else a new one. */
static Stage *stage_for(const Stepper *stepper, Forest *forest, Failure *failure) {
    Stage *const known[] = {stepper->home, stepper->solved, stepper->joint};
    for (int i = 0; i < COUNT_OF(known); i++) {
        if (known[i] != NULL && forest_equals(known[i]->forest, forest)) {
            return stage_retain(known[i]);
        }
    }
    return stage_create(forest, stepper->problem, failure);
}

static bool prepare_newton(const Stepper *stepper, Stage *stage, Failure *failure) {
    if (stage->newton == NULL) {
        stage->newton = newton_create(stage->space, &stepper->newton, failure);
    }
    return stage->newton != NULL;
}

/* Leaves uⁿ⁻¹ as `previous` of the joint stage, and its projection as that of the solved one. */
static bool prepare_attempt(Stepper *stepper, Failure *failure) {
    put_stage(&stepper->carrier, NULL);
    if (!put_stage(&stepper->solved, stage_for(stepper, stepper->common, failure))) {
        return false;
    }
    Forest *both = forest_union(stepper->solved->forest, stepper->home->forest, failure);
    const bool ok = both != NULL && put_stage(&stepper->joint, stage_for(stepper, both, failure));
    forest_release(both);
    Stage *solved = stepper->solved;
    const Stage *joint = stepper->joint;
    return ok && stage_prolong(stepper->home, joint, stepper->home->current, joint->previous, failure) &&
           (joint == solved || stage_project(joint, solved, joint->previous, solved->previous, failure)) &&
           prepare_newton(stepper, solved, failure);
}

bool stepper_attempt(Stepper *stepper, NewtonTask task, Failure *failure) {
    const double start = clock_seconds();
    if (!prepare_attempt(stepper, failure)) {
        return false;
    }
    stepper->seconds[PHASE_SETUP] += clock_seconds() - start;
    task.previous = stepper->solved->previous;
    task.wants_indicators = true;
    stepper->task = task;
    if (!newton_step(stepper->solved->newton, &task, &stepper->result, failure)) {
        return false;
    }
    for (int phase = 0; phase < PHASE_COUNT; phase++) {
        stepper->seconds[phase] += stepper->result.seconds[phase];
    }
    return true;
}

static void hand_on_seconds(Stepper *stepper) {
    COPY(stepper->step.seconds, stepper->seconds, PHASE_COUNT);
    CLEAR(stepper->seconds, PHASE_COUNT);
}

void stepper_forget_attempt(Stepper *stepper) {
    put_stage(&stepper->carrier, stage_retain(stepper->home));
    put_stage(&stepper->solved, NULL);
    put_stage(&stepper->joint, NULL);
    hand_on_seconds(stepper);
}

/* After coarsening the indicators need uⁿ⁻¹ itself, which lives on the joint stage only. */
static bool measure_on_joint(Stepper *stepper, Indicators *indicators, Failure *failure) {
    const double start = clock_seconds();
    Stage *joint = stepper->joint;
    if (joint->indicators == NULL) {
        joint->indicators = indicator_work_create(joint->space, failure);
    }
    double *update = joint->indicators != NULL ? ALLOCATE(double, joint->space->size, failure) : NULL;
    const bool ok = update != NULL && stage_prolong(stepper->solved, joint, stepper->result.update, update, failure) &&
                    stage_prolong(stepper->solved, joint, stepper->result.current, joint->current, failure);
    if (ok) {
        *indicators = indicators_compute(joint->indicators, stepper->task.t, stepper->task.tau, joint->previous,
                                         joint->current, update);
    }
    free(update);
    stepper->seconds[PHASE_INDICATORS] += clock_seconds() - start;
    return ok;
}

bool stepper_accept(Stepper *stepper, double t, bool is_last, Failure *failure) {
    Stage *solved = stepper->solved;
    Stage *joint = stepper->joint;
    COPY(solved->current, stepper->result.current, solved->space->size);
    stepper->step = (Step){.index = stepper->step.index + 1,
                           .t = t,
                           .tau = stepper->task.tau,
                           .is_last = is_last,
                           .solved_nodes = solved->space->mesh->node_count,
                           .space = joint->space,
                           .previous = joint->previous,
                           .current = joint->current,
                           .initial_error = stepper->step.initial_error,
                           .indicators = stepper->result.indicators,
                           .newton = stepper->result.history};
    if (joint != solved && !measure_on_joint(stepper, &stepper->step.indicators, failure)) {
        return false;
    }
    hand_on_seconds(stepper);
    put_stage(&stepper->home, solved);
    put_stage(&stepper->carrier, joint);
    stepper->solved = stepper->joint = NULL;
    put_forest(&stepper->chosen, forest_retain(stepper->next));
    return put_forest(&stepper->common, forest_retain(stepper->next));
}

static bool persist_stage(const Stepper *stepper, Stage **stage, Mesh *roots, Archive *archive, Failure *failure) {
    Forest *forest = *stage != NULL ? (*stage)->forest : NULL;
    if (!forest_persist(&forest, roots, archive, failure)) {
        return false;
    }
    if (*stage == NULL) {
        *stage = stage_for(stepper, forest, failure);
        forest_release(forest);
    }
    if (*stage != NULL) {
        ARCHIVE_ARRAY(archive, (*stage)->current, (*stage)->space->size);
    }
    return *stage != NULL;
}

bool stepper_persist(Stepper *stepper, Mesh *roots, Archive *archive, Failure *failure) {
    Step *step = &stepper->step;
    ARCHIVE_VALUE(archive, step->index);
    ARCHIVE_VALUE(archive, step->t);
    ARCHIVE_VALUE(archive, step->tau);
    ARCHIVE_VALUE(archive, step->is_last);
    ARCHIVE_VALUE(archive, step->solved_nodes);
    ARCHIVE_VALUE(archive, step->initial_error);
    if (!forest_persist(&stepper->chosen, roots, archive, failure) ||
        !forest_persist(&stepper->next, roots, archive, failure) ||
        !persist_stage(stepper, &stepper->home, roots, archive, failure) ||
        !persist_stage(stepper, &stepper->carrier, roots, archive, failure) ||
        !prepare_newton(stepper, stepper->home, failure) || !newton_persist(stepper->home->newton, archive, failure)) {
        return false;
    }
    if (!archive_is_restoring(archive)) {
        return true;
    }
    step->space = stepper->carrier->space;
    step->previous = step->current = stepper->carrier->current;
    return stepper_choose(stepper, stepper->next, failure);
}
