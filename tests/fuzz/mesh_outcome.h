/* What must hold after reading any bytes as a mesh: a whole mesh that can be described, or a refusal with a cause. */
#pragma once

#include "solver/formats/format.h"
#include "solver/formats/mesh_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition) {
    if (!condition) {
        abort();
    }
}

static inline void check_outcome(Mesh *mesh, Failure *failure) {
    if (mesh == NULL) {
        require(failure->kind == FAILURE_INPUT && failure->message[0] != '\0');
        return;
    }
    require(!failed(failure));
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        require(geometry.measure > 0 && isfinite(point_dot(geometry.gradients[0], geometry.gradients[0])));
        const double square = mesh->fibres != NULL ? point_dot(mesh->fibres[cell], mesh->fibres[cell]) : 0;
        require(square == 0 || fabs(square - 1) < 1e-9);
        require(mesh->sheets == NULL ||
                (mesh->fibres != NULL && fabs(point_dot(mesh->fibres[cell], mesh->sheets[cell])) < 1e-9));
    }
    char text[4096];
    FILE *file = fmemopen(text, sizeof text, "w");
    require(file != NULL && mesh_describe(mesh, file, failure));
    fclose(file);
    mesh_release(mesh);
}

/* names: of the format's files, then NULL. The input holds them in turn, with '|' between; it may lack a third. */
static inline int fuzz_format(const Format *format, const char *const *names, const uint8_t *data, size_t size) {
    Failure failure = {0};
    MeshNotices notices = {0};
    Scanner parts[MAX_PARTS] = {{0}};
    char *copies[MAX_PARTS] = {NULL}; /* each on its own, so that the sanitizer sees a read past its end */
    int count = 0;
    for (size_t start = 0; names[count] != NULL && start < size && data[start] != '|'; count++) {
        const uint8_t *bar = names[count + 1] != NULL ? memchr(data + start, '|', size - start) : NULL;
        const size_t length = bar != NULL ? (size_t)(bar - data) - start : size - start;
        copies[count] = malloc(length);
        require(copies[count] != NULL);
        parts[count] = scanner_over(names[count], memcpy(copies[count], data + start, length), length, &failure);
        start += length + 1;
    }
    if (format->recognises != NULL ? count == 1 && format->recognises(parts[0]) : count > 1) {
        Dataset dataset = {1, NULL, &notices, .failure = &failure};
        format->read(parts, &dataset);
        check_outcome(dataset_complete(&dataset) ? mesh_of_dataset(&dataset, &(MeshChoices){.scale = 1}) : NULL,
                      &failure);
        dataset_clear(&dataset);
    }
    for (int part = 0; part < count; part++) {
        free(copies[part]);
    }
    return 0;
}
