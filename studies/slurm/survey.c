/* A submission's places, and how far its rows have come. */
#include "studies/slurm/submit.h"

#include "plots/process.h"
#include "solver/base/file.h"
#include "solver/base/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <unistd.h>
#include <xxhash.h>

const char *const JOB_NAMES[] = {"reference", "rows", "merge"};

static bool find_places(Submission *submission, Failure *failure) {
    if (readlink("/proc/self/exe", submission->program, sizeof submission->program - 1) < 0 ||
        getcwd(submission->here, sizeof submission->here) == NULL) {
        return FAIL(failure, FAILURE_MACHINE, "cannot find this program or its folder: %s", strerror(errno));
    }
    /* One folder has one name, however --out spells it. In a dry run it may not exist. */
    char out[PATH_MAX];
    if (realpath(submission->options->out, out) == NULL) {
        const bool is_absolute = submission->options->out[0] == '/';
        path_join(out, is_absolute ? "" : submission->here, submission->options->out + is_absolute, failure);
    }
    char *name = text_format(failure, "%s/slurm/%016" PRIx64, submission->plan->name, submission->plan->key);
    if (!failed(failure)) {
        path_join(submission->folder, out, name, failure);
    }
    free(name);
    return !failed(failure);
}

/* Commas and blanks would split a name in squeue's arguments and output. */
static void name_jobs(Submission *submission) {
    char study[32];
    snprintf(study, sizeof study, "%.31s", submission->plan->name);
    for (char *c = study; *c != '\0'; c++) {
        *c = isalnum((unsigned char)*c) ? *c : (char)'-';
    }
    const uint64_t place = XXH3_64bits(submission->folder, strlen(submission->folder));
    for (int kind = 0; kind < JOB_KINDS; kind++) {
        snprintf(submission->job_names[kind], MAX_JOB_NAME, "%s.%s.%016" PRIx64, study, JOB_NAMES[kind], place);
    }
}

bool submission_add_job(Submission *submission, JobKind kind, const char *id, Failure *failure) {
    char *list = submission->queued[kind];
    const size_t length = strlen(id);
    for (const char *entry = strchr(list, ':'); entry != NULL; entry = strchr(entry + 1, ':')) {
        if (strcspn(entry + 1, ":") == length && strncmp(entry + 1, id, length) == 0) {
            return true;
        }
    }
    const size_t used = strlen(list);
    return (size_t)snprintf(list + used, MAX_JOB_LIST - used, ":%s", id) < MAX_JOB_LIST - used ||
           FAIL(failure, FAILURE_MACHINE, "too many jobs of %s are in the queue", submission->plan->name);
}

/* A line is: name, id of the job or its array, index in the array. */
static void read_queue_line(Submission *submission, const char *line, Failure *failure) {
    char name[MAX_JOB_NAME];
    char id[32];
    char index[32];
    if (sscanf(line, "%95s %31s %31s", name, id, index) != 3) {
        return;
    }
    for (int kind = 0; kind < JOB_KINDS; kind++) {
        if (strcmp(name, submission->job_names[kind]) == 0) {
            submission_add_job(submission, (JobKind)kind, id, failure);
            const long row = strtol(index, NULL, 10);
            if (kind == JOB_ROWS && row >= 1 && row <= submission->row_count) {
                submission->rows[row - 1] = ROW_QUEUED;
            }
        }
    }
}

static void read_queue(Submission *submission, Failure *failure) {
    char names[JOB_KINDS * MAX_JOB_NAME + 16];
    snprintf(names, sizeof names, "--name=%s,%s,%s", submission->job_names[0], submission->job_names[1],
             submission->job_names[2]);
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
        read_queue_line(submission, strsep(&rest, "\n"), failure);
    }
    free(output);
}

static bool is_marked(const Submission *submission, const char *mark, Failure *failure) {
    char path[PATH_MAX];
    return path_join(path, submission->folder, mark, failure) && access(path, F_OK) == 0;
}

bool submission_survey(Submission *submission, const bool *is_stored, Failure *failure) {
    if (!find_places(submission, failure)) {
        return false;
    }
    name_jobs(submission);
    /* The queue comes first: a task that ends in between is then seen in one place at least. */
    if (!submission->is_dry_run) {
        read_queue(submission, failure);
    }
    submission->is_reference_finished = is_marked(submission, "reference/done", failure);
    for (int i = 0; i < submission->row_count; i++) {
        char mark[32];
        snprintf(mark, sizeof mark, "row-%d/done", i + 1);
        if (is_stored[i]) {
            submission->rows[i] = ROW_STORED;
        } else if (is_marked(submission, mark, failure)) {
            submission->rows[i] = ROW_FINISHED;
        }
    }
    const Process cksum = {
        .arguments = (const char *const[]){"cksum", "--", submission->program, submission->plan->study->path, NULL},
        .if_missing = "it is part of coreutils"};
    submission->checksums = failed(failure) ? NULL : process_output(&cksum, failure);
    return !failed(failure);
}
