/* The cells as the vector kernels read them: blocks of up to LANES cells of one material, one cell per lane. */
#pragma once

#include "solver/algebra/colouring.h"
#include "solver/base/simd.h"
#include "solver/element/space.h"

typedef struct {
    Lanes measures; /* zero in unused lanes, which repeat the last cell */
    int first_cell, stride;
    int cell_count;
    const Material *material;
} Block;

/* All arrays are owned. */
struct Blocks {
    int count;
    int corners;
    Block *blocks;       /* [count] */
    int *nodes;          /* [count][corners][LANES] */
    int *runs;           /* [count][corners] the run_start of those */
    Colouring colouring; /* of the shares of the blocks, by their nodes */
};

Blocks *blocks_create(const Mesh *mesh, const Problem *problem, Failure *failure);
void blocks_destroy(Blocks *blocks);

static inline int block_cell(const Block *block, int lane) {
    return block->first_cell + lane * block->stride;
}

enum { NO_RUN = -1 };

/* The first of LANES nodes if they are consecutive, so that one load serves all lanes. */
static inline int run_start(const int *nodes, int stride) {
    for (int lane = 1; lane < LANES; lane++) {
        if (nodes[lane * stride] != nodes[0] + lane) {
            return NO_RUN;
        }
    }
    return nodes[0];
}

/* [LANES] */
static inline int *block_nodes(const Blocks *blocks, int corners, int block, int corner) {
    return blocks->nodes + ((long)block * corners + corner) * LANES;
}
