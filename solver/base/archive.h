/* Checkpoints. One `persist` function per object both saves and restores it, so the two cannot disagree.
 * A file appears whole or not at all, and is read back only when its key and checksum match. */
#pragma once

#include "solver/base/failure.h"

#include <stddef.h>
#include <stdint.h>

typedef struct Archive Archive;

/* `key` stands for everything that determines the content, the program's build included. */
Archive *archive_create(const char *path, uint64_t key, Failure *failure);

/* NULL without a failure when the file is missing, damaged or has another key. */
Archive *archive_open(const char *path, uint64_t key, Failure *failure);

bool archive_is_restoring(const Archive *archive);

/* Writes or reads `size` bytes. Errors surface in archive_close. */
void archive_bytes(Archive *archive, void *bytes, size_t size);
#define ARCHIVE_VALUE(archive, value) archive_bytes(archive, &(value), sizeof(value))
#define ARCHIVE_ARRAY(archive, array, count) archive_bytes(archive, array, (size_t)(count) * sizeof *(array))

/* Frees the archive. A new file takes its place only when no failure is recorded. Accepts NULL. */
bool archive_close(Archive *archive, Failure *failure);
