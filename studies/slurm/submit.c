#include "studies/slurm/submit.h"

#include "plots/process.h"
#include "results/base/file.h"
#include "results/text/text.h"
#include "studies/slurm/job_script.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int count;
    char **words; /* owned, like each word */
} Command;

/* Adds one word, unless its value is NULL. */
static void add_word(Command *command, const char *prefix, const char *value, Trouble *trouble) {
    char **word = value != NULL ? APPEND(command->words, command->count, trouble) : NULL;
    if (word != NULL) {
        *word = text_format(trouble, "%s%s", prefix, value);
    }
}

/* Such as "1-3,5". */
static char *missing_rows(const Batch *batch, Trouble *trouble) {
    const int count = batch->submission->row_count;
    char *text = trouble_allocate((size_t)count + 1, sizeof "2147483647,", trouble);
    for (int i = 0, length = 0; i < count && text != NULL; i++) {
        const bool follows = i > 0 && batch->rows[i - 1] == ROW_MISSING;
        const bool leads = i + 1 < count && batch->rows[i + 1] == ROW_MISSING;
        if (batch->rows[i] == ROW_MISSING && !(follows && leads)) {
            length += sprintf(text + length, "%s%d", follows ? "-" : length > 0 ? "," : "", i + 1);
        }
    }
    return text;
}

static void add_users_options(Command *command, const Submission *submission, JobKind kind, Trouble *trouble) {
    char threads[16];
    snprintf(threads, sizeof threads, "%d", submission->threads);
    add_word(command, "--cpus-per-task=", submission->threads > 0 && kind != JOB_MERGE ? threads : NULL, trouble);
    add_word(command, "--partition=", submission->partition, trouble);
    add_word(command, "--time=", submission->time, trouble);
    add_word(command, "--mem=", submission->memory, trouble);
    for (int i = 0; i < submission->option_count; i++) {
        add_word(command, "", submission->options[i], trouble);
    }
}

/* To sbatch the whole path is a pattern, in which %% stands for %, and which a backslash switches off. */
static void add_log(Command *command, const Batch *batch, JobKind kind, Trouble *trouble) {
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
        trouble_record(trouble, TROUBLE_INPUT, "%s: Slurm cannot write logs to a path with a backslash", batch->folder);
    }
    add_word(command, option, LOGS[kind], trouble);
}

/* These come after the user's, and so prevail. */
static void add_own_options(Command *command, const Batch *batch, JobKind kind, const char *rows, Trouble *trouble) {
    add_word(command, "--parsable", "", trouble);
    add_word(command, "--job-name=", batch->job_names[kind], trouble);
    add_log(command, batch, kind, trouble);
    if (kind == JOB_ROWS) {
        add_word(command, "--array=", rows, trouble);
        if (batch->queued[JOB_REFERENCE][0] != '\0') {
            add_word(command, "--dependency=afterok", batch->queued[JOB_REFERENCE], trouble);
            /* Otherwise they would wait for ever when the reference fails. */
            add_word(command, "--kill-on-invalid-dep=yes", "", trouble);
        }
    } else if (kind == JOB_MERGE) {
        /* As a singleton it waits for an earlier merge: only one at a time writes results.db. */
        const char *arrays = batch->queued[JOB_ROWS];
        add_word(command, arrays[0] != '\0' ? "--dependency=singleton,afterany" : "--dependency=singleton", arrays,
                 trouble);
    }
}

static void print_job(Batch *batch, JobKind kind, const Command *command, FILE *listing, Trouble *trouble) {
    static const char *const STAND_INS[] = {"REFERENCE_JOB", "ROWS_JOB", "MERGE_JOB"};
    fprintf(listing, "# %s\n", STAND_INS[kind]);
    for (int i = 0; i < command->count; i++) {
        shell_word_write(listing, command->words[i]);
        fputc(i + 1 < command->count ? ' ' : '\n', listing);
    }
    fprintf(listing, "\n# %s.sh\n", JOB_NAMES[kind]);
    job_script_write(batch, kind, listing);
    fputc('\n', listing);
    batch_add_job(batch, kind, STAND_INS[kind], trouble);
}

static void start_job(Batch *batch, JobKind kind, Command *command, const char *rows, FILE *listing, Trouble *trouble) {
    WholeFile script;
    if (whole_file_open(&script, command->words[command->count - 1], trouble)) {
        job_script_write(batch, kind, script.stream);
        whole_file_close(&script, trouble);
    }
    if (APPEND(command->words, command->count, trouble) == NULL) { /* the NULL that ends the arguments */
        return;
    }
    const Process sbatch = {.arguments = (const char *const *)command->words, .if_missing = NO_SLURM};
    char *output = process_output(&sbatch, trouble);
    if (output == NULL) {
        return;
    }
    /* The last line is "ID" or "ID;CLUSTER". A site's wrapper may print more before it. */
    char *id = strrchr(output, '\n') != NULL ? strrchr(output, '\n') + 1 : output;
    const size_t digits = strspn(id, "0123456789");
    if (digits == 0 || (id[digits] != '\0' && id[digits] != ';')) {
        trouble_record(trouble, TROUBLE_MACHINE, "sbatch gave no job id, but \"%s\"", output);
    } else {
        id[digits] = '\0';
        fprintf(listing, "job %s: %s%s%s\n", id, JOB_NAMES[kind], kind == JOB_ROWS ? " " : "",
                kind == JOB_ROWS ? rows : "");
        batch_add_job(batch, kind, id, trouble);
    }
    free(output);
}

static void submit_job(Batch *batch, JobKind kind, FILE *listing, Trouble *trouble) {
    Command command = {0};
    char *rows = missing_rows(batch, trouble);
    char *script = text_format(trouble, "%s/%s.sh", batch->folder, JOB_NAMES[kind]);
    add_word(&command, "sbatch", "", trouble);
    add_users_options(&command, batch->submission, kind, trouble);
    add_own_options(&command, batch, kind, rows, trouble);
    add_word(&command, "", script, trouble);
    if (!troubled(trouble) && batch->submission->is_dry_run) {
        print_job(batch, kind, &command, listing, trouble);
    } else if (!troubled(trouble)) {
        start_job(batch, kind, &command, rows, listing, trouble);
    }
    for (int i = 0; i < command.count; i++) {
        free(command.words[i]);
    }
    free(command.words);
    free(script);
    free(rows);
}

static void submit_jobs(Batch *batch, FILE *listing, Trouble *trouble) {
    const Submission *submission = batch->submission;
    const int missing = batch_count(batch, ROW_MISSING);
    const int stored = batch_count(batch, ROW_STORED);
    fprintf(listing, "%s%d rows: %d stored, %d finished but not merged, %d in the queue, %d to submit\n",
            submission->is_dry_run ? "# " : "", submission->row_count, stored, batch_count(batch, ROW_FINISHED),
            batch_count(batch, ROW_QUEUED), missing);
    if (missing > 0 && submission->has_reference && !batch->is_reference_finished &&
        batch->queued[JOB_REFERENCE][0] == '\0') {
        submit_job(batch, JOB_REFERENCE, listing, trouble);
    }
    if (missing > 0) {
        submit_job(batch, JOB_ROWS, listing, trouble);
    }
    if (missing > 0 || (stored < submission->row_count && batch->queued[JOB_MERGE][0] == '\0')) {
        submit_job(batch, JOB_MERGE, listing, trouble);
    }
    if (!submission->is_dry_run && stored < submission->row_count && !troubled(trouble)) {
        fprintf(listing, "logs: %s\n", batch->folder);
    }
}

bool submit(const Submission *submission, FILE *listing, Trouble *trouble) {
    for (int i = 0; i < submission->option_count; i++) {
        /* sbatch would take any other word for the script. */
        if (submission->options[i][0] != '-') {
            return TROUBLE(trouble, TROUBLE_INPUT,
                           "--sbatch takes one option with its value, such as --qos=long, not \"%s\"",
                           submission->options[i]);
        }
    }
    Batch batch;
    if (batch_survey(submission, &batch, trouble)) {
        submit_jobs(&batch, listing, trouble);
    }
    batch_free(&batch);
    return !troubled(trouble);
}
