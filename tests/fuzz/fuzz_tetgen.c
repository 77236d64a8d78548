#include "tests/fuzz/mesh_outcome.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz_format(&FORMAT_TETGEN,
                       (const char *[]){"fuzz.node", "fuzz.ele", size % 2 == 0 ? "fuzz.axi" : "fuzz.ortho", NULL}, data,
                       size);
}
