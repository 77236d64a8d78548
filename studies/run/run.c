#include "studies/run/run.h"

#include "solver/base/checkpoint.h"
#include "solver/base/simd.h"
#include "studies/run/plan.h"
#include "studies/run/progress.h"

#include <unistd.h>

static void end_pass(Run *run) {
    observers_destroy(run->observers);
    trajectory_destroy(run->trajectory);
    run->observers = NULL;
    run->trajectory = (Trajectory){0};
}

static bool begin_pass(Run *run, Failure *failure) {
    const RunTask *task = run->task;
    const MarchSettings march = plan_march(task->plan, task->row);
    end_pass(run);
    const double start = clock_seconds();
    run->trajectory = run->adaptive != NULL ? adaptive_pass(run->adaptive, failure)
                                            : uniform_trajectory(run->mesh, task->plan->problem, &march, failure);
    run->effort.seconds += clock_seconds() - start;
    if (!failed(failure) && (run->adaptive == NULL || !adaptive_is_trial(run->adaptive))) {
        run->observers = observers_create(task, run->verdict.refinements, failure);
    }
    return !failed(failure);
}

static Adaptive *create_adaptive(const Run *run, Failure *failure) {
    const RunTask *task = run->task;
    const Study *study = task->plan->study;
    const Output *output = &study->output;
    const int frames = output->vtu_interval > 0 ? (int)(study->end_time / output->vtu_interval) : 0;
    double *times = ALLOCATE(double, output->snapshots.count + frames, failure);
    if (times == NULL) {
        return NULL;
    }
    COPY(times, output->snapshots.values, output->snapshots.count);
    for (int i = 0; i < frames; i++) {
        times[output->snapshots.count + i] = fmin((i + 1) * output->vtu_interval, study->end_time);
    }
    const AdaptSettings settings = {.march = plan_march(task->plan, task->row),
                                    .target = task->row->target,
                                    .is_relative = study->adapt.is_relative,
                                    .max_nodes = study->adapt.max_nodes,
                                    .min_tau = study->adapt.min_tau,
                                    .max_passes = study->adapt.max_passes,
                                    .output_count = output->snapshots.count + frames,
                                    .output_times = times};
    Adaptive *adaptive = adaptive_create(run->mesh, task->plan->problem, &settings, failure);
    free(times);
    return adaptive;
}

/* Restoring begins the pass that was under way. */
static bool persist(Run *run, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, run->verdict.refinements);
    if ((run->adaptive != NULL && !adaptive_persist(run->adaptive, archive, failure)) ||
        (archive_is_restoring(archive) && !begin_pass(run, failure))) {
        return false;
    }
    ARCHIVE_VALUE(archive, run->effort);
    const Step *step = trajectory_persist(run->trajectory, archive, failure);
    if (step != NULL && archive_is_restoring(archive)) {
        progress_say(run->monitor->state, "run %d resumes from its checkpoint at t = %g", run->task->index + 1,
                     step->t);
    }
    return step != NULL && (run->observers == NULL || observers_persist(run->observers, step, archive, failure));
}

typedef struct {
    char path[PATH_MAX];
    uint64_t key;
} Checkpoint;

static Checkpoint checkpoint_of(const Run *run) {
    const RunTask *task = run->task;
    /* Another instruction set rounds differently, and another build's reference may differ. */
    const uint64_t key = key_with_number(task->plan->run_keys[task->index], simd_level());
    Checkpoint checkpoint = {.key = key_with_number(key, run->needs_this_build)};
    snprintf(checkpoint.path, sizeof checkpoint.path, "%s/run-%d.checkpoint", task->folder, task->index + 1);
    return checkpoint;
}

void run_forget_checkpoint(const Run *run) {
    const Checkpoint checkpoint = checkpoint_of(run);
    char partial[PATH_MAX + sizeof ".partial"];
    snprintf(partial, sizeof partial, "%s.partial", checkpoint.path);
    unlink(checkpoint.path);
    unlink(partial);
}

static bool save_checkpoint(Run *run, Failure *failure) {
    const double start = clock_seconds();
    const Checkpoint checkpoint = checkpoint_of(run);
    Archive *archive = archive_create(checkpoint.path, checkpoint.key, failure);
    if (archive != NULL) {
        persist(run, archive, failure);
    }
    archive_close(archive, failure);
    const double now = clock_seconds();
    run->next_checkpoint = now + checkpoint_interval(now - start);
    return !failed(failure);
}

static bool resume_or_begin(Run *run, Failure *failure) {
    const Checkpoint checkpoint = checkpoint_of(run);
    Archive *archive = archive_open(checkpoint.path, checkpoint.key, failure);
    if (archive != NULL) {
        persist(run, archive, failure);
    } else if (!failed(failure)) {
        run_forget_checkpoint(run); /* another run's, whose VTU files this one is about to replace */
        begin_pass(run, failure);
    }
    run->next_checkpoint = clock_seconds() + checkpoint_interval(0);
    return archive_close(archive, failure);
}

static const Step *take_step(Run *run, Failure *failure) {
    RunWork *effort = &run->effort;
    const double start = clock_seconds();
    const Step *step = trajectory_next(run->trajectory, failure);
    interrupts_in_setup(false);
    if (step == NULL) {
        return NULL;
    }
    effort->seconds += clock_seconds() - start;
    for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
        effort->phase_seconds[phase] += step->seconds[phase];
    }
    effort->steps += step->index > 0;
    effort->newton_iterations += step->newton != NULL ? step->newton->count : 0;
    effort->linear_iterations += step->linear_iterations;
    const Transport *transport = run->adaptive != NULL ? adaptive_transport(run->adaptive) : NULL;
    return run->observers == NULL || observers_observe(run->observers, step, transport, failure) ? step : NULL;
}

static bool march(Run *run, Failure *failure) {
    const Study *study = run->task->plan->study;
    char task[64];
    const int length = snprintf(task, sizeof task, "run %d of %d", run->task->index + 1, study->row_count);
    if (run->adaptive != NULL) {
        snprintf(task + length, sizeof task - (size_t)length, ", pass %d",
                 adaptive_report(run->adaptive).pass_count + 1);
    }
    for (const Step *step = take_step(run, failure); step != NULL && !step->is_last; step = take_step(run, failure)) {
        Failure interruption = {0};
        const bool goes_on = monitor_report(run->monitor, task, step->t / study->end_time, &interruption);
        if ((!goes_on || clock_seconds() >= run->next_checkpoint) && !save_checkpoint(run, failure)) {
            return false;
        }
        if (!goes_on) {
            *failure = interruption;
            return false;
        }
    }
    return !failed(failure);
}

/* After a pass's last step: true when another has begun. */
static bool begin_next_pass(Run *run, Failure *failure) {
    if (run->adaptive == NULL) {
        return false;
    }
    trajectory_destroy(run->trajectory);
    run->trajectory = (Trajectory){0};
    return adaptive_judge(run->adaptive, failure) && adaptive_report(run->adaptive).verdict == ADAPT_UNFINISHED &&
           begin_pass(run, failure);
}

/* From the start, or from a checkpoint. */
static bool compute_and_judge(Run *run, Failure *failure) {
    const RunTask *task = run->task;
    if (task->plan->study->adapt.is_on) {
        run->adaptive = create_adaptive(run, failure);
    }
    for (bool goes_on = !failed(failure) && resume_or_begin(run, failure); goes_on;) {
        goes_on = march(run, failure) && begin_next_pass(run, failure);
    }
    return !failed(failure) &&
           (task->reference == NULL ||
            reference_judge(task->reference, observers_meter(run->observers), &run->verdict, failure));
}

bool run_compute(Run *run, Failure *failure) {
    interrupts_in_setup(true);
    run->mesh = plan_mesh(run->task->plan, run->task->row->mesh, failure);
    while (run->mesh != NULL && compute_and_judge(run, failure) && run->verdict.refinements > 0) {
        progress_say(run->monitor->state, "run %d is measured again, on 1/%d of its h", run->task->index + 1,
                     1 << run->verdict.refinements);
        run_forget_checkpoint(run);
        end_pass(run);
        adaptive_destroy(run->adaptive);
        run->effort = (RunWork){0};
    }
    return !failed(failure);
}

void run_release(Run *run) {
    end_pass(run);
    adaptive_destroy(run->adaptive);
    mesh_release(run->mesh);
}
