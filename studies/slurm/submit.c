#include "studies/slurm/submit.h"

#include "plots/process.h"
#include "results/text/escape.h"
#include "solver/base/file.h"
#include "solver/base/text.h"

typedef struct {
    int count;
    char **words; /* owned, like each word */
} Arguments;

/* Adds one word, unless its value is NULL. */
static void add_word(Arguments *command, const char *prefix, const char *value, Failure *failure) {
    char **word = value != NULL ? APPEND(command->words, command->count, failure) : NULL;
    if (word != NULL) {
        *word = text_format(failure, "%s%s", prefix, value);
    }
}

/* Gives their count, and their numbers where there is a list. */
static int find_rows(const Submission *submission, RowState state, int *list) {
    int count = 0;
    for (int i = 0; i < submission->row_count; i++) {
        if (submission->rows[i] == state && list != NULL) {
            list[count] = i + 1;
        }
        count += submission->rows[i] == state;
    }
    return count;
}

static void add_users_options(Arguments *command, const Submission *submission, JobKind kind, Failure *failure) {
    char threads[16];
    snprintf(threads, sizeof threads, "%d", submission->options->threads);
    add_word(command, "--cpus-per-task=", submission->options->threads > 0 && kind != JOB_MERGE ? threads : NULL,
             failure);
    add_word(command, "--partition=", submission->options->values[OPTION_PARTITION], failure);
    add_word(command, "--time=", submission->options->values[OPTION_TIME], failure);
    add_word(command, "--mem=", submission->options->values[OPTION_MEMORY], failure);
    for (int i = 0; i < submission->options->sbatch.count; i++) {
        add_word(command, "", submission->options->sbatch.items[i], failure);
    }
}

/* To sbatch the whole path is a pattern, in which %% stands for %, and which a backslash switches off. */
static void add_log(Arguments *command, const Submission *submission, JobKind kind, Failure *failure) {
    static const char *const LOGS[] = {"/reference-%j.log", "/row-%a-%A.log", "/merge-%j.log"};
    char option[2 * PATH_MAX + 16] = "--output=";
    size_t length = strlen(option);
    for (const char *c = submission->folder; *c != '\0'; c++) {
        option[length++] = *c;
        if (*c == '%') {
            option[length++] = '%';
        }
    }
    if (strchr(option, '\\') != NULL) {
        failure_record(failure, FAILURE_INPUT, "%s: Slurm cannot write logs to a path with a backslash",
                       submission->folder);
    }
    add_word(command, option, LOGS[kind], failure);
}

/* These come after the user's, and so prevail. */
static void add_own_options(Arguments *command, const Submission *submission, JobKind kind, const char *rows,
                            Failure *failure) {
    add_word(command, "--parsable", "", failure);
    add_word(command, "--job-name=", submission->job_names[kind], failure);
    add_log(command, submission, kind, failure);
    if (kind == JOB_ROWS) {
        const int throttle = submission->options->throttle;
        char *array = text_format(failure, throttle > 0 ? "%s%%%d" : "%s", rows, throttle);
        add_word(command, "--array=", array, failure);
        free(array);
        if (submission->queued[JOB_REFERENCE][0] != '\0') {
            add_word(command, "--dependency=afterok", submission->queued[JOB_REFERENCE], failure);
            /* Otherwise they would wait for ever when the reference fails. */
            add_word(command, "--kill-on-invalid-dep=yes", "", failure);
        }
    } else if (kind == JOB_MERGE) {
        /* As a singleton it waits for an earlier merge: only one at a time writes results.db. */
        const char *arrays = submission->queued[JOB_ROWS];
        add_word(command, arrays[0] != '\0' ? "--dependency=singleton,afterany" : "--dependency=singleton", arrays,
                 failure);
    }
}

static void print_job(Submission *submission, JobKind kind, const Arguments *command, FILE *listing, Failure *failure) {
    static const char *const STAND_INS[] = {"REFERENCE_JOB", "ROWS_JOB", "MERGE_JOB"};
    fprintf(listing, "# %s\n", STAND_INS[kind]);
    for (int i = 0; i < command->count; i++) {
        shell_word_write(listing, command->words[i]);
        fputc(i + 1 < command->count ? ' ' : '\n', listing);
    }
    fprintf(listing, "\n# %s.sh\n", JOB_NAMES[kind]);
    job_script_write(submission, kind, listing);
    fputc('\n', listing);
    submission_add_job(submission, kind, STAND_INS[kind], failure);
}

static void start_job(Submission *submission, JobKind kind, Arguments *command, const char *rows, FILE *listing,
                      Failure *failure) {
    WholeFile script;
    if (whole_file_open(&script, command->words[command->count - 1], failure)) {
        job_script_write(submission, kind, script.stream);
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
        submission_add_job(submission, kind, id, failure);
    }
    free(output);
}

static void submit_job(Submission *submission, JobKind kind, FILE *listing, Failure *failure) {
    Arguments command = {0};
    int missing[MAX_ROWS];
    char rows[MAX_ROWS * sizeof "1000,"] = "";
    text_append_ranges(rows, sizeof rows, ",", missing, find_rows(submission, ROW_MISSING, missing));
    char *script = text_format(failure, "%s/%s.sh", submission->folder, JOB_NAMES[kind]);
    add_word(&command, "sbatch", "", failure);
    add_users_options(&command, submission, kind, failure);
    add_own_options(&command, submission, kind, rows, failure);
    add_word(&command, "", script, failure);
    if (!failed(failure) && submission->is_dry_run) {
        print_job(submission, kind, &command, listing, failure);
    } else if (!failed(failure)) {
        start_job(submission, kind, &command, rows, listing, failure);
    }
    for (int i = 0; i < command.count; i++) {
        free(command.words[i]);
    }
    free(command.words);
    free(script);
}

static void submit_jobs(Submission *submission, FILE *listing, Failure *failure) {
    const int missing = find_rows(submission, ROW_MISSING, NULL);
    const int stored = find_rows(submission, ROW_STORED, NULL);
    fprintf(listing, "%s%d rows: %d stored, %d finished but not merged, %d in the queue, %d to submit\n",
            submission->is_dry_run ? "# " : "", submission->row_count, stored,
            find_rows(submission, ROW_FINISHED, NULL), find_rows(submission, ROW_QUEUED, NULL), missing);
    const ReferenceKind *kind = submission->plan->study->reference.kind;
    if (missing > 0 && kind != NULL && strcmp(reference_name(kind), "exact") != 0 &&
        !submission->is_reference_finished && submission->queued[JOB_REFERENCE][0] == '\0') {
        submit_job(submission, JOB_REFERENCE, listing, failure);
    }
    if (missing > 0) {
        submit_job(submission, JOB_ROWS, listing, failure);
    }
    if (missing > 0 || (stored < submission->row_count && submission->queued[JOB_MERGE][0] == '\0')) {
        submit_job(submission, JOB_MERGE, listing, failure);
    }
    if (!submission->is_dry_run && stored < submission->row_count && !failed(failure)) {
        fprintf(listing, "logs: %s\n", submission->folder);
    }
}

bool submit(const Options *options, const Plan *plan, const bool *is_stored, FILE *listing, Failure *failure) {
    for (int i = 0; i < options->sbatch.count; i++) {
        /* sbatch would take any other word for the script. */
        if (options->sbatch.items[i][0] != '-') {
            return FAIL(failure, FAILURE_INPUT,
                        "--sbatch takes one option with its value, such as --qos=long, not \"%s\"",
                        options->sbatch.items[i]);
        }
    }
    Submission submission = {.options = options,
                             .plan = plan,
                             .row_count = plan->study->row_count,
                             .is_dry_run = option_is_given(options, OPTION_DRY_RUN)};
    if (submission_survey(&submission, is_stored, failure)) {
        submit_jobs(&submission, listing, failure);
    }
    free(submission.checksums);
    return !failed(failure);
}
