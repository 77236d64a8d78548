#include "solver/element/assembly.h"

#include "solver/base/memory.h"
#include "solver/element/lanes.h"

/* The arguments that a specialisation fixes. */
typedef struct {
    int corners;
    bool is_cubic;
    bool has_jacobian;
} Shape;

/* Weights of a group's points: w λ_i for the load, w λ_i λ_j for the Jacobian. */
typedef struct {
    const QuadraturePoint *points;
    double load[MAX_CORNERS][GROUP];
    double jacobian[MAX_PAIRS][GROUP];
} Tests;

static void weigh_tests(const QuadraturePoint *points, int count, int corners, Tests *tests) {
    tests->points = points;
    for (int pair = 0; pair < pair_count(corners); pair++) {
        const CornerPair ends = corner_pair(corners, pair);
        for (int q = 0; q < count; q++) {
            tests->load[ends.first][q] = points[q].weight * points[q].barycentric[ends.first];
            tests->jacobian[pair][q] = tests->load[ends.first][q] * points[q].barycentric[ends.second];
        }
    }
}

/* Adds |K| Σ_q weights[q] integrands[i][q] to target[item][i]. */
SPECIALISED void integrate(const Block *block, const double *weights, int count, const Lanes *integrands, int width,
                           const int *items, double *target) {
    Lanes sums[MAX_FIELDS * MAX_FIELDS];
#pragma GCC unroll 4
    for (int i = 0; i < width; i++) {
        Lanes sum = weights[0] * integrands[i * count];
#pragma GCC unroll 14
        for (int q = 1; q < count; q++) {
            sum += weights[q] * integrands[i * count + q];
        }
        sums[i] = sum * block->measures;
    }
    lanes_scatter(target, items, width, sums);
}

SPECIALISED void assemble_block(const Assembly *assembly, Shape shape, const Tests *tests, int count, int index) {
    const Blocks *blocks = assembly->space->blocks;
    const Block *block = &blocks->blocks[index];
    const Reaction *reaction = &block->material->reaction;
    const int fields = shape.is_cubic ? 2 : reaction->fields;
    CornerValues corner_state;
    Lanes state[MAX_FIELDS * GROUP], values[MAX_FIELDS * GROUP], derivatives[MAX_FIELDS * MAX_FIELDS * GROUP];
    corners_gather(blocks, shape.corners, index, assembly->state, fields, &corner_state);
    corners_interpolate(&corner_state, shape.corners, fields, tests->points, count, state);
    if (shape.is_cubic) {
        for (int term = 0; term < 2; term++) {
            for (int q = 0; q < count; q++) {
                CubicValues cubic;
                cubic_evaluate(&reaction->cubic[term], &state[q], &state[count + q], &cubic);
                values[term * count + q] = cubic.value;
                derivatives[2 * term * count + q] = cubic.by_u;
                derivatives[(2 * term + 1) * count + q] = cubic.by_w;
            }
        }
    } else {
        Lanes positions[MAX_DIMENSION * GROUP];
        const Points points =
            reaction_points(assembly->space, shape.corners, index, tests->points, count, assembly->t, positions);
        if (shape.has_jacobian) {
            reaction_jacobian(reaction, &points, (double *)state, (double *)values, (double *)derivatives);
        } else {
            reaction_values(reaction, &points, (double *)state, (double *)values);
        }
    }
    for (int corner = 0; corner < shape.corners; corner++) {
        integrate(block, tests->load[corner], count, values, fields, block_slots(blocks, shape.corners, index, corner),
                  assembly->load);
    }
    if (!shape.has_jacobian) {
        return;
    }
    const double rate = 1 / assembly->tau;
    for (int field = 0; field < fields; field++) {
        for (int q = 0; q < count; q++) {
            derivatives[field * (fields + 1) * count + q] += rate;
        }
    }
    for (int pair = 0; pair < pair_count(shape.corners); pair++) {
        integrate(block, tests->jacobian[pair], count, derivatives, fields * fields,
                  block_slots(blocks, shape.corners, index, pair), assembly->jacobian);
    }
}

SPECIALISED void assemble_blocks(const Assembly *assembly, Shape shape, int first, int end) {
    const int points_of_degree_4[] = {0, 0, 3, 6, 14};
    const int total = shape.is_cubic ? points_of_degree_4[shape.corners] : assembly->rule->count;
    for (int done = 0; done < total; done += GROUP) {
        const int count = total - done < GROUP ? total - done : GROUP;
        Tests tests;
        weigh_tests(assembly->rule->points + done, count, shape.corners, &tests);
        for (int index = first; index < end; index++) {
            assemble_block(assembly, shape, &tests, count, index);
        }
    }
}

SPECIALISED void assemble_cubic(const Assembly *assembly, int corners, int first, int end) {
    if (assembly->jacobian != NULL) {
        assemble_blocks(assembly, (Shape){corners, true, true}, first, end);
    } else {
        assemble_blocks(assembly, (Shape){corners, true, false}, first, end);
    }
}

static void assemble_share(const Assembly *assembly, int share) {
    const Blocks *blocks = assembly->space->blocks;
    const int first = share_start(blocks->count, share);
    const int end = share_start(blocks->count, share + 1);
    if (first == end) {
        return;
    }
    if (assembly->is_cubic && blocks->corners == 3) {
        assemble_cubic(assembly, 3, first, end);
    } else if (assembly->is_cubic && blocks->corners == 4) {
        assemble_cubic(assembly, 4, first, end);
    } else if (assembly->is_cubic) {
        assemble_cubic(assembly, 2, first, end);
    } else {
        assemble_blocks(assembly, (Shape){blocks->corners, false, assembly->jacobian != NULL}, first, end);
    }
}

SPECIALISED void start_jacobian(const Assembly *assembly, int width, int share) {
    const Blocks *blocks = assembly->space->blocks;
    const long end = share_start(blocks->slot_count, share + 1);
    for (long slot = share_start(blocks->slot_count, share); slot < end; slot++) {
        for (int i = 0; i < width; i++) {
            assembly->jacobian[slot * width + i] = i == 0 ? blocks->slot_stiffness[slot] : 0;
        }
    }
}

static void start_share(const Assembly *assembly, int share) {
    const int fields = assembly->space->problem->fields;
    const int first = share_start(assembly->space->size, share);
    CLEAR(assembly->load + first, share_start(assembly->space->size, share + 1) - first);
    if (assembly->jacobian != NULL && fields == 2) {
        start_jacobian(assembly, 4, share);
    } else if (assembly->jacobian != NULL) {
        start_jacobian(assembly, fields * fields, share);
    }
}

void SIMD_NAME(assemble)(const Assembly *assembly) {
    const Colouring *colouring = &assembly->space->blocks->colouring;
#pragma omp parallel if (blocks_worth_threads(assembly->space->blocks))
    {
#pragma omp for
        for (int share = 0; share < SHARES; share++) {
            start_share(assembly, share);
        }
        FOR_COLOURED_SHARES (colouring, i) {
            assemble_share(assembly, colouring->shares[i]);
        }
    }
}
