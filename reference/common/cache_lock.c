#include "reference/common/cache_lock.h"

#include "solver/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

CachePath cache_file(const ReferenceSetup *setup, const char *kind, uint64_t key, const char *suffix) {
    CachePath path;
    snprintf(path.text, sizeof path.text, "%.*s/%.8s-%016llx.%.32s", PATH_MAX, setup->cache_folder, kind,
             (unsigned long long)key, suffix);
    return path;
}

/* The lock ends with the process, however that ends. Polling lets the user interrupt the wait. */
int cache_lock(const char *path, const Monitor *monitor, const char *kind, Failure *failure) {
    const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0) {
        failure_record(failure, FAILURE_MACHINE, "cannot write %s: %s", path, strerror(errno));
        return -1;
    }
    char task[80];
    snprintf(task, sizeof task, "waiting for another process to finish the %s reference", kind);
    while (!failed(failure) && !lock_try(file, path, failure)) {
        monitor_report(monitor, task, 0, failure);
    }
    if (failed(failure)) {
        close(file);
        return -1;
    }
    return file;
}
