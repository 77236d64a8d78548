#include "studies/cli/commands.h"
#include "studies/run/progress.h"

#include <gsl/gsl_errno.h>
#include <signal.h>
#include <unistd.h>

/* OpenMP calls exit(1) when it cannot start a thread, and that status must only ever mean a failed check. */
static void mend_status(int status, void *is_finished) {
    if (status != STATUS_SUCCESS && !*(const bool *)is_finished) {
        fputs("monoverify: out of memory or threads; try fewer --threads\n", stderr);
        _exit(STATUS_BROKE_DOWN);
    }
}

int main(int count, char **arguments) {
    bool is_finished = false;
    on_exit(mend_status, &is_finished);
    gsl_set_error_handler_off();
    signal(SIGXFSZ, SIG_IGN); /* so that a file size limit is reported like a full disk */
    const Status status = command_line(count, arguments);
    if (interrupt_signal() != 0) {
        raise(interrupt_signal()); /* a shell script or make stops only when its child dies of the signal */
    }
    is_finished = true;
    exit((int)status);
}
