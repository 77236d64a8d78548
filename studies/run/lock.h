/* Keeps two processes from working in one folder at once. A lock ends with its process, however that ends. */
#pragma once

#include "studies/run/progress.h"

typedef struct {
    int descriptor; /* -1 when nothing is held */
} Lock;

/* Locks the file `name` in a folder that exists. While another process holds it, says so and waits. Where the file
 * system has no locks, or the folder is read-only, it holds nothing and succeeds. */
Lock lock_take(const char *folder, const char *name, const MonitorState *progress, Failure *failure);
void lock_release(Lock lock);
