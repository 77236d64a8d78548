/* Moves between nodal arrays, the lanes of a block and its quadrature points. For *.simd.c files. */
#pragma once

#include "solver/algebra/packs.h"
#include "solver/element/blocks.h"
#include "solver/mesh/quadrature.h"

#include <stddef.h>

/* A kernel takes a rule's points in groups of at most so many, with at most so many values, which bounds its stack. */
enum { GROUP = 24, GROUP_VALUES = 20 * GROUP };

static inline int group_size(int fields) {
    return fields * GROUP <= GROUP_VALUES ? GROUP : GROUP_VALUES / fields;
}

/* Neighbouring fields of a node move together, which halves the loads and stores. */
typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));

/* A pack of pairs[0], pairs[2] and so on. */
#define JOIN_2(a, b) __builtin_shufflevector(a, b, 0, 1, 2, 3)
#if PACK == 8
#define JOIN_ALTERNATE(p)                                                                                              \
    __builtin_shufflevector(JOIN_2((p)[0], (p)[2]), JOIN_2((p)[4], (p)[6]), 0, 1, 2, 3, 4, 5, 6, 7)
#elif PACK == 4
#define JOIN_ALTERNATE(p) JOIN_2((p)[0], (p)[2])
#else
#define JOIN_ALTERNATE(p) (p)[0]
#endif
#define FIRST_OF_PAIRS(i) ((i) / 2 * 2 + (i) % 2 * PACK)
#define SECOND_OF_PAIRS(i) (FIRST_OF_PAIRS(i) + 1)

/* A pack of a block's cells, from lane `offset` on. */
typedef struct {
    int block;
    int offset;
} CellPack;

/* Visits the packs that hold the cells of blocks first to end − 1. */
#define FOR_CELL_PACKS(all_blocks, first, end, cells)                                                                  \
    for (CellPack cells = {first, 0}; (cells).block < (end); (cells) = next_cell_pack(all_blocks, cells))

SPECIALISED CellPack next_cell_pack(const Blocks *blocks, CellPack cells) {
    const bool has_more = PACK < LANES && cells.offset + PACK < blocks->blocks[cells.block].cell_count;
    return has_more ? (CellPack){cells.block, cells.offset + PACK} : (CellPack){cells.block + 1, 0};
}

/* The nodes of a pack's lanes. */
typedef struct {
    int run; /* the first of them if they are consecutive, or NO_RUN */
    const int *list;
} PackNodes;

SPECIALISED PackNodes pack_nodes(int run, const int *list, int offset) {
    return (PackNodes){run == NO_RUN ? NO_RUN : run + offset, list + offset};
}

SPECIALISED PackNodes corner_nodes(const Blocks *blocks, int corners, CellPack cells, int corner) {
    return pack_nodes(blocks->runs[(long)cells.block * corners + corner],
                      block_nodes(blocks, corners, cells.block, corner), cells.offset);
}

#define ODD_PLACES(i) (2 * (i) + 1)

/* out[i][lane] = values[the lane's node][i], for values laid out as [node][width]. */
SPECIALISED void pack_gather(const double *values, PackNodes nodes, int width, Pack *out) {
    if (width == 2 && nodes.run != NO_RUN) {
        const Pack *pairs = (const Pack *)(values + 2L * nodes.run);
        out[0] = PACK_SHUFFLE(pairs[0], pairs[1], EVERY_OTHER);
        out[1] = PACK_SHUFFLE(pairs[0], pairs[1], ODD_PLACES);
        return;
    }
    for (int i = 0; i + 1 < width; i += 2) {
        Pair pairs[PACK];
#pragma GCC unroll 8
        for (int lane = 0; lane < PACK; lane++) {
            pairs[lane] = *(const Pair *)(values + (long)nodes.list[lane] * width + i);
        }
        const Pack even = JOIN_ALTERNATE(pairs);
        const Pack odd = JOIN_ALTERNATE(pairs + 1);
        out[i] = PACK_SHUFFLE(even, odd, FIRST_OF_PAIRS);
        out[i + 1] = PACK_SHUFFLE(even, odd, SECOND_OF_PAIRS);
    }
    for (int lane = 0; width % 2 == 1 && lane < PACK; lane++) {
        out[width - 1][lane] = values[(long)nodes.list[lane] * width + width - 1];
    }
}

/* values[the lane's node][i] += in[i][lane], lane after lane where nodes may repeat. */
SPECIALISED void pack_scatter(double *values, PackNodes nodes, int width, const Pack *in) {
    if (width == 2 && nodes.run != NO_RUN) {
        Pack *pairs = (Pack *)(values + 2L * nodes.run);
        pairs[0] += PACK_SHUFFLE(in[0], in[1], INTERLEAVE_LOW);
        pairs[1] += PACK_SHUFFLE(in[0], in[1], INTERLEAVE_HIGH);
        return;
    }
    for (int i = 0; i + 1 < width; i += 2) {
        const Pack halves[2] = {PACK_SHUFFLE(in[i], in[i + 1], FIRST_OF_PAIRS),
                                PACK_SHUFFLE(in[i], in[i + 1], SECOND_OF_PAIRS)};
#pragma GCC unroll 8
        for (int lane = 0; lane < PACK; lane++) {
            *(Pair *)(values + (long)nodes.list[lane] * width + i) += ((const Pair *)&halves[lane % 2])[lane / 2];
        }
    }
    for (int lane = 0; width % 2 == 1 && lane < PACK; lane++) {
        values[(long)nodes.list[lane] * width + width - 1] += in[width - 1][lane];
    }
}

/* A nodal vector at the corners of a block's cells. */
typedef struct {
    Pack at[MAX_CORNERS][MAX_FIELDS];
} CornerValues;

SPECIALISED void corners_gather(const Blocks *blocks, int corners, CellPack cells, const double *values, int width,
                                CornerValues *out) {
#pragma GCC unroll 4
    for (int corner = 0; corner < corners; corner++) {
        pack_gather(values, corner_nodes(blocks, corners, cells, corner), width, out->at[corner]);
    }
}

/* out: [width][count]. */
SPECIALISED void corners_interpolate(const CornerValues *values, int corners, int width, const QuadraturePoint *points,
                                     int count, Pack *out) {
    for (int i = 0; i < width; i++) {
        for (int q = 0; q < count; q++) {
            Pack sum = points[q].barycentric[0] * values->at[0][i];
            for (int corner = 1; corner < corners; corner++) {
                sum += points[q].barycentric[corner] * values->at[corner][i];
            }
            out[i * count + q] = sum;
        }
    }
}

/* The points as a reaction takes them, with their positions in `storage` if it needs those. */
SPECIALISED Points reaction_points(const Space *space, int corners, CellPack cells, const QuadraturePoint *points,
                                   int count, double t, Pack storage[MAX_DIMENSION * GROUP]) {
    Points batch = {.count = count * PACK, .t = t};
    if (space->blocks->blocks[cells.block].material->reaction.uses_position) {
        CornerValues positions;
        corners_gather(space->blocks, corners, cells, space->mesh->nodes->x, MAX_DIMENSION, &positions);
        corners_interpolate(&positions, corners, MAX_DIMENSION, points, count, storage);
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            batch.x[axis] = (const double *)(storage + axis * count);
        }
    }
    return batch;
}
