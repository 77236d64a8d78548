/* Progress on stderr, as a bar on a terminal and as occasional lines elsewhere, and the request to stop. */
#pragma once

#include "solver/base/monitor.h"

/* Start it as {.label = ..., .is_quiet = ...}. Threads may share it. */
struct MonitorState {
    const char *label; /* such as the study's name */
    bool is_quiet;
    char task[96];
    double start, start_fraction; /* of this task */
    double last_heard, last_shown;
};

Monitor progress_monitor(MonitorState *state);

/* Prints "label: ..." on a line of its own, in place of the bar. */
void progress_say(const MonitorState *state, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Removes the bar. */
void progress_clear(const MonitorState *state);

/* From now on SIGINT, SIGTERM and SIGHUP make every monitor ask to stop, and a second one ends the process. */
void interrupts_catch(void);

/* Building a large mesh and its matrices takes long, reports to no monitor and has nothing to save, so a signal then
 * ends the process at once. The first report ends the set-up. */
void interrupts_in_setup(bool is_setting_up);

#define RESUME_ADVICE "Finished runs and checkpoints are kept: give the same command again to resume.\n"

/* Gives them their usual effect again. */
void interrupts_release(void);

/* The signal that was caught, or 0. */
int interrupt_signal(void);
