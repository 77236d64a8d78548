/* `submit`: a sweep on Slurm, as a job for the reference, an array of rows that waits for it, and a final merge.
 * Each row writes a folder of its own, because SQLite's locks are not safe on network file systems. */
#pragma once

#include "solver/base/memory.h"

#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char *name; /* the study's */
    const char *path; /* of the study file */
    uint64_t key;     /* stands for the inputs and the build: rows finished under another key do not count */
    int row_count;
    const bool *is_stored; /* [row_count]: whether OUT/results.db has the row for this key */
    bool has_reference;    /* one that is computed and cached */
    const char *out;
    const char *cache;           /* NULL for the default */
    const char *const *settings; /* [setting_count] section.key=value */
    int setting_count;
    int threads;           /* for each job; 0 for what Slurm allots */
    int throttle;          /* the most rows that run at once; 0 for any number */
    const char *partition; /* these three are NULL for Slurm's default */
    const char *time;
    const char *memory;
    const char *const *options; /* [option_count] further arguments of sbatch */
    int option_count;
    bool is_dry_run; /* print the commands and scripts; write nothing and ask Slurm nothing */
} Submission;

/* Submits the rows that are not stored, finished or in the queue, and lists the jobs. */
bool submit(const Submission *submission, FILE *listing, Failure *failure);
