/* The cells of a mesh as the vector kernels read them: runs of up to LANES cells of one material, one cell per lane.
 * A symmetric matrix has one slot for each node, numbered as the node, and then one for each edge. */
#pragma once

#include "solver/algebra/colouring.h"
#include "solver/base/simd.h"
#include "solver/element/space.h"

enum { MAX_PAIRS = MAX_CORNERS * (MAX_CORNERS + 1) / 2 };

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
    Block *blocks; /* [count] */
    int *nodes;    /* [count][corners][LANES] */
    int *edges;    /* [count][edges of a cell][LANES] slots, in the order of corner_pair */
    int slot_count;
    int *entry_slots;       /* the slot of each entry of the space's matrices */
    double *slot_stiffness; /* [slot_count] */
    Colouring colouring;    /* of the shares of the blocks, by their nodes */
};

Blocks *blocks_create(const Mesh *mesh, const Problem *problem, const Sparse *pattern, Failure *failure);
void blocks_destroy(Blocks *blocks);

typedef struct {
    int first, second;
} CornerPair;

static inline int pair_count(int corners) {
    return corners * (corners + 1) / 2;
}

/* Each corner with itself, then the edges. */
static inline CornerPair corner_pair(int corners, int pair) {
    static const CornerPair edges[] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};
    return pair < corners ? (CornerPair){pair, pair} : edges[pair - corners];
}

/* [LANES] slots of a pair of corners; those of pair i < corners are the nodes of corner i. */
static inline int *block_slots(const Blocks *blocks, int corners, int block, int pair) {
    return pair < corners ? blocks->nodes + ((long)block * corners + pair) * LANES
                          : blocks->edges + ((long)block * (pair_count(corners) - corners) + pair - corners) * LANES;
}

static inline bool blocks_worth_threads(const Blocks *blocks) {
    return worth_threads((long)blocks->count * LANES);
}
