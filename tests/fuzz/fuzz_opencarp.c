/* An input is the .pts file, then '|' and the .elem file, then perhaps '|' and the .lon file. */
#include "solver/formats/opencarp.h"
#include "tests/fuzz/mesh_outcome.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Failure failure = {0};
    MeshNotices notices = {0};
    Scanner parts[3];
    char *copies[3] = {NULL}; /* each on its own, so that the sanitizer sees a read past its end */
    int count = 0;
    for (size_t start = 0; count < 3 && start <= size; count++) {
        const uint8_t *bar = memchr(data + start, '|', size - start);
        const size_t length = bar != NULL ? (size_t)(bar - data) - start : size - start;
        copies[count] = malloc(length > 0 ? length : 1);
        require(copies[count] != NULL);
        parts[count] = scanner_over("fuzz", memcpy(copies[count], data + start, length), length, &failure);
        start += length + 1;
    }
    if (count > 1) {
        check_outcome(opencarp_read(&parts[0], &parts[1], count > 2 ? &parts[2] : NULL, 1, &notices), &failure);
    }
    for (int part = 0; part < count; part++) {
        free(copies[part]);
    }
    return 0;
}
