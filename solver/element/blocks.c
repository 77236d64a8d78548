#include "solver/element/blocks.h"

#include "solver/base/memory.h"

#include <limits.h>

void blocks_destroy(Blocks *blocks) {
    if (blocks == NULL) {
        return;
    }
    free(blocks->blocks);
    free(blocks->nodes);
    free(blocks);
}

/* Counts the blocks, and describes them unless `blocks` is NULL. */
static int split_cells(const Mesh *mesh, const Problem *problem, Block *blocks) {
    int count = 0;
    for (int cell = 0; cell < mesh->cell_count; count++) {
        Block block = {.first_cell = cell, .material = problem_material(problem, mesh->regions[cell])};
        do {
            block.cell_count++;
            cell++;
        } while (cell < mesh->cell_count && block.cell_count < LANES &&
                 (mesh->regions[cell] == mesh->regions[cell - 1] ||
                  problem_material(problem, mesh->regions[cell]) == block.material));
        if (blocks != NULL) {
            blocks[count] = block;
        }
    }
    return count;
}

static void fill_blocks(Blocks *blocks, const Mesh *mesh, Failure *failure) {
    for (int index = 0; index < blocks->count; index++) {
        Block *block = &blocks->blocks[index];
        for (int lane = 0; lane < LANES; lane++) {
            const bool is_used = lane < block->cell_count;
            const int cell = block->first_cell + (is_used ? lane : block->cell_count - 1);
            block->measures[lane] = is_used ? mesh_cell_measure(mesh, cell) : 0;
            for (int corner = 0; corner < blocks->corners; corner++) {
                block_nodes(blocks, blocks->corners, index, corner)[lane] = mesh_cell(mesh, cell)[corner];
            }
        }
    }
    int first[SHARES + 1];
    for (int share = 0; share <= SHARES; share++) {
        first[share] = share_start(blocks->count, share) * blocks->corners * LANES;
    }
    colouring_find(&blocks->colouring, first, blocks->nodes, mesh->node_count, failure);
}

Blocks *blocks_create(const Mesh *mesh, const Problem *problem, Failure *failure) {
    const int count = split_cells(mesh, problem, NULL);
    const int corners = mesh->dimension + 1;
    if ((long)count * corners * LANES > INT_MAX) {
        failure_record(failure, FAILURE_MACHINE, "the mesh's %d runs of cells of one region are too many", count);
        return NULL;
    }
    Blocks *blocks = ALLOCATE(Blocks, 1, failure);
    if (blocks == NULL) {
        return NULL;
    }
    *blocks = (Blocks){.count = count, .corners = corners};
    blocks->blocks = ALLOCATE(Block, count, failure);
    blocks->nodes = ALLOCATE(int, (long)count *LANES *corners, failure);
    if (!failed(failure)) {
        split_cells(mesh, problem, blocks->blocks);
        fill_blocks(blocks, mesh, failure);
    }
    if (failed(failure)) {
        blocks_destroy(blocks);
        return NULL;
    }
    return blocks;
}
