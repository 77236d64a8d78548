/* Moves between nodal arrays, the lanes of a block and its quadrature points. For *.simd.c files. */
#pragma once

#include "solver/algebra/lanes.h"
#include "solver/element/blocks.h"
#include "solver/element/quadrature.h"

/* A kernel takes a rule's points in groups of at most this many, which bounds its stack. */
enum { GROUP = 24 };

/* Neighbouring fields of a node move together, which halves the loads and stores. */
typedef double Pair __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));

#define EVEN_LANES(a, b) __builtin_shufflevector(a, b, 0, 8, 2, 10, 4, 12, 6, 14)
#define ODD_LANES(a, b) __builtin_shufflevector(a, b, 1, 9, 3, 11, 5, 13, 7, 15)
#define JOIN_2(a, b) __builtin_shufflevector(a, b, 0, 1, 2, 3)
#define JOIN_4(a, b, c, d) __builtin_shufflevector(JOIN_2(a, b), JOIN_2(c, d), 0, 1, 2, 3, 4, 5, 6, 7)

/* out[i][lane] = values[items[lane]][i], for values laid out as [item][width]. */
SPECIALISED void lanes_gather(const double *values, const int *items, int width, Lanes *out) {
    for (int i = 0; i + 1 < width; i += 2) {
        Pair pairs[LANES];
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
            pairs[lane] = *(const Pair *)(values + (long)items[lane] * width + i);
        }
        const Lanes even = JOIN_4(pairs[0], pairs[2], pairs[4], pairs[6]);
        const Lanes odd = JOIN_4(pairs[1], pairs[3], pairs[5], pairs[7]);
        out[i] = EVEN_LANES(even, odd);
        out[i + 1] = ODD_LANES(even, odd);
    }
    for (int lane = 0; width % 2 == 1 && lane < LANES; lane++) {
        out[width - 1][lane] = values[(long)items[lane] * width + width - 1];
    }
}

/* values[items[lane]][i] += in[i][lane], lane after lane, since items may repeat. */
SPECIALISED void lanes_scatter(double *values, const int *items, int width, const Lanes *in) {
    for (int i = 0; i + 1 < width; i += 2) {
        const Lanes halves[2] = {EVEN_LANES(in[i], in[i + 1]), ODD_LANES(in[i], in[i + 1])};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
            *(Pair *)(values + (long)items[lane] * width + i) += ((const Pair *)&halves[lane % 2])[lane / 2];
        }
    }
    for (int lane = 0; width % 2 == 1 && lane < LANES; lane++) {
        values[(long)items[lane] * width + width - 1] += in[width - 1][lane];
    }
}

/* A nodal vector at the corners of a block's cells. */
typedef struct {
    Lanes at[MAX_CORNERS][MAX_FIELDS];
} CornerValues;

SPECIALISED void corners_gather(const Blocks *blocks, int corners, int block, const double *values, int width,
                                CornerValues *out) {
#pragma GCC unroll 4
    for (int corner = 0; corner < corners; corner++) {
        lanes_gather(values, block_nodes(blocks, corners, block, corner), width, out->at[corner]);
    }
}

/* out: [width][count]. */
SPECIALISED void corners_interpolate(const CornerValues *values, int corners, int width, const QuadraturePoint *points,
                                     int count, Lanes *out) {
    for (int i = 0; i < width; i++) {
        for (int q = 0; q < count; q++) {
            Lanes sum = points[q].barycentric[0] * values->at[0][i];
            for (int corner = 1; corner < corners; corner++) {
                sum += points[q].barycentric[corner] * values->at[corner][i];
            }
            out[i * count + q] = sum;
        }
    }
}

/* The points as a reaction takes them, with their positions in `storage` if it needs those. */
SPECIALISED Points reaction_points(const Space *space, int corners, int block, const QuadraturePoint *points, int count,
                                   double t, Lanes storage[MAX_DIMENSION * GROUP]) {
    Points batch = {.count = count * LANES, .t = t};
    if (space->blocks->blocks[block].material->reaction.uses_position) {
        CornerValues positions;
        corners_gather(space->blocks, corners, block, space->mesh->nodes->x, MAX_DIMENSION, &positions);
        corners_interpolate(&positions, corners, MAX_DIMENSION, points, count, storage);
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            batch.x[axis] = (const double *)(storage + axis * count);
        }
    }
    return batch;
}

/* A CubicTerm and its derivatives at (u, w). */
typedef struct {
    Lanes value, by_u, by_w;
    Lanes half_by_uu;
} CubicValues;

SPECIALISED void cubic_evaluate(const CubicTerm *term, const Lanes *u, const Lanes *w, CubicValues *out) {
    const Lanes inner = term->a[2] + term->a[3] * *u;
    out->half_by_uu = term->a[2] + 3 * term->a[3] * *u;
    out->by_w = term->b[0] + term->b[1] * *u;
    out->by_u = term->a[1] + term->b[1] * *w + (term->a[2] + out->half_by_uu) * *u;
    out->value = term->a[0] + out->by_w * *w + (term->a[1] + inner * *u) * *u;
}
