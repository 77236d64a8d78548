#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"

/* Fibonacci hashing: the multiplier is 2^64 over the golden ratio. */
static int *find_slot(const NumberTable *table, int64_t number) {
    const uint64_t mask = (UINT64_C(1) << table->bits) - 1;
    uint64_t slot = ((uint64_t)number * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - table->bits);
    while (table->slots[slot] != 0 && table->numbers[table->slots[slot] - 1] != number) {
        slot = (slot + 1) & mask;
    }
    return &table->slots[slot];
}

bool numbers_add(NumberTable *table, int64_t number, Failure *failure) {
    if (!RESERVE(table->numbers, table->capacity, table->count + 1L, failure)) {
        return false;
    }
    table->numbers[table->count++] = number;
    return true;
}

/* The slots are filled only now, since few files ask for an element by its number. */
int numbers_find(NumberTable *table, int64_t number, Failure *failure) {
    if (table->slots == NULL || 2L * table->count >= 1L << table->bits) {
        for (table->bits = 8; 2L * table->count >= 1L << table->bits;) {
            table->bits++;
        }
        free(table->slots);
        table->slots = ALLOCATE(int, 1L << table->bits, failure);
        table->hashed = 0;
    }
    if (table->slots == NULL) {
        return -1;
    }
    for (; table->hashed < table->count; table->hashed++) {
        int *slot = find_slot(table, table->numbers[table->hashed]);
        *slot = *slot != 0 ? *slot : table->hashed + 1;
    }
    return *find_slot(table, number) - 1;
}
