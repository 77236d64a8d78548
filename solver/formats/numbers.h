/* Numbers as binary files store them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum { STORED_SIGNED, STORED_UNSIGNED, STORED_REAL } StoredKind;

typedef struct {
    StoredKind kind;
    int bytes; /* 1, 2, 4 or 8; of a real, 4 or 8 */
} StoredType;

static const bool HOST_IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/* `bytes` need no alignment. Integers are exact up to 2^53. */
void numbers_decode(StoredType type, bool swaps_bytes, const char *bytes, size_t count, double *values);
