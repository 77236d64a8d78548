/* A submission's places, and how far its rows have come. */
#pragma once

#include "studies/slurm/submit.h"

#include <limits.h>

typedef enum { JOB_REFERENCE, JOB_ROWS, JOB_MERGE, JOB_KINDS } JobKind;

extern const char *const JOB_NAMES[JOB_KINDS];

typedef enum { ROW_MISSING, ROW_QUEUED, ROW_FINISHED, ROW_STORED } RowState;

enum { MAX_JOB_NAME = 96, MAX_JOB_LIST = 4096 };

typedef struct {
    const Submission *submission;
    char program[PATH_MAX];
    char here[PATH_MAX];   /* the working folder, which the submission's paths are relative to */
    char folder[PATH_MAX]; /* OUT/STUDY/slurm/KEY, absolute: scripts, logs, and a folder for each task */
    char job_names[JOB_KINDS][MAX_JOB_NAME]; /* they find this sweep's jobs in the queue */
    char *checksums;                         /* owned: what cksum says of the program and the study file */

    RowState *rows; /* [row_count], owned */
    bool is_reference_finished;
    char queued[JOB_KINDS][MAX_JOB_LIST]; /* the ids of waiting and running jobs, each after a colon */
} Batch;

/* Looks at the queue, except in a dry run, and at the tasks' folders. Free the batch also after a failure. */
bool batch_survey(const Submission *submission, Batch *batch, Failure *failure);
void batch_free(Batch *batch);

int batch_count(const Batch *batch, RowState state);

/* Adds a job, unless the list has it. */
bool batch_add_job(Batch *batch, JobKind kind, const char *id, Failure *failure);

void job_script_write(const Batch *batch, JobKind kind, FILE *stream);

#define NO_SLURM "submit needs Slurm's commands: use a cluster's login node, or --dry-run to see the scripts"
