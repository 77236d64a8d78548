#include "studies/run/run.h"

#include "studies/run/progress.h"

/* What the record points to, beside the observers' arrays. */
typedef struct {
    PhaseRecord phases[PHASE_COUNT + 4];
    PassRecord passes[MAX_PASSES];
    RejectionRecord *rejections; /* owned */
    IterateRecord *traced;       /* owned */
} Parts;

static RunRecord record_of_row(const Run *run) {
    const RunTask *task = run->task;
    const NewtonSettings *newton = &task->row->newton;
    const Scheme *scheme = scheme_of(task->row->scheme);
    return (RunRecord){.run = task->index + 1,
                       .key = task->plan->run_keys[task->index],
                       .dimension = run->mesh->dimension,
                       .h = plan_h(task->plan, task->row->mesh),
                       .tau = task->row->tau,
                       .scheme = scheme->name,
                       .mass = mass_name(task->row->mass),
                       .tol = newton->rule == STOP_UPDATE && scheme->has_indicators ? newton->tol : NAN,
                       .sigma = newton->rule == STOP_INDICATOR ? newton->sigma : NAN,
                       .iterations = newton->iterations,
                       .target = task->row->target,
                       .is_target_relative = task->plan->study->adapt.is_relative,
                       .seconds = run->effort.seconds,
                       .solve_seconds = run->effort.seconds,
                       .reference.accuracy = NAN};
}

static void add_phases(const Run *run, Parts *parts, RunRecord *record) {
    const RunWork *effort = &run->effort;
    const int64_t counts[PHASE_COUNT] = {[PHASE_ASSEMBLY] = effort->newton_iterations,
                                         [PHASE_LINEAR_SOLVE] = effort->linear_iterations,
                                         [PHASE_INDICATORS] = effort->steps};
    int count = 0;
    double rest = effort->seconds;
    for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
        parts->phases[count++] = (PhaseRecord){phase_name(phase), effort->phase_seconds[phase], counts[phase]};
        rest -= effort->phase_seconds[phase];
    }
    const ObserverSeconds seconds = observers_seconds(run->observers);
    parts->phases[count++] = (PhaseRecord){run->adaptive != NULL ? "adaptivity" : "other", fmax(rest, 0), 0};
    parts->phases[count++] = (PhaseRecord){"estimators", seconds.estimators, 0};
    parts->phases[count++] = (PhaseRecord){"errors", seconds.errors, 0};
    parts->phases[count++] = (PhaseRecord){"output", seconds.output, 0};
    record->phase_count = count;
    record->phases = parts->phases;
}

static void add_reference(const Run *run, Parts *parts, RunRecord *record, Failure *failure) {
    const NewtonTrace *traces = NULL;
    const int trace_count = reference_traces(run->task->reference, &traces);
    const Study *study = run->task->plan->study;
    parts->traced = ALLOCATE(IterateRecord, trace_count * MAX_NEWTON_ITERATIONS, failure);
    int count = 0;
    for (int i = 0; i < trace_count && parts->traced != NULL; i++) {
        const int step = (int)uniform_step_count(traces[i].t, study->reference.tau);
        for (int k = 0; k < traces[i].history.count; k++) {
            parts->traced[count++] = iterate_record(&traces[i].history, k, step, traces[i].t);
        }
    }
    record->reference = (ReferenceRecord){.kind = reference_name(study->reference.kind),
                                          .lacks_norms = !study->reference.has_norms,
                                          .description = run->verdict.description,
                                          .accuracy = run->verdict.accuracy,
                                          .is_too_coarse = run->verdict.is_too_coarse,
                                          .iterate_count = count,
                                          .iterates = parts->traced};
}

static void add_passes(const AdaptReport *report, Parts *parts, RunRecord *record, Failure *failure) {
    for (int i = 0; i < report->pass_count; i++) {
        const AdaptPass *pass = &report->passes[i];
        parts->passes[i] = (PassRecord){.is_trial = pass->is_trial,
                                        .space_tolerance = pass->space_tolerance,
                                        .time_tolerance = pass->time_tolerance,
                                        .is_trusted = pass->is_trusted,
                                        .meshes = pass->meshes,
                                        .estimate = pass->estimate,
                                        .steps = pass->steps,
                                        .rejected_steps = pass->rejected_steps,
                                        .max_nodes = pass->max_nodes,
                                        .space_time_nodes = pass->space_time_nodes,
                                        .seconds = pass->seconds};
    }
    parts->rejections = ALLOCATE(RejectionRecord, report->rejection_count, failure);
    for (int i = 0; i < report->rejection_count && parts->rejections != NULL; i++) {
        const Rejection *rejection = &report->rejections[i];
        parts->rejections[i] = (RejectionRecord){rejection->pass, rejection->t, rejection->tau, rejection->nodes,
                                                 rejection_cause_name(rejection->cause)};
    }
    record->missed_target = report->verdict == ADAPT_MISSED;
    record->pass_count = report->pass_count;
    record->passes = parts->passes;
    record->rejection_count = report->rejection_count;
    record->rejections = parts->rejections;
}

bool run_store(Run *run, Store *store, Failure *failure) {
    RunRecord record = record_of_row(run);
    Parts parts = {0};
    add_phases(run, &parts, &record);
    if (run->task->reference != NULL) {
        add_reference(run, &parts, &record, failure);
    }
    const AdaptReport report = run->adaptive != NULL ? adaptive_report(run->adaptive) : (AdaptReport){0};
    add_passes(&report, &parts, &record, failure);
    if (!failed(failure) && observers_finish(run->observers, &record, failure)) {
#pragma omp critical(store)
        store_add_run(store, &record, failure);
    }
    free(parts.rejections);
    free(parts.traced);
    if (failed(failure)) {
        return false;
    }
    run_forget_checkpoint(run);
    for (int i = 0; i < record.warning_count; i++) {
        progress_say(run->monitor->state, "run %d: warning: %s", record.run, record.warnings[i].text);
    }
    if (record.missed_target) {
        return FAIL(failure, FAILURE_COMPUTE, "%s", report.shortfall);
    }
    progress_say(run->monitor->state, "run %d of %d done: %d nodes, %d steps, %.2f s", record.run,
                 run->task->plan->study->row_count, record.nodes, record.step_count - 1,
                 record.seconds + observers_seconds(run->observers).errors);
    return true;
}
