/* Writes a run for ParaView: FOLDER/vtu/run-N.pvd and its .vtu files. An archive of their count, under the run's key,
 * is written last, and tells a later command that the files are whole and are this run's. */
#include "solver/base/file.h"
#include "solver/formats/vtu.h"
#include "solver/measure/activation.h"
#include "solver/transport/transport.h"
#include "studies/run/observer.h"

#include <dirent.h>
#include <fnmatch.h>
#include <unistd.h>

struct ObserverState {
    const RunTask *task;
    ActivationMap *activation;
    int count, capacity;
    double *times; /* [count] of the files written */
};

/* The folder is far shorter than PATH_MAX: execute.c sees to that. */
typedef struct {
    char stem[32];
    char frame[PATH_MAX], series[PATH_MAX], stamp[PATH_MAX];
} Names;

static Names names_of(const RunTask *task, int frame) {
    Names names;
    snprintf(names.stem, sizeof names.stem, "run-%d", task->index + 1);
    snprintf(names.frame, PATH_MAX, "%s/vtu/" VTU_NAME_FORMAT, task->folder, names.stem, frame);
    snprintf(names.series, PATH_MAX, "%s/vtu/%s.pvd", task->folder, names.stem);
    snprintf(names.stamp, PATH_MAX, "%s/vtu/.%s.key", task->folder, names.stem);
    return names;
}

bool series_is_written(const RunTask *task, Failure *failure) {
    const Names names = names_of(task, 0);
    Archive *stamp = archive_open(names.stamp, task->plan->run_keys[task->index], failure);
    int count = 0;
    if (stamp != NULL) {
        ARCHIVE_VALUE(stamp, count);
    }
    bool is_whole = archive_close(stamp, failure) && count > 0 && access(names.series, F_OK) == 0;
    for (int frame = 0; frame < count && is_whole; frame++) {
        is_whole = access(names_of(task, frame).frame, F_OK) == 0;
    }
    return is_whole;
}

static void destroy(ObserverState *state) {
    activation_map_destroy(state->activation);
    free(state->times);
    free(state);
}

static ObserverState *create(const RunTask *task, Failure *failure) {
    ObserverState *state = task->row->has_vtu ? ALLOCATE(ObserverState, 1, failure) : NULL;
    if (state == NULL) {
        return NULL;
    }
    state->task = task;
    state->activation = activation_map_create(task->plan->study->probes.levels.activation, failure);
    if (state->activation == NULL) {
        destroy(state);
        return NULL;
    }
    const Names names = names_of(task, 0);
    unlink(names.stamp);
    unlink(names.series);
    return state;
}

static bool is_due(const ObserverState *state, const Step *step) {
    const double interval = state->task->plan->study->output.vtu_interval;
    if (interval == 0 || step->index == 0 || step->is_last) {
        return true;
    }
    const double latest = floor(step->t / interval) * interval;
    return step_holds_time(step, latest) || step_holds_time(step, latest + interval);
}

static void write_frame(const ObserverState *state, const Sight *sight, double *eta, double *estimated, double *actual,
                        Failure *failure) {
    const Step *step = sight->step;
    const int cell_count = step->space->mesh->cell_count;
    if (step->index > 0 && step->indicators != NULL) {
        indicators_by_cell(step->indicators, cell_count, eta);
    }
    for (int cell = 0; cell < cell_count; cell++) {
        eta[cell] = sqrt(eta[cell]);
    }
    if (estimated != NULL) {
        transport_nodal_error(sight->transport, step->space->mesh, 0, estimated);
    }
    if (actual != NULL && !meter_local_error(sight->meter, step, NULL, actual, failure)) {
        return;
    }
    const VtuField fields[] = {{"eta", true, step->indicators != NULL ? eta : NULL},
                               {"activation_time", false, activation_map_times(state->activation)},
                               {"estimated_error", false, estimated},
                               {"true_error", false, actual}};
    WholeFile file;
    if (whole_file_open(&file, names_of(state->task, state->count).frame, failure)) {
        vtu_write(file.stream, step, fields, COUNT_OF(fields));
    }
    whole_file_close(&file, failure);
}

static bool observe(ObserverState *state, Sight *sight, Failure *failure) {
    if (!activation_map_observe(state->activation, sight->step, NULL, failure) || !is_due(state, sight->step)) {
        return !failed(failure);
    }
    const Mesh *mesh = sight->step->space->mesh;
    double *eta = ALLOCATE(double, mesh->cell_count, failure);
    double *estimated = sight_has_error_field(sight) ? ALLOCATE(double, mesh->node_count, failure) : NULL;
    double *actual = sight->meter != NULL ? ALLOCATE(double, mesh->node_count, failure) : NULL;
    if (!failed(failure) && RESERVE(state->times, state->capacity, state->count + 1, failure)) {
        write_frame(state, sight, eta, estimated, actual, failure);
        state->times[state->count++] = sight->step->t;
    }
    free(eta);
    free(estimated);
    free(actual);
    return !failed(failure);
}

static bool persist(ObserverState *state, const Step *step, Archive *archive, Failure *failure) {
    ARCHIVE_VALUE(archive, state->count);
    return ARCHIVE_GROWING(archive, state->times, state->capacity, state->count, failure) &&
           activation_map_persist(state->activation, step, archive, failure);
}

/* The frames of a longer run before this one, and the unfinished files of a killed one. */
static void remove_leftovers(const ObserverState *state) {
    for (int stale = state->count; unlink(names_of(state->task, stale).frame) == 0;) {
        stale++;
    }
    char path[PATH_MAX], pattern[64];
    snprintf(path, sizeof path, "%s/vtu", state->task->folder);
    snprintf(pattern, sizeof pattern, "%s[-.]*.part", names_of(state->task, 0).stem);
    DIR *folder = opendir(path);
    if (folder == NULL) {
        return;
    }
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        if (fnmatch(pattern, entry->d_name, 0) == 0) {
            unlinkat(dirfd(folder), entry->d_name, 0);
        }
    }
    closedir(folder);
}

static bool finish(ObserverState *state, RunRecord *record, Failure *failure) {
    remove_leftovers(state);
    const Names names = names_of(state->task, 0);
    WholeFile file;
    if (whole_file_open(&file, names.series, failure)) {
        pvd_write(file.stream, names.stem, state->times, state->count);
    }
    Archive *stamp = whole_file_close(&file, failure) ? archive_create(names.stamp, record->key, failure) : NULL;
    if (stamp != NULL) {
        ARCHIVE_VALUE(stamp, state->count);
    }
    return archive_close(stamp, failure);
}

const ObserverKind series_observer = {create, destroy, observe, persist, finish};
