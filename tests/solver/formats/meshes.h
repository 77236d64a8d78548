/* What the tests of the mesh readers share. */
#pragma once

#include "solver/base/memory.h"
#include "solver/formats/mesh_file.h"
#include "tests/support/support.h"

#include <math.h>

static inline Mesh *read_mesh(const char *name, MeshNotices *notices) {
    Failure failure = {0};
    Mesh *mesh = mesh_file_read(scratch_path(name).text, &(MeshChoices){.scale = 1}, notices, &failure);
    ASSERT_OK(failure);
    return mesh;
}

static inline void assert_refused(const char *name, const char *cause) {
    Failure failure = {0};
    MeshNotices notices;
    ck_assert_ptr_null(mesh_file_read(scratch_path(name).text, &(MeshChoices){.scale = 1}, &notices, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(failure.message, cause);
}

static inline bool has_notice(const MeshNotices *notices, const char *part) {
    for (int i = 0; i < notices->count; i++) {
        if (contains(notices->lines[i], part)) {
            return true;
        }
    }
    return false;
}

static inline double region_measure(const Mesh *mesh, int region) {
    double measure = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        measure += mesh->regions[cell] == region ? mesh_cell_measure(mesh, cell) : 0;
    }
    return measure;
}
