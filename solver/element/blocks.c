#include "solver/element/blocks.h"

#include "solver/base/memory.h"

#include <limits.h>

void blocks_destroy(Blocks *blocks) {
    if (blocks == NULL) {
        return;
    }
    free(blocks->blocks);
    free(blocks->nodes);
    free(blocks->edges);
    free(blocks->entry_slots);
    free(blocks->slot_stiffness);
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

static void number_slots(Blocks *blocks, const Sparse *pattern) {
    int next = pattern->rows;
    for (int row = 0; row < pattern->rows; row++) {
        for (int entry = pattern->start[row]; entry < pattern->start[row + 1]; entry++) {
            const int column = pattern->column[entry];
            blocks->entry_slots[entry] = column == row  ? row
                                         : column > row ? next++
                                                        : blocks->entry_slots[sparse_find(pattern, column, row)];
        }
    }
}

static void fill_block(Blocks *blocks, int index, const Mesh *mesh, const Sparse *pattern) {
    Block *block = &blocks->blocks[index];
    for (int lane = 0; lane < LANES; lane++) {
        const bool is_used = lane < block->cell_count;
        const int cell = block->first_cell + (is_used ? lane : block->cell_count - 1);
        const int *nodes = mesh_cell(mesh, cell);
        block->measures[lane] = is_used ? mesh_cell_measure(mesh, cell) : 0;
        for (int pair = 0; pair < pair_count(blocks->corners); pair++) {
            const CornerPair ends = corner_pair(blocks->corners, pair);
            block_slots(blocks, blocks->corners, index, pair)[lane] =
                pair < blocks->corners
                    ? nodes[pair]
                    : blocks->entry_slots[sparse_find(pattern, nodes[ends.first], nodes[ends.second])];
        }
    }
}

static void fill_blocks(Blocks *blocks, const Mesh *mesh, const Sparse *pattern, Failure *failure) {
    number_slots(blocks, pattern);
#pragma omp parallel for if (blocks_worth_threads(blocks))
    for (int index = 0; index < blocks->count; index++) {
        fill_block(blocks, index, mesh, pattern);
    }
    int first[SHARES + 1];
    for (int share = 0; share <= SHARES; share++) {
        first[share] = share_start(blocks->count, share) * blocks->corners * LANES;
    }
    colouring_find(&blocks->colouring, first, blocks->nodes, mesh->node_count, failure);
}

Blocks *blocks_create(const Mesh *mesh, const Problem *problem, const Sparse *pattern, Failure *failure) {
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
    const int entries = pattern->start[pattern->rows];
    *blocks = (Blocks){.count = count, .corners = corners, .slot_count = (entries - pattern->rows) / 2 + pattern->rows};
    blocks->blocks = ALLOCATE(Block, count, failure);
    blocks->nodes = ALLOCATE(int, (long)count *LANES *corners, failure);
    blocks->edges = ALLOCATE(int, (long)count *LANES *(pair_count(corners) - corners), failure);
    blocks->entry_slots = ALLOCATE(int, entries, failure);
    blocks->slot_stiffness = ALLOCATE(double, blocks->slot_count, failure);
    if (!failed(failure)) {
        split_cells(mesh, problem, blocks->blocks);
        fill_blocks(blocks, mesh, pattern, failure);
    }
    if (failed(failure)) {
        blocks_destroy(blocks);
        return NULL;
    }
    return blocks;
}
