/* The names of cached files, and the lock that keeps two processes from writing the same. */
#pragma once

#include "reference/reference.h"

#include <limits.h>
#include <stdio.h>

typedef struct {
    char text[PATH_MAX + 64];
} CachePath;

CachePath cache_file(const ReferenceSetup *setup, const char *kind, uint64_t key, const char *suffix);

/* Waits for the lock, and gives a descriptor that holds it until it is closed; −1 on a failure. */
int cache_lock(const char *path, const Monitor *monitor, const char *kind, Failure *failure);
