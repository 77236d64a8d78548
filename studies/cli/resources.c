#include "studies/cli/commands.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <time.h>
#include <unistd.h>

/* Each thread's stack and heap count against the limit, used or not. */
static const double BYTES_PER_THREAD = 64e6;

void resources_set_threads(int threads) {
    if (threads > 0) {
        omp_set_num_threads(threads);
    }
    omp_set_max_active_levels(1); /* rows that run side by side have one thread each */
}

/* One of the numbers on a file's first line, counted from 0; infinite when it is not there. */
static double number_in_file(const char *path, int index) {
    char line[256] = "";
    FILE *file = fopen(path, "r");
    if (file == NULL) {
        return INFINITY;
    }
    char *cursor = fgets(line, sizeof line, file);
    fclose(file);
    double number = INFINITY;
    for (int i = 0; i <= index && cursor != NULL; i++) {
        const char *start = cursor;
        number = strtod(start, &cursor);
        number = cursor != start ? number : INFINITY;
    }
    return number;
}

/* The least of a few looks, so that a passing task does not count. It includes this process. */
static double count_running_tasks(void) {
    double least = INFINITY;
    for (int look = 0; look < 3 && least > 1; look++) {
        nanosleep(&(struct timespec){.tv_nsec = look > 0 ? 2000000 : 0}, NULL);
        least = fmin(least, number_in_file("/proc/loadavg", 3));
    }
    return least;
}

void resources_share_cores(char *const *arguments) {
    const int threads = omp_get_max_threads();
    if (threads == 1 || getenv("OMP_WAIT_POLICY") != NULL || getenv("GOMP_SPINCOUNT") != NULL ||
        count_running_tasks() - 1 + threads <= omp_get_num_procs()) {
        return;
    }
    char program[PATH_MAX] = "";
    if (readlink("/proc/self/exe", program, sizeof program - 1) > 0 && setenv("OMP_WAIT_POLICY", "passive", 1) == 0) {
        execv(program, arguments);
    }
}

void resources_limit_memory(void) {
    struct sysinfo machine;
    struct rlimit limit;
    if (sysinfo(&machine) != 0 || getrlimit(RLIMIT_DATA, &limit) != 0) {
        return;
    }
    const double memory =
        fmin((double)machine.totalram * machine.mem_unit, number_in_file("/sys/fs/cgroup/memory.max", 0));
    const double mapped = number_in_file("/proc/self/statm", 5) * (double)sysconf(_SC_PAGESIZE);
    const double bytes =
        memory + (double)machine.totalswap * machine.mem_unit + mapped + BYTES_PER_THREAD * omp_get_max_threads();
    if (bytes < (double)limit.rlim_cur) {
        limit.rlim_cur = (rlim_t)bytes;
        setrlimit(RLIMIT_DATA, &limit);
    }
}
