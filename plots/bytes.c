#include "plots/bytes.h"

#include "results/base/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

Bytes bytes_read(const char *folder, const char *name, Trouble *trouble) {
    char path[PATH_MAX];
    if (troubled(trouble) || !path_join(path, folder, name, trouble)) {
        return (Bytes){0};
    }
    FILE *stream = fopen(path, "rb");
    struct stat status;
    Bytes bytes = {0};
    if (stream != NULL && fstat(fileno(stream), &status) == 0) {
        bytes.data = trouble_allocate((size_t)status.st_size + 1, 1, trouble);
        bytes.size = bytes.data != NULL ? fread(bytes.data, 1, (size_t)status.st_size, stream) : 0;
    }
    if (bytes.data == NULL || ferror(stream)) {
        trouble_record(trouble, TROUBLE_MACHINE, "cannot read %s: %s", path, strerror(errno));
        free(bytes.data);
        bytes = (Bytes){0};
    }
    if (stream != NULL) {
        fclose(stream);
    }
    return bytes;
}
