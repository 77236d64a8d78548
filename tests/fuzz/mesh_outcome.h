/* What must hold after reading any bytes as a mesh: a whole mesh that can be described, or a refusal with a cause. */
#pragma once

#include "solver/formats/mesh_file.h"

#include <math.h>
#include <stdlib.h>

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
        require(mesh->fibres == NULL || fabs(point_dot(mesh->fibres[cell], mesh->fibres[cell]) - 1) < 1e-9);
        require(mesh->sheets == NULL ||
                (mesh->fibres != NULL && fabs(point_dot(mesh->fibres[cell], mesh->sheets[cell])) < 1e-9));
    }
    char text[4096];
    FILE *file = fmemopen(text, sizeof text, "w");
    require(file != NULL && mesh_describe(mesh, file, failure));
    fclose(file);
    mesh_release(mesh);
}
