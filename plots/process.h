/* Runs another program with its arguments as they are: no shell reads them. */
#pragma once

#include "solver/base/memory.h"

typedef struct {
    const char *const *arguments; /* the program, which is looked for on PATH, then its arguments, then NULL */
    const char *folder;           /* where it runs; NULL for here */
    const char *hidden;           /* it is not given the environment variables that begin so; may be NULL */
    const char *if_missing;       /* what to tell a user who lacks the program */
} Process;

/* What the program printed, to be freed. An exit status other than 0 is a failure that quotes its error output. */
char *process_output(const Process *process, Failure *failure);
