#include "results/base/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool copy_path(char copy[PATH_MAX], const char *path, Trouble *trouble) {
    if (path[0] == '\0') {
        return TROUBLE(trouble, TROUBLE_INPUT, "a path is empty");
    }
    return snprintf(copy, PATH_MAX, "%s", path) < PATH_MAX ||
           TROUBLE(trouble, TROUBLE_INPUT, "%.200s...: the path is too long", path);
}

bool path_join(char path[PATH_MAX], const char *folder, const char *name, Trouble *trouble) {
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX ||
           TROUBLE(trouble, TROUBLE_INPUT, "%.200s...: the path is too long", folder);
}

static bool make_folder(const char *path, Trouble *trouble) {
    if (mkdir(path, 0777) == 0) {
        return true;
    }
    const int cause = errno;
    struct stat status;
    if (stat(path, &status) != 0) {
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s: cannot make the folder: %s", path, strerror(cause));
    }
    return S_ISDIR(status.st_mode) || TROUBLE(trouble, TROUBLE_INPUT, "%s: this is a file, not a folder", path);
}

static bool make_parents(char *path, Trouble *trouble) {
    bool made = true;
    for (char *slash = strchr(path + 1, '/'); made && slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        made = make_folder(path, trouble);
        *slash = '/';
    }
    return made;
}

bool folder_create(const char *path, Trouble *trouble) {
    char copy[PATH_MAX];
    return copy_path(copy, path, trouble) && make_parents(copy, trouble) && make_folder(copy, trouble);
}

static bool cannot_write(const WholeFile *file, Trouble *trouble) {
    return TROUBLE(trouble, errno == EISDIR ? TROUBLE_INPUT : TROUBLE_MACHINE, "%s: cannot write it: %s", file->path,
                   strerror(errno));
}

static bool is_standard_output(const struct stat *status) {
    struct stat output;
    return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == status->st_dev && output.st_ino == status->st_ino;
}

bool whole_file_open(WholeFile *file, const char *path, Trouble *trouble) {
    *file = (WholeFile){0};
    if (!copy_path(file->path, path, trouble) || !make_parents(file->path, trouble)) {
        return false;
    }
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (exists && (!S_ISREG(status.st_mode) || is_standard_output(&status))) {
        fflush(stdout);
        file->stream = fopen(path, "a");
        return file->stream != NULL || cannot_write(file, trouble);
    }
    /* A symbolic link stays, and its target is replaced. */
    char target[PATH_MAX];
    if (exists && realpath(path, target) != NULL) {
        memcpy(file->path, target, strlen(target) + 1);
    }
    snprintf(file->temporary, sizeof file->temporary, "%s.%ld.part", file->path, (long)getpid());
    file->stream = fopen(file->temporary, "w");
    if (file->stream != NULL && exists) {
        fchmod(fileno(file->stream), status.st_mode & 0777);
    }
    return file->stream != NULL || cannot_write(file, trouble);
}

bool whole_file_close(WholeFile *file, Trouble *trouble) {
    if (file->stream == NULL) {
        return false;
    }
    const bool is_direct = file->temporary[0] == '\0';
    if (fflush(file->stream) != 0 || ferror(file->stream) || (!is_direct && fsync(fileno(file->stream)) != 0)) {
        cannot_write(file, trouble);
    }
    if (fclose(file->stream) != 0) {
        cannot_write(file, trouble);
    }
    file->stream = NULL;
    if (!is_direct && !troubled(trouble) && rename(file->temporary, file->path) != 0) {
        cannot_write(file, trouble);
    }
    if (!is_direct && troubled(trouble)) {
        unlink(file->temporary);
    }
    return !troubled(trouble);
}
