#include "studies/slurm/sweep.h"

#include "plots/process.h"
#include "results/base/file.h"
#include "results/text/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

const char *const JOB_NAMES[] = {"reference", "rows", "merge"};

static bool find_places(Sweep *sweep, Trouble *trouble) {
    const Submission *submission = sweep->submission;
    if (readlink("/proc/self/exe", sweep->program, sizeof sweep->program - 1) < 0 ||
        getcwd(sweep->here, sizeof sweep->here) == NULL) {
        return TROUBLE(trouble, TROUBLE_MACHINE, "cannot find this program or its folder: %s", strerror(errno));
    }
    /* One folder has one name, however --out spells it. In a dry run it may not exist. */
    char out[PATH_MAX];
    if (realpath(submission->out, out) == NULL) {
        const bool is_absolute = submission->out[0] == '/';
        path_join(out, is_absolute ? "" : sweep->here, submission->out + is_absolute, trouble);
    }
    char *name = text_format(trouble, "%s/slurm/%016" PRIx64, submission->name, submission->key);
    if (!troubled(trouble)) {
        path_join(sweep->folder, out, name, trouble);
    }
    free(name);
    return !troubled(trouble);
}

/* Commas and blanks would split a name in squeue's arguments and output. */
static void name_jobs(Sweep *sweep) {
    char study[32];
    snprintf(study, sizeof study, "%s", sweep->submission->name);
    for (char *c = study; *c != '\0'; c++) {
        *c = isalnum((unsigned char)*c) ? *c : (char)'-';
    }
    const uint64_t place = XXH3_64bits(sweep->folder, strlen(sweep->folder));
    for (int kind = 0; kind < JOB_KINDS; kind++) {
        snprintf(sweep->job_names[kind], MAX_JOB_NAME, "%s.%s.%016" PRIx64, study, JOB_NAMES[kind], place);
    }
}

bool sweep_add_job(Sweep *sweep, JobKind kind, const char *id, Trouble *trouble) {
    char *list = sweep->queued[kind];
    const size_t length = strlen(id);
    for (const char *entry = strchr(list, ':'); entry != NULL; entry = strchr(entry + 1, ':')) {
        if (strcspn(entry + 1, ":") == length && strncmp(entry + 1, id, length) == 0) {
            return true;
        }
    }
    const size_t used = strlen(list);
    return (size_t)snprintf(list + used, MAX_JOB_LIST - used, ":%s", id) < MAX_JOB_LIST - used ||
           TROUBLE(trouble, TROUBLE_MACHINE, "too many jobs of %s are in the queue", sweep->submission->name);
}

/* A line is: name, id of the job or its array, index in the array, state. */
static void read_queue_line(Sweep *sweep, const char *line, Trouble *trouble) {
    char name[MAX_JOB_NAME];
    char id[32];
    char index[32];
    char state[32];
    /* A job that is completing has ended, well or badly: its folder tells which. */
    if (sscanf(line, "%95s %31s %31s %31s", name, id, index, state) != 4 || strcmp(state, "COMPLETING") == 0) {
        return;
    }
    for (int kind = 0; kind < JOB_KINDS; kind++) {
        if (strcmp(name, sweep->job_names[kind]) == 0) {
            sweep_add_job(sweep, (JobKind)kind, id, trouble);
            const long row = strtol(index, NULL, 10);
            if (kind == JOB_ROWS && row >= 1 && row <= sweep->submission->row_count) {
                sweep->rows[row - 1] = ROW_QUEUED;
            }
        }
    }
}

static void read_queue(Sweep *sweep, Trouble *trouble) {
    char names[JOB_KINDS * MAX_JOB_NAME + 16];
    snprintf(names, sizeof names, "--name=%s,%s,%s", sweep->job_names[0], sweep->job_names[1], sweep->job_names[2]);
    const Process squeue = {
        .arguments = (const char *const[]){"squeue", "--noheader", "--array", names, "--format=%j %F %K %T", NULL},
        .if_missing = NO_SLURM,
    };
    char *output = process_output(&squeue, trouble);
    for (char *rest = output; rest != NULL;) {
        read_queue_line(sweep, strsep(&rest, "\n"), trouble);
    }
    free(output);
}

static bool is_marked(const Sweep *sweep, const char *mark, Trouble *trouble) {
    char path[PATH_MAX];
    return path_join(path, sweep->folder, mark, trouble) && access(path, F_OK) == 0;
}

bool sweep_survey(const Submission *submission, Sweep *sweep, Trouble *trouble) {
    *sweep = (Sweep){.submission = submission};
    sweep->rows = trouble_allocate((size_t)submission->row_count, sizeof *sweep->rows, trouble);
    if (sweep->rows == NULL || !find_places(sweep, trouble)) {
        return false;
    }
    name_jobs(sweep);
    /* The queue comes first: a task that ends in between is then seen in one place at least. */
    if (!submission->is_dry_run) {
        read_queue(sweep, trouble);
    }
    sweep->is_reference_finished = is_marked(sweep, "reference/done", trouble);
    for (int i = 0; i < submission->row_count; i++) {
        char mark[32];
        snprintf(mark, sizeof mark, "row-%d/done", i + 1);
        if (submission->is_stored[i]) {
            sweep->rows[i] = ROW_STORED;
        } else if (is_marked(sweep, mark, trouble)) {
            sweep->rows[i] = ROW_FINISHED;
        }
    }
    const Process cksum = {.arguments = (const char *const[]){"cksum", "--", sweep->program, submission->path, NULL},
                           .if_missing = "it is part of coreutils"};
    sweep->checksums = troubled(trouble) ? NULL : process_output(&cksum, trouble);
    return !troubled(trouble);
}

void sweep_free(Sweep *sweep) {
    free(sweep->rows);
    free(sweep->checksums);
}

int sweep_count(const Sweep *sweep, RowState state) {
    int count = 0;
    for (int i = 0; i < sweep->submission->row_count; i++) {
        count += sweep->rows[i] == state;
    }
    return count;
}
