#include "studies/run/lock.h"

#include "results/base/file.h"
#include "studies/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

Lock lock_take(const char *folder, const char *name, const MonitorState *progress, Failure *failure) {
    static const struct timespec pause = {.tv_nsec = 50000000};
    char path[PATH_MAX];
    Trouble trouble = {0};
    path_join(path, folder, name, &trouble);
    const Lock lock = {relay(&trouble, failure) ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1};
    for (bool has_said = false; lock.descriptor >= 0 && !failed(failure); has_said = true) {
        if (flock(lock.descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
            break;
        }
        if (!has_said) {
            progress_say(progress, "waiting for another monoverify process that works in %s", folder);
        }
        nanosleep(&pause, NULL);
        if (interrupt_signal() != 0) {
            failure_record(failure, FAILURE_INTERRUPTED, "interrupted");
        }
    }
    return lock;
}

void lock_release(Lock lock) {
    if (lock.descriptor >= 0) {
        close(lock.descriptor);
    }
}
