/* How long work reports its progress and learns that it should stop. */
#pragma once

#include "solver/base/failure.h"

#include <stddef.h>
#include <time.h>

typedef struct MonitorState MonitorState; /* defined by whoever shows the progress */

typedef struct {
    bool (*report)(MonitorState *state, const char *task, double fraction); /* false: stop */
    MonitorState *state;
    void (*say)(const MonitorState *state, const char *format, ...) __attribute__((format(printf, 2, 3))); /* or NULL */
} Monitor;

/* Cheap enough for every step. The monitor may be NULL. */
static inline bool monitor_report(const Monitor *monitor, const char *task, double fraction, Failure *failure) {
    return monitor == NULL || monitor->report(monitor->state, task, fraction) ||
           FAIL(failure, FAILURE_INTERRUPTED, "interrupted");
}

/* A line for the user, as by printf. */
#define MONITOR_SAY(monitor, ...)                                                                                      \
    ((monitor) != NULL && (monitor)->say != NULL ? (monitor)->say((monitor)->state, __VA_ARGS__) : (void)0)

static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
