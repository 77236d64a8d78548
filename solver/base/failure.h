/* Why something failed. A function that can fail takes a Failure last and returns false or NULL. */
#pragma once

#include <stdbool.h>

typedef enum {
    FAILURE_NONE,
    FAILURE_INPUT,       /* the user's input is wrong */
    FAILURE_COMPUTE,     /* the numerics failed; a smaller step may help */
    FAILURE_MACHINE,     /* memory, disk or permissions */
    FAILURE_INTERRUPTED, /* a Monitor asked to stop */
} FailureKind;

typedef struct {
    FailureKind kind;
    char message[1024];
} Failure;

/* Records a failure unless one is recorded already: the first cause is the one that the user needs. */
void failure_record(Failure *failure, FailureKind kind, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Puts "place: " before the message. */
void failure_prefix(Failure *failure, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For `return FAIL(failure, FAILURE_INPUT, "...")`. */
#define FAIL(...) (failure_record(__VA_ARGS__), false)

static inline bool failed(const Failure *failure) {
    return failure->kind != FAILURE_NONE;
}
