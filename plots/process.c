#define _GNU_SOURCE /* NOLINT: glibc's switch for memfd_create and for spawning in another folder */
#include "plots/process.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* Gives 0 or an error number. */
static int spawn(const Process *process, int output, int errors, pid_t *child) {
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error != 0) {
        return error;
    }
    error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    error = error ? error : posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO);
    error = error ? error : posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (error == 0 && process->folder != NULL) {
        error = posix_spawn_file_actions_addchdir_np(&actions, process->folder);
    }
    char *const *arguments = (char *const *)process->arguments;
    error = error ? error : posix_spawnp(child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* Without the white space at its end. */
static char *captured_text(int file, Trouble *trouble) {
    const off_t size = lseek(file, 0, SEEK_END);
    char *text = trouble_allocate((size_t)size + 2, 1, trouble);
    ssize_t length = text != NULL ? pread(file, text, (size_t)size, 0) : 0;
    while (length > 0 && isspace((unsigned char)text[length - 1])) {
        text[--length] = '\0';
    }
    return text;
}

static bool await_success(const char *program, pid_t child, int errors, Trouble *trouble) {
    int status = 0;
    while (waitpid(child, &status, 0) < 0) {
        if (errno != EINTR) {
            return TROUBLE(trouble, TROUBLE_MACHINE, "cannot wait for %s: %s", program, strerror(errno));
        }
    }
    if (WIFSIGNALED(status)) {
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s was stopped: %s", program, strsignal(WTERMSIG(status)));
    }
    char *complaint = WEXITSTATUS(status) != 0 ? captured_text(errors, trouble) : NULL;
    if (complaint != NULL) {
        /* The cause stands last, after any warnings. */
        const size_t length = strlen(complaint);
        const size_t room = sizeof trouble->message / 2;
        trouble_record(trouble, TROUBLE_MACHINE, "%s failed with status %d:\n%s", program, WEXITSTATUS(status),
                       complaint + (length > room ? length - room : 0));
        free(complaint);
    }
    return !troubled(trouble);
}

char *process_output(const Process *process, Trouble *trouble) {
    const char *program = process->arguments[0];
    /* Files in memory, unlike pipes, never fill while we wait. */
    const int output = memfd_create("output", MFD_CLOEXEC);
    const int errors = memfd_create("errors", MFD_CLOEXEC);
    pid_t child = 0;
    const int error = output < 0 || errors < 0 ? errno : spawn(process, output, errors, &child);
    char *text = NULL;
    if (error == ENOENT) {
        trouble_record(trouble, TROUBLE_MACHINE, "%s was not found: %s", program, process->if_missing);
    } else if (error != 0) {
        trouble_record(trouble, TROUBLE_MACHINE, "cannot start %s: %s", program, strerror(error));
    } else if (await_success(program, child, errors, trouble)) {
        text = captured_text(output, trouble);
    }
    close(output);
    close(errors);
    return text;
}
