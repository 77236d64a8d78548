/* The shell scripts that Slurm runs. */
#pragma once

#include "studies/slurm/batch.h"

void job_script_write(const Batch *batch, JobKind kind, FILE *stream);

/* Writes text so that a shell reads it as one word. */
void shell_word_write(FILE *stream, const char *text);
