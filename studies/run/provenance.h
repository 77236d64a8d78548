/* Which program, compiler and machine computed a result. */
#pragma once

#include "solver/base/failure.h"

#include <stdint.h>

typedef struct {
    uint64_t build;      /* the checksum of the program's file, and of a cap on its instruction set */
    char build_text[17]; /* the same in hexadecimal */
    const char *compiler;
    char machine[512];
} Provenance;

bool provenance_read(Provenance *provenance, Failure *failure);
