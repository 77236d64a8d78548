/* Sets of a formula's variables, by number. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The largest model has 201 fields, and a program may read several values of each. */
enum { MAX_VARIABLES = 1024, VARIABLE_WORDS = MAX_VARIABLES / 64 };

typedef struct {
    uint64_t words[VARIABLE_WORDS];
} VariableSet;

static inline VariableSet variable_range(int first, int count) {
    VariableSet set = {0};
    for (int variable = first; variable < first + count; variable++) {
        set.words[variable / 64] |= (uint64_t)1 << (variable % 64);
    }
    return set;
}

static inline VariableSet variable_union(VariableSet a, VariableSet b) {
    for (int i = 0; i < VARIABLE_WORDS; i++) {
        a.words[i] |= b.words[i];
    }
    return a;
}

static inline VariableSet variable_complement(VariableSet set) {
    for (int i = 0; i < VARIABLE_WORDS; i++) {
        set.words[i] = ~set.words[i];
    }
    return set;
}

static inline bool variables_meet(VariableSet a, VariableSet b) {
    uint64_t shared = 0;
    for (int i = 0; i < VARIABLE_WORDS; i++) {
        shared |= a.words[i] & b.words[i];
    }
    return shared != 0;
}
