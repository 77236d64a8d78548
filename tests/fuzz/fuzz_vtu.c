#include "tests/fuzz/mesh_outcome.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz_format(&FORMAT_VTK_XML, (const char *[]){"fuzz.vtu", NULL}, data, size);
}
