/* Layout: the content, then its XXH3 checksum seeded with the key. */
#include "solver/base/archive.h"

#include "solver/base/memory.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>
#include <xxhash.h>

struct Archive {
    FILE *file;
    XXH3_state_t *hash;
    char *path;
    char *partial_path; /* NULL when restoring */
    int error;          /* the first errno */
};

static void archive_free(Archive *archive) {
    if (archive->file != NULL) {
        fclose(archive->file);
    }
    XXH3_freeState(archive->hash);
    free(archive->path);
    free(archive->partial_path);
    free(archive);
}

static Archive *archive_allocate(const char *path, uint64_t key, Failure *failure) {
    Archive *archive = ALLOCATE(Archive, 1, failure);
    if (archive == NULL) {
        return NULL;
    }
    archive->path = text_copy(path, failure);
    archive->hash = XXH3_createState();
    if (archive->path == NULL || archive->hash == NULL) {
        failure_record(failure, FAILURE_MACHINE, "out of memory");
        archive_free(archive);
        return NULL;
    }
    XXH3_64bits_reset_withSeed(archive->hash, key);
    return archive;
}

Archive *archive_create(const char *path, uint64_t key, Failure *failure) {
    Archive *archive = archive_allocate(path, key, failure);
    if (archive == NULL) {
        return NULL;
    }
    const size_t size = strlen(path) + sizeof ".partial";
    archive->partial_path = ALLOCATE(char, size, failure);
    if (archive->partial_path != NULL) {
        snprintf(archive->partial_path, size, "%s.partial", path);
        archive->file = fopen(archive->partial_path, "wb");
    }
    if (archive->file == NULL) {
        failure_record(failure, FAILURE_MACHINE, "cannot write %s: %s", path, strerror(errno));
        archive_free(archive);
        return NULL;
    }
    return archive;
}

static bool checksum_matches(Archive *archive) {
    uint64_t stored = 0;
    if (fseek(archive->file, -(long)sizeof stored, SEEK_END) != 0) {
        return false;
    }
    size_t left = (size_t)ftell(archive->file);
    if (fread(&stored, sizeof stored, 1, archive->file) != 1 || fseek(archive->file, 0, SEEK_SET) != 0) {
        return false;
    }
    while (left > 0) {
        char buffer[65536];
        const size_t size = left < sizeof buffer ? left : sizeof buffer;
        if (fread(buffer, 1, size, archive->file) != size) {
            return false;
        }
        XXH3_64bits_update(archive->hash, buffer, size);
        left -= size;
    }
    return XXH3_64bits_digest(archive->hash) == stored && fseek(archive->file, 0, SEEK_SET) == 0;
}

Archive *archive_open(const char *path, uint64_t key, Failure *failure) {
    Archive *archive = archive_allocate(path, key, failure);
    if (archive == NULL) {
        return NULL;
    }
    archive->file = fopen(path, "rb");
    if (archive->file == NULL || !checksum_matches(archive)) {
        archive_free(archive);
        return NULL;
    }
    return archive;
}

bool archive_is_restoring(const Archive *archive) {
    return archive->partial_path == NULL;
}

static void note_error(Archive *archive, bool succeeded) {
    if (!succeeded && archive->error == 0) {
        archive->error = errno != 0 ? errno : EIO;
    }
}

void archive_bytes(Archive *archive, void *bytes, size_t size) {
    if (size == 0) {
        return;
    }
    if (archive_is_restoring(archive)) {
        note_error(archive, fread(bytes, 1, size, archive->file) == size);
    } else {
        XXH3_64bits_update(archive->hash, bytes, size);
        note_error(archive, fwrite(bytes, 1, size, archive->file) == size);
    }
}

bool archive_close(Archive *archive, Failure *failure) {
    if (archive == NULL) {
        return !failed(failure);
    }
    const bool saving = !archive_is_restoring(archive);
    if (saving) {
        uint64_t checksum = XXH3_64bits_digest(archive->hash);
        ARCHIVE_VALUE(archive, checksum);
        note_error(archive, fflush(archive->file) == 0 && fsync(fileno(archive->file)) == 0);
        if (archive->error == 0 && !failed(failure)) {
            note_error(archive, rename(archive->partial_path, archive->path) == 0);
        }
        unlink(archive->partial_path);
    }
    if (archive->error != 0) {
        failure_record(failure, FAILURE_MACHINE, "cannot %s %s: %s", saving ? "write" : "read", archive->path,
                       strerror(archive->error));
    }
    archive_free(archive);
    return !failed(failure);
}
