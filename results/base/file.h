/* Files that appear whole or not at all. */
#pragma once

#include "results/base/trouble.h"

#include <limits.h>
#include <stdio.h>

typedef struct {
    FILE *stream; /* write here; errors surface in whole_file_close */
    char path[PATH_MAX];
    char temporary[PATH_MAX + 32];
} WholeFile;

/* Makes the folders above `path` if need be. A device or a pipe, such as /dev/stdout, is written directly. */
bool whole_file_open(WholeFile *file, const char *path, Trouble *trouble);

/* The file takes its place only when no trouble is recorded. Safe after a failed open. */
bool whole_file_close(WholeFile *file, Trouble *trouble);

/* Like mkdir -p. */
bool folder_create(const char *path, Trouble *trouble);

/* Writes "folder/name". */
bool path_join(char path[PATH_MAX], const char *folder, const char *name, Trouble *trouble);
