#include "tests/fuzz/mesh_outcome.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    return fuzz_format(&FORMAT_GMSH, (const char *[]){"fuzz.msh", NULL}, data, size);
}
