#include "solver/element/blocks.h"

#include "solver/base/memory.h"

#include <limits.h>

void blocks_destroy(Blocks *blocks) {
    if (blocks == NULL) {
        return;
    }
    free(blocks->blocks);
    free(blocks->nodes);
    free(blocks->runs);
    free(blocks);
}

/* A box's mesh repeats after the parts of one square or cube. */
enum { MAX_PERIOD = 6 };

static bool is_periodic(const Mesh *mesh, int first, int period) {
    const int corners = mesh->dimension + 1;
    bool holds = first + period * LANES <= mesh->cell_count;
    for (int i = 0; holds && i < period * corners; i++) {
        holds = run_start(mesh_cell(mesh, first) + i, period * corners) != NO_RUN;
    }
    for (int i = 1; holds && i < period * LANES; i++) {
        holds = mesh->regions[first + i] == mesh->regions[first];
    }
    return holds;
}

/* The period with which the cells from `first` on come LANES times, each time one node further, or 0. */
static int find_period(const Mesh *mesh, int first) {
    int period = MAX_PERIOD;
    while (period > 0 && !is_periodic(mesh, first, period)) {
        period--;
    }
    return period;
}

static int count_consecutive(const Mesh *mesh, const Problem *problem, int first) {
    const Material *material = problem_material(problem, mesh->regions[first]);
    int cell = first + 1;
    while (
        cell < mesh->cell_count && cell - first < LANES && find_period(mesh, cell) == 0 &&
        (mesh->regions[cell] == mesh->regions[first] || problem_material(problem, mesh->regions[cell]) == material)) {
        cell++;
    }
    return cell - first;
}

/* Counts the blocks, and describes them unless `blocks` is NULL. Where the cells repeat, a block takes one from each
 * period, so that the nodes of its lanes are consecutive. */
static int split_cells(const Mesh *mesh, const Problem *problem, Block *blocks) {
    int count = 0;
    for (int cell = 0; cell < mesh->cell_count;) {
        const int period = find_period(mesh, cell);
        Block block = {.stride = period > 0 ? period : 1,
                       .cell_count = period > 0 ? LANES : count_consecutive(mesh, problem, cell),
                       .material = problem_material(problem, mesh->regions[cell])};
        for (int part = 0; blocks != NULL && part < block.stride; part++) {
            block.first_cell = cell + part;
            blocks[count + part] = block;
        }
        count += block.stride;
        cell += block.stride * block.cell_count;
    }
    return count;
}

static void fill_blocks(Blocks *blocks, const Mesh *mesh, Failure *failure) {
    for (int index = 0; index < blocks->count; index++) {
        Block *block = &blocks->blocks[index];
        for (int lane = 0; lane < LANES; lane++) {
            const bool is_used = lane < block->cell_count;
            const int cell = block_cell(block, is_used ? lane : block->cell_count - 1);
            block->measures[lane] = is_used ? mesh_cell_measure(mesh, cell) : 0;
            for (int corner = 0; corner < blocks->corners; corner++) {
                block_nodes(blocks, blocks->corners, index, corner)[lane] = mesh_cell(mesh, cell)[corner];
            }
        }
        for (int corner = 0; corner < blocks->corners; corner++) {
            blocks->runs[index * blocks->corners + corner] =
                run_start(block_nodes(blocks, blocks->corners, index, corner), 1);
        }
    }
    colouring_find(&blocks->colouring, blocks->count, blocks->corners * LANES, blocks->nodes, mesh->node_count,
                   failure);
}

Blocks *blocks_create(const Mesh *mesh, const Problem *problem, Failure *failure) {
    const int count = split_cells(mesh, problem, NULL);
    const int corners = mesh->dimension + 1;
    if ((long)count * corners * LANES > INT_MAX) {
        failure_record(failure, FAILURE_MACHINE, "the mesh's %d blocks of cells of one region are too many", count);
        return NULL;
    }
    Blocks *blocks = ALLOCATE(Blocks, 1, failure);
    if (blocks == NULL) {
        return NULL;
    }
    *blocks = (Blocks){.count = count, .corners = corners};
    blocks->blocks = ALLOCATE(Block, count, failure);
    blocks->nodes = ALLOCATE(int, (long)count *LANES *corners, failure);
    blocks->runs = ALLOCATE(int, corners *count, failure);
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
