#include "solver/formats/numbers.h"

#include <stdint.h>

static inline uint64_t load(const char *bytes, int size, bool is_big_endian) {
    uint64_t bits = 0;
    for (int i = 0; i < size; i++) {
        bits |= (uint64_t)(unsigned char)bytes[i] << 8 * (is_big_endian ? size - 1 - i : i);
    }
    return bits;
}

static inline double value_of(uint64_t bits, StoredType type) {
    if (type.kind == STORED_UNSIGNED) {
        return (double)bits;
    }
    if (type.kind == STORED_SIGNED) {
        const uint64_t sign = UINT64_C(1) << (8 * type.bytes - 1);
        return (double)(int64_t)((bits ^ sign) - sign);
    }
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)bits};
    const union {
        uint64_t bits;
        double value;
    } wide = {bits};
    return type.bytes == 4 ? narrow.value : wide.value;
}

void numbers_decode(StoredType type, bool swaps_bytes, const char *bytes, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        values[i] = value_of(load(bytes + i * (size_t)type.bytes, type.bytes, swaps_bytes != HOST_IS_BIG_ENDIAN), type);
    }
}
