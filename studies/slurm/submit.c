#include "studies/slurm/submit.h"

#include "plots/process.h"
#include "results/text/escape.h"
#include "solver/base/file.h"
#include "solver/base/text.h"
#include "studies/slurm/batch.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int count;
    char **words; /* owned, like each word */
} Command;

/* Adds one word, unless its value is NULL. */
static void add_word(Command *command, const char *prefix, const char *value, Failure *failure) {
    char **word = value != NULL ? APPEND(command->words, command->count, failure) : NULL;
    if (word != NULL) {
        *word = text_format(failure, "%s%s", prefix, value);
    }
}

/* Such as "1-3,5". */
static char *missing_rows(const Batch *batch, Failure *failure) {
    const int count = batch->submission->row_count;
    char *text = memory_allocate((size_t)count + 1, sizeof "2147483647,", failure);
    for (int i = 0, length = 0; i < count && text != NULL; i++) {
        const bool follows = i > 0 && batch->rows[i - 1] == ROW_MISSING;
        const bool leads = i + 1 < count && batch->rows[i + 1] == ROW_MISSING;
        if (batch->rows[i] == ROW_MISSING && !(follows && leads)) {
            length += sprintf(text + length, "%s%d", follows ? "-" : length > 0 ? "," : "", i + 1);
        }
    }
    return text;
}

static void add_users_options(Command *command, const Submission *submission, JobKind kind, Failure *failure) {
    char threads[16];
    snprintf(threads, sizeof threads, "%d", submission->threads);
    add_word(command, "--cpus-per-task=", submission->threads > 0 && kind != JOB_MERGE ? threads : NULL, failure);
    add_word(command, "--partition=", submission->partition, failure);
    add_word(command, "--time=", submission->time, failure);
    add_word(command, "--mem=", submission->memory, failure);
    for (int i = 0; i < submission->option_count; i++) {
        add_word(command, "", submission->options[i], failure);
    }
}

/* To sbatch the whole path is a pattern, in which %% stands for %, and which a backslash switches off. */
static void add_log(Command *command, const Batch *batch, JobKind kind, Failure *failure) {
    static const char *const LOGS[] = {"/reference-%j.log", "/row-%a-%A.log", "/merge-%j.log"};
    char option[2 * PATH_MAX + 16] = "--output=";
    size_t length = strlen(option);
    for (const char *c = batch->folder; *c != '\0'; c++) {
        option[length++] = *c;
        if (*c == '%') {
            option[length++] = '%';
        }
    }
    if (strchr(option, '\\') != NULL) {
        failure_record(failure, FAILURE_INPUT, "%s: Slurm cannot write logs to a path with a backslash", batch->folder);
    }
    add_word(command, option, LOGS[kind], failure);
}

/* These come after the user's, and so prevail. */
static void add_own_options(Command *command, const Batch *batch, JobKind kind, const char *rows, Failure *failure) {
    add_word(command, "--parsable", "", failure);
    add_word(command, "--job-name=", batch->job_names[kind], failure);
    add_log(command, batch, kind, failure);
    if (kind == JOB_ROWS) {
        const int throttle = batch->submission->throttle;
        char *array = text_format(failure, throttle > 0 ? "%s%%%d" : "%s", rows != NULL ? rows : "", throttle);
        add_word(command, "--array=", array, failure);
        free(array);
        if (batch->queued[JOB_REFERENCE][0] != '\0') {
            add_word(command, "--dependency=afterok", batch->queued[JOB_REFERENCE], failure);
            /* Otherwise they would wait for ever when the reference fails. */
            add_word(command, "--kill-on-invalid-dep=yes", "", failure);
        }
    } else if (kind == JOB_MERGE) {
        /* As a singleton it waits for an earlier merge: only one at a time writes results.db. */
        const char *arrays = batch->queued[JOB_ROWS];
        add_word(command, arrays[0] != '\0' ? "--dependency=singleton,afterany" : "--dependency=singleton", arrays,
                 failure);
    }
}

static void print_job(Batch *batch, JobKind kind, const Command *command, FILE *listing, Failure *failure) {
    static const char *const STAND_INS[] = {"REFERENCE_JOB", "ROWS_JOB", "MERGE_JOB"};
    fprintf(listing, "# %s\n", STAND_INS[kind]);
    for (int i = 0; i < command->count; i++) {
        shell_word_write(listing, command->words[i]);
        fputc(i + 1 < command->count ? ' ' : '\n', listing);
    }
    fprintf(listing, "\n# %s.sh\n", JOB_NAMES[kind]);
    job_script_write(batch, kind, listing);
    fputc('\n', listing);
    batch_add_job(batch, kind, STAND_INS[kind], failure);
}

static void start_job(Batch *batch, JobKind kind, Command *command, const char *rows, FILE *listing, Failure *failure) {
    WholeFile script;
    if (whole_file_open(&script, command->words[command->count - 1], failure)) {
        job_script_write(batch, kind, script.stream);
        whole_file_close(&script, failure);
    }
    if (APPEND(command->words, command->count, failure) == NULL) { /* the NULL that ends the arguments */
        return;
    }
    const Process sbatch = {.arguments = (const char *const *)command->words, .if_missing = NO_SLURM};
    char *output = process_output(&sbatch, failure);
    if (output == NULL) {
        return;
    }
    /* The last line is "ID" or "ID;CLUSTER". A site's wrapper may print more before it. */
    char *id = strrchr(output, '\n') != NULL ? strrchr(output, '\n') + 1 : output;
    const size_t digits = strspn(id, "0123456789");
    if (digits == 0 || (id[digits] != '\0' && id[digits] != ';')) {
        failure_record(failure, FAILURE_MACHINE, "sbatch gave no job id, but \"%s\"", output);
    } else {
        id[digits] = '\0';
        fprintf(listing, "job %s: %s%s%s\n", id, JOB_NAMES[kind], kind == JOB_ROWS ? " " : "",
                kind == JOB_ROWS ? rows : "");
        batch_add_job(batch, kind, id, failure);
    }
    free(output);
}

static void submit_job(Batch *batch, JobKind kind, FILE *listing, Failure *failure) {
    Command command = {0};
    char *rows = missing_rows(batch, failure);
    char *script = text_format(failure, "%s/%s.sh", batch->folder, JOB_NAMES[kind]);
    add_word(&command, "sbatch", "", failure);
    add_users_options(&command, batch->submission, kind, failure);
    add_own_options(&command, batch, kind, rows, failure);
    add_word(&command, "", script, failure);
    if (!failed(failure) && batch->submission->is_dry_run) {
        print_job(batch, kind, &command, listing, failure);
    } else if (!failed(failure)) {
        start_job(batch, kind, &command, rows, listing, failure);
    }
    for (int i = 0; i < command.count; i++) {
        free(command.words[i]);
    }
    free(command.words);
    free(script);
    free(rows);
}

static void submit_jobs(Batch *batch, FILE *listing, Failure *failure) {
    const Submission *submission = batch->submission;
    const int missing = batch_count(batch, ROW_MISSING);
    const int stored = batch_count(batch, ROW_STORED);
    fprintf(listing, "%s%d rows: %d stored, %d finished but not merged, %d in the queue, %d to submit\n",
            submission->is_dry_run ? "# " : "", submission->row_count, stored, batch_count(batch, ROW_FINISHED),
            batch_count(batch, ROW_QUEUED), missing);
    if (missing > 0 && submission->has_reference && !batch->is_reference_finished &&
        batch->queued[JOB_REFERENCE][0] == '\0') {
        submit_job(batch, JOB_REFERENCE, listing, failure);
    }
    if (missing > 0) {
        submit_job(batch, JOB_ROWS, listing, failure);
    }
    if (missing > 0 || (stored < submission->row_count && batch->queued[JOB_MERGE][0] == '\0')) {
        submit_job(batch, JOB_MERGE, listing, failure);
    }
    if (!submission->is_dry_run && stored < submission->row_count && !failed(failure)) {
        fprintf(listing, "logs: %s\n", batch->folder);
    }
}

bool submit(const Submission *submission, FILE *listing, Failure *failure) {
    for (int i = 0; i < submission->option_count; i++) {
        /* sbatch would take any other word for the script. */
        if (submission->options[i][0] != '-') {
            return FAIL(failure, FAILURE_INPUT,
                        "--sbatch takes one option with its value, such as --qos=long, not \"%s\"",
                        submission->options[i]);
        }
    }
    Batch batch;
    if (batch_survey(submission, &batch, failure)) {
        submit_jobs(&batch, listing, failure);
    }
    batch_free(&batch);
    return !failed(failure);
}
