#include "studies/slurm/batch.h"

#include "plots/process.h"
#include "solver/base/file.h"
#include "solver/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

const char *const JOB_NAMES[] = {"reference", "rows", "merge"};

static bool find_places(Batch *batch, Failure *failure) {
    const Submission *submission = batch->submission;
    if (readlink("/proc/self/exe", batch->program, sizeof batch->program - 1) < 0 ||
        getcwd(batch->here, sizeof batch->here) == NULL) {
        return FAIL(failure, FAILURE_MACHINE, "cannot find this program or its folder: %s", strerror(errno));
    }
    /* One folder has one name, however --out spells it. In a dry run it may not exist. */
    char out[PATH_MAX];
    if (realpath(submission->out, out) == NULL) {
        const bool is_absolute = submission->out[0] == '/';
        path_join(out, is_absolute ? "" : batch->here, submission->out + is_absolute, failure);
    }
    char *name = text_format(failure, "%s/slurm/%016" PRIx64, submission->name, submission->key);
    if (!failed(failure)) {
        path_join(batch->folder, out, name, failure);
    }
    free(name);
    return !failed(failure);
}

/* Commas and blanks would split a name in squeue's arguments and output. */
static void name_jobs(Batch *batch) {
    char study[32];
    snprintf(study, sizeof study, "%s", batch->submission->name);
    for (char *c = study; *c != '\0'; c++) {
        *c = isalnum((unsigned char)*c) ? *c : (char)'-';
    }
    const uint64_t place = XXH3_64bits(batch->folder, strlen(batch->folder));
    for (int kind = 0; kind < JOB_KINDS; kind++) {
        snprintf(batch->job_names[kind], MAX_JOB_NAME, "%s.%s.%016" PRIx64, study, JOB_NAMES[kind], place);
    }
}

bool batch_add_job(Batch *batch, JobKind kind, const char *id, Failure *failure) {
    char *list = batch->queued[kind];
    const size_t length = strlen(id);
    for (const char *entry = strchr(list, ':'); entry != NULL; entry = strchr(entry + 1, ':')) {
        if (strcspn(entry + 1, ":") == length && strncmp(entry + 1, id, length) == 0) {
            return true;
        }
    }
    const size_t used = strlen(list);
    return (size_t)snprintf(list + used, MAX_JOB_LIST - used, ":%s", id) < MAX_JOB_LIST - used ||
           FAIL(failure, FAILURE_MACHINE, "too many jobs of %s are in the queue", batch->submission->name);
}

/* A line is: name, id of the job or its array, index in the array. */
static void read_queue_line(Batch *batch, const char *line, Failure *failure) {
    char name[MAX_JOB_NAME];
    char id[32];
    char index[32];
    if (sscanf(line, "%95s %31s %31s", name, id, index) != 3) {
        return;
    }
    for (int kind = 0; kind < JOB_KINDS; kind++) {
        if (strcmp(name, batch->job_names[kind]) == 0) {
            batch_add_job(batch, (JobKind)kind, id, failure);
            const long row = strtol(index, NULL, 10);
            if (kind == JOB_ROWS && row >= 1 && row <= batch->submission->row_count) {
                batch->rows[row - 1] = ROW_QUEUED;
            }
        }
    }
}

static void read_queue(Batch *batch, Failure *failure) {
    char names[JOB_KINDS * MAX_JOB_NAME + 16];
    snprintf(names, sizeof names, "--name=%s,%s,%s", batch->job_names[0], batch->job_names[1], batch->job_names[2]);
    /* By default squeue lists the jobs that have not ended. --states would miss those with a flag, such as requeued and
     * held, and so could the user's SQUEUE_* variables. */
    const Process squeue = {
        .arguments =
            (const char *const[]){"squeue", "--noheader", "--array", names, "--all", "--format=%j %F %K", NULL},
        .hidden = "SQUEUE_",
        .if_missing = NO_SLURM,
    };
    char *output = process_output(&squeue, failure);
    for (char *rest = output; rest != NULL;) {
        read_queue_line(batch, strsep(&rest, "\n"), failure);
    }
    free(output);
}

static bool is_marked(const Batch *batch, const char *mark, Failure *failure) {
    char path[PATH_MAX];
    return path_join(path, batch->folder, mark, failure) && access(path, F_OK) == 0;
}

bool batch_survey(const Submission *submission, Batch *batch, Failure *failure) {
    *batch = (Batch){.submission = submission};
    batch->rows = memory_allocate((size_t)submission->row_count, sizeof *batch->rows, failure);
    if (batch->rows == NULL || !find_places(batch, failure)) {
        return false;
    }
    name_jobs(batch);
    /* The queue comes first: a task that ends in between is then seen in one place at least. */
    if (!submission->is_dry_run) {
        read_queue(batch, failure);
    }
    batch->is_reference_finished = is_marked(batch, "reference/done", failure);
    for (int i = 0; i < submission->row_count; i++) {
        char mark[32];
        snprintf(mark, sizeof mark, "row-%d/done", i + 1);
        if (submission->is_stored[i]) {
            batch->rows[i] = ROW_STORED;
        } else if (is_marked(batch, mark, failure)) {
            batch->rows[i] = ROW_FINISHED;
        }
    }
    const Process cksum = {.arguments = (const char *const[]){"cksum", "--", batch->program, submission->path, NULL},
                           .if_missing = "it is part of coreutils"};
    batch->checksums = failed(failure) ? NULL : process_output(&cksum, failure);
    return !failed(failure);
}

void batch_free(Batch *batch) {
    free(batch->rows);
    free(batch->checksums);
}

int batch_count(const Batch *batch, RowState state) {
    int count = 0;
    for (int i = 0; i < batch->submission->row_count; i++) {
        count += batch->rows[i] == state;
    }
    return count;
}
