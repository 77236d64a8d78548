#include "studies/cli/commands.h"
#include "studies/run/progress.h"

#include <gsl/gsl_errno.h>
#include <signal.h>

int main(int count, char **arguments) {
    gsl_set_error_handler_off();
    signal(SIGXFSZ, SIG_IGN); /* so that a file size limit is reported like a full disk */
    const Status status = command_line(count, arguments);
    if (interrupt_signal() != 0) {
        raise(interrupt_signal()); /* a shell script or make stops only when its child dies of the signal */
    }
    return (int)status;
}
