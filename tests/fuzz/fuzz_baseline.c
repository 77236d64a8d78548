/* Reads any bytes as a baseline file. */
#include "results/gate/baseline.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char path[] = "/tmp/monoverify-fuzz-XXXXXX";
    const int file = mkstemp(path);
    if (file < 0 || write(file, bytes, size) != (ssize_t)size || close(file) != 0) {
        abort();
    }
    Failure failure = {0};
    Baseline baseline;
    const bool is_read = baseline_read(path, "s", &baseline, &failure);
    unlink(path);
    const bool is_whole = baseline.rows.cell_count == baseline.rows.count * baseline.names.count;
    if (is_read ? failed(&failure) || !is_whole : failure.kind == FAILURE_MACHINE) {
        abort();
    }
    baseline_free(&baseline);
    return 0;
}
