/* The cells of a mesh as the vector kernels read them: runs of up to LANES cells of one material, one cell per lane. */
#pragma once

#include "solver/algebra/colouring.h"
#include "solver/base/simd.h"
#include "solver/element/space.h"

typedef struct {
    Lanes measures; /* zero in unused lanes, which repeat the last cell */
    int first_cell;
    int cell_count;
    const Material *material;
} Block;

/* All arrays are owned. */
struct Blocks {
    int count;
    int corners;
    Block *blocks;       /* [count] */
    int *nodes;          /* [count][corners][LANES] */
    Colouring colouring; /* of the shares of the blocks, by their nodes */
};

Blocks *blocks_create(const Mesh *mesh, const Problem *problem, Failure *failure);
void blocks_destroy(Blocks *blocks);

/* [LANES] */
static inline int *block_nodes(const Blocks *blocks, int corners, int block, int corner) {
    return blocks->nodes + ((long)block * corners + corner) * LANES;
}
