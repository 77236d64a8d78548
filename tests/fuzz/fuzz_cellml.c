/* A CellML file, as far as its description. It may import itself, as self.cellml, and the seed leak.cellml. */
#include "solver/base/file.h"
#include "solver/problem/describe.h"

#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static char folder[] = "/tmp/fuzz-cellml-XXXXXX", input[PATH_MAX], imported[PATH_MAX];

static void remove_folder(void) {
    unlink(input);
    unlink(imported);
    rmdir(folder);
}

static void make_folder(void) {
    Failure failure = {0};
    char seed[PATH_MAX];
    if (mkdtemp(folder) == NULL || !path_join(input, folder, "self.cellml", &failure) ||
        !path_join(imported, folder, "leak.cellml", &failure) ||
        realpath("tests/fuzz/seeds/cellml/leak.cellml", seed) == NULL || symlink(seed, imported) != 0) {
        abort();
    }
    atexit(remove_folder);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (input[0] == '\0') {
        make_folder();
    }
    FILE *file = fopen(input, "wb");
    if (file == NULL || fwrite(bytes, 1, size, file) != size || fclose(file) != 0) {
        abort();
    }
    const Setting setting = {"cellml", {input, "fuzz"}};
    const ProblemSpec spec = {.model = {.count = 1, .settings = &setting}};
    static ModelDescription description;
    description.constants = NULL;
    Failure failure = {0};
    if (!model_describe(&spec, &description, &failure) && (failure.kind != FAILURE_INPUT || *failure.message == '\0')) {
        abort();
    }
    free(description.constants);
    return 0;
}
