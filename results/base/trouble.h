/* Why something failed after the numerics. A function that can fail takes a Trouble last and returns false or NULL. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    TROUBLE_NONE,
    TROUBLE_INPUT,   /* the user's input is wrong */
    TROUBLE_MACHINE, /* memory, disk, permissions, or a lock that another process holds */
} TroubleKind;

typedef struct {
    TroubleKind kind;
    char message[1024];
} Trouble;

/* The first cause is kept. */
void trouble_record(Trouble *trouble, TroubleKind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* For `return TROUBLE(trouble, TROUBLE_INPUT, "...")`. */
#define TROUBLE(...) (trouble_record(__VA_ARGS__), false)

static inline bool troubled(const Trouble *trouble) {
    return trouble->kind != TROUBLE_NONE;
}

/* Zeroed memory for free(), or NULL. */
void *trouble_allocate(size_t count, size_t size, Trouble *trouble);

/* Lengthens an array of `count` items by a zeroed one. When memory is short, both stay as they were. */
void *trouble_append(void *array, int *count, size_t size, Trouble *trouble);

/* The new last item of the array, or NULL. */
#define APPEND(array, count, trouble)                                                                                  \
    ((array) = trouble_append(array, &(count), sizeof *(array), trouble),                                              \
     troubled(trouble) ? NULL : &(array)[(count)-1])

#define LENGTH_OF(array) ((int)(sizeof(array) / sizeof *(array)))
