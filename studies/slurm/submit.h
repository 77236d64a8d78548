/* `submit`: a sweep on Slurm, as a job for the reference, an array of rows that waits for it, and a final merge.
 * Each row writes a folder of its own, because SQLite's locks are not safe on network file systems. */
#pragma once

#include "studies/cli/options.h"
#include "studies/run/plan.h"

typedef enum { JOB_REFERENCE, JOB_ROWS, JOB_MERGE, JOB_KINDS } JobKind;
extern const char *const JOB_NAMES[JOB_KINDS];

typedef enum { ROW_MISSING, ROW_QUEUED, ROW_FINISHED, ROW_STORED } RowState;

enum { MAX_JOB_NAME = 96, MAX_JOB_LIST = 4096 };

typedef struct {
    const Options *options;
    const Plan *plan;
    int row_count;
    bool is_dry_run; /* print the commands and scripts; write nothing and ask Slurm nothing */
    char program[PATH_MAX];
    char here[PATH_MAX];   /* the working folder, which the options' paths are relative to */
    char folder[PATH_MAX]; /* OUT/STUDY/slurm/KEY, absolute: scripts, logs, and a folder for each task */
    char job_names[JOB_KINDS][MAX_JOB_NAME]; /* they find this sweep's jobs in the queue */
    char *checksums;                         /* owned: what cksum says of the program and the study file */
    RowState rows[MAX_ROWS];
    bool is_reference_finished;
    char queued[JOB_KINDS][MAX_JOB_LIST]; /* the ids of waiting and running jobs, each after a colon */
} Submission;

/* Submits the rows that are not stored, finished or in the queue, and lists the jobs. is_stored is [row_count]. */
bool submit(const Options *options, const Plan *plan, const bool *is_stored, FILE *listing, Failure *failure);

/* Fills in what follows is_dry_run, from the queue and the tasks' folders. */
bool submission_survey(Submission *submission, const bool *is_stored, Failure *failure);

/* Adds a job, unless the list has it. */
bool submission_add_job(Submission *submission, JobKind kind, const char *id, Failure *failure);

void job_script_write(const Submission *submission, JobKind kind, FILE *stream);

#define NO_SLURM "submit needs Slurm's commands: use a cluster's login node, or --dry-run to see the scripts"
