#include "solver/formats/mesh_file.h"

#include "solver/base/memory.h"
#include "solver/formats/gmsh/gmsh.h"
#include "solver/formats/opencarp.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* More than the largest mesh that the solver takes needs as text. */
static const double MAX_FILE_BYTES = 32e9;

enum { POINTS, ELEMENTS, DIRECTIONS, PART_COUNT };
static const char *const EXTENSIONS[2][PART_COUNT] = {{".pts", ".elem", ".lon"}, {".PTS", ".ELEM", ".LON"}};

/* Mapped, not read, so that a bad heading is refused at once however large the file is. */
static Scanner map_file(const char *path, Failure *failure) {
    Scanner scanner = {0};
    struct stat status;
    const int file = open(path, O_RDONLY | O_NONBLOCK);
    if (file < 0 || fstat(file, &status) != 0) {
        failure_record(failure, FAILURE_INPUT, "cannot read %s: %s", path, strerror(errno));
    } else if (!S_ISREG(status.st_mode)) {
        failure_record(failure, FAILURE_INPUT, "cannot read %s: it is not a regular file", path);
    } else if (status.st_size == 0) {
        failure_record(failure, FAILURE_INPUT, "%s: the file is empty", path);
    } else if ((double)status.st_size > MAX_FILE_BYTES) {
        failure_record(failure, FAILURE_INPUT, "%s: the file is beyond the limit of %g GB", path, MAX_FILE_BYTES / 1e9);
    } else {
        const char *bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
        if (bytes == MAP_FAILED) {
            failure_record(failure, FAILURE_MACHINE, "cannot read %s: %s", path, strerror(errno));
        } else {
            scanner = scanner_over(path, bytes, (size_t)status.st_size, failure);
        }
    }
    if (file >= 0) {
        close(file);
    }
    return scanner;
}

static void unmap_file(const Scanner *scanner) {
    if (scanner->start != NULL) {
        munmap((void *)scanner->start, (size_t)(scanner->end - scanner->start));
    }
}

/* Writes the name of one file of an openCARP mesh, and tells whether it exists. */
static bool find_part(char part_path[PATH_MAX], const char *path, int stem_length, int part) {
    snprintf(part_path, PATH_MAX, "%.*s%s", stem_length, path, EXTENSIONS[1][part]);
    if (access(part_path, F_OK) != 0) {
        snprintf(part_path, PATH_MAX, "%.*s%s", stem_length, path, EXTENSIONS[0][part]);
    }
    return access(part_path, F_OK) == 0;
}

/* Which file of an openCARP mesh a path names, or -1 when it is none. */
static int named_part(const char *path, int *stem_length) {
    const char *dot = strrchr(path, '.');
    for (int part = 0; dot != NULL && part < PART_COUNT; part++) {
        if (strcasecmp(dot, EXTENSIONS[0][part]) == 0) {
            *stem_length = (int)(dot - path);
            return part;
        }
    }
    char points_path[PATH_MAX];
    struct stat status;
    *stem_length = (int)strlen(path);
    const bool is_file = stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
    return !is_file && find_part(points_path, path, *stem_length, POINTS) ? POINTS : -1;
}

Mesh *mesh_file_read(const char *path, double scale, MeshNotices *notices, Failure *failure) {
    *notices = (MeshNotices){0};
    if (!(scale > 0 && isfinite(scale))) {
        failure_record(failure, FAILURE_INPUT, "%s: the scale must be above 0, not %g", path, scale);
        return NULL;
    }
    int stem_length = 0;
    const int named = named_part(path, &stem_length);
    if (named < 0) {
        Scanner scanner = map_file(path, failure);
        Mesh *mesh = failed(failure) ? NULL : gmsh_read(&scanner, scale, notices);
        unmap_file(&scanner);
        return mesh;
    }
    char paths[PART_COUNT][PATH_MAX];
    Scanner parts[PART_COUNT] = {{0}};
    for (int part = 0; part < PART_COUNT; part++) {
        if (find_part(paths[part], path, stem_length, part) || part != DIRECTIONS || named == DIRECTIONS) {
            parts[part] = map_file(paths[part], failure);
        }
    }
    Scanner *directions = parts[DIRECTIONS].start != NULL ? &parts[DIRECTIONS] : NULL;
    Mesh *mesh = failed(failure) ? NULL : opencarp_read(&parts[POINTS], &parts[ELEMENTS], directions, scale, notices);
    for (int part = 0; part < PART_COUNT; part++) {
        unmap_file(&parts[part]);
    }
    return mesh;
}
