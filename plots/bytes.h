/* A whole file in memory. */
#pragma once

#include "results/base/trouble.h"

typedef struct {
    char *data; /* [size], then a zero; for free(); NULL after trouble */
    size_t size;
} Bytes;

Bytes bytes_read(const char *folder, const char *name, Trouble *trouble);
