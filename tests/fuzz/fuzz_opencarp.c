#include "tests/fuzz/mesh_outcome.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz_format(&FORMAT_OPENCARP, (const char *[]){"fuzz.pts", "fuzz.elem", "fuzz.lon", NULL}, data, size);
}
