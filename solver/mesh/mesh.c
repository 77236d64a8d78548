#include "solver/mesh/mesh.h"

#include "solver/base/memory.h"

#include <xxhash.h>

Mesh *mesh_create(int dimension, long node_count, long cell_count, Failure *failure) {
    if (dimension < 1 || dimension > MAX_DIMENSION || node_count < 1 || cell_count < 1) {
        failure_record(failure, FAILURE_INPUT,
                       "a mesh needs a dimension of 1 to 3, nodes and cells: found %d, %ld, %ld", dimension, node_count,
                       cell_count);
        return NULL;
    }
    if (node_count > MAX_NODES || cell_count > MAX_CELLS) {
        failure_record(failure, FAILURE_INPUT, "a mesh of %ld nodes and %ld cells is beyond the limit of %d and %d",
                       node_count, cell_count, MAX_NODES, MAX_CELLS);
        return NULL;
    }
    Mesh *mesh = ALLOCATE(Mesh, 1, failure);
    if (mesh == NULL) {
        return NULL;
    }
    mesh->references = 1;
    mesh->dimension = dimension;
    mesh->space_dimension = MAX_DIMENSION;
    mesh->node_count = (int)node_count;
    mesh->cell_count = (int)cell_count;
    mesh->nodes = ALLOCATE(Point, node_count, failure);
    mesh->cells = ALLOCATE(int, (dimension + 1) * cell_count, failure);
    mesh->regions = ALLOCATE(int, cell_count, failure);
    if (mesh->nodes == NULL || mesh->cells == NULL || mesh->regions == NULL) {
        mesh_release(mesh);
        return NULL;
    }
    return mesh;
}

bool mesh_inherit(Mesh *mesh, const Mesh *source, Failure *failure) {
    mesh->fibres = source->fibres != NULL ? ALLOCATE(Point, mesh->cell_count, failure) : NULL;
    mesh->sheets = source->sheets != NULL ? ALLOCATE(Point, mesh->cell_count, failure) : NULL;
    mesh->names = source->name_count > 0 ? ALLOCATE(RegionName, source->name_count, failure) : NULL;
    if (mesh->names != NULL) {
        mesh->name_count = source->name_count;
        COPY(mesh->names, source->names, source->name_count);
    }
    return !failed(failure);
}

void mesh_inherit_cell(Mesh *mesh, int cell, const Mesh *source, int source_cell) {
    mesh->regions[cell] = source->regions[source_cell];
    if (source->fibres != NULL) {
        mesh->fibres[cell] = source->fibres[source_cell];
    }
    if (source->sheets != NULL) {
        mesh->sheets[cell] = source->sheets[source_cell];
    }
}

void mesh_count_axes(Mesh *mesh) {
    mesh->space_dimension = mesh->dimension;
    for (int node = 0; node < mesh->node_count && mesh->space_dimension < MAX_DIMENSION; node++) {
        for (int axis = mesh->space_dimension; axis < MAX_DIMENSION; axis++) {
            mesh->space_dimension = mesh->nodes[node].x[axis] != 0 ? axis + 1 : mesh->space_dimension;
        }
    }
}

static bool is_on_face(const Mesh *mesh, Side side, int node) {
    bool is_on = false;
    for (int corner = 0; corner <= mesh->dimension; corner++) {
        is_on |= corner != side.corner && mesh_cell(mesh, side.cell)[corner] == node;
    }
    return is_on;
}

Side mesh_next_side(const Mesh *mesh, Side side) {
    Side next = {mesh->neighbours[side.cell * (mesh->dimension + 1) + side.corner], 0};
    if (next.cell < 0) {
        return side;
    }
    while (is_on_face(mesh, side, mesh_cell(mesh, next.cell)[next.corner])) {
        next.corner++;
    }
    return next;
}

bool mesh_is_junction(const Mesh *mesh, Side side) {
    return mesh_is_curved(mesh) && mesh_next_side(mesh, mesh_next_side(mesh, side)).cell != side.cell;
}

Mesh *mesh_retain(Mesh *mesh) {
    if (mesh != NULL) {
        mesh->references++;
    }
    return mesh;
}

void mesh_release(Mesh *mesh) {
    if (mesh == NULL || --mesh->references > 0) {
        return;
    }
    free(mesh->nodes);
    free(mesh->cells);
    free(mesh->regions);
    free(mesh->neighbours);
    free(mesh->fibres);
    free(mesh->sheets);
    free(mesh->names);
    free(mesh);
}

static uint64_t hash_array(uint64_t seed, const void *array, int count, size_t size) {
    return XXH64(array, array != NULL ? (size_t)count * size : 0, seed);
}

uint64_t mesh_hash(const Mesh *mesh) {
    uint64_t hash = hash_array((uint64_t)mesh->dimension, mesh->nodes, mesh->node_count, sizeof(Point));
    hash = hash_array(hash, mesh->cells, mesh->cell_count * (mesh->dimension + 1), sizeof(int));
    hash = hash_array(hash, mesh->regions, mesh->cell_count, sizeof(int));
    hash = hash_array(hash, mesh->fibres, mesh->cell_count, sizeof(Point));
    return hash_array(hash, mesh->sheets, mesh->cell_count, sizeof(Point));
}
