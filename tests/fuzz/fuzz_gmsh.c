#include "solver/formats/gmsh/gmsh.h"
#include "tests/fuzz/mesh_outcome.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Failure failure = {0};
    MeshNotices notices = {0};
    Scanner scanner = scanner_over("fuzz.msh", (const char *)data, size, &failure);
    check_outcome(gmsh_read(&scanner, 1, &notices), &failure);
    return 0;
}
