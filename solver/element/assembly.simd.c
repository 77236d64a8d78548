#include "solver/element/assembly.h"

#include "solver/element/packs.h"

/* The arguments that a specialisation fixes. */
typedef struct {
    int corners;
    bool is_cubic;
    LoadKind kind;
} Shape;

/* Some of a rule's points, with their weights w λ_i for each test function. */
typedef struct {
    QuadraturePoint points[GROUP];
    double tests[GROUP][MAX_CORNERS];
} Group;

SPECIALISED void add_point(const Group *group, int corners, int q, int field, const Pack *value, CornerValues *loads) {
    for (int corner = 0; corner < corners; corner++) {
        loads->at[corner][field] += group->tests[q][corner] * *value;
    }
}

SPECIALISED void integrate_cubic(const Reaction *reaction, Shape shape, const Group *group, int count,
                                 const CornerValues *state, const CornerValues *direction, CornerValues *loads) {
    for (int q = 0; q < count; q++) {
        Pack at[2], along[2];
        corners_interpolate(state, shape.corners, 2, &group->points[q], 1, at);
        if (shape.kind != LOAD_VALUE) {
            corners_interpolate(direction, shape.corners, 2, &group->points[q], 1, along);
        }
#pragma GCC unroll 2
        for (int field = 0; field < 2; field++) {
            CubicValues cubic;
            cubic_evaluate(&reaction->cubic[field], &at[0], &at[1], &cubic);
            Pack value = cubic.value;
            if (shape.kind == LOAD_LINEARISED) {
                value = value + cubic.by_u * along[0] + cubic.by_w * along[1];
            } else if (shape.kind == LOAD_DERIVATIVE) {
                value = cubic.by_u * along[0] + cubic.by_w * along[1];
            }
            add_point(group, shape.corners, q, field, &value, loads);
        }
    }
}

static void integrate_general(const Assembly *assembly, CellPack cells, const Group *group, int count,
                              const CornerValues *state, const CornerValues *direction, CornerValues *loads) {
    const int corners = assembly->space->blocks->corners;
    const Reaction *reaction = &assembly->space->blocks->blocks[cells.block].material->reaction;
    const int fields = reaction->fields;
    enum { SIZE = MAX_FIELDS * GROUP };
    Pack at[SIZE], along[SIZE], values[SIZE], derivatives[MAX_FIELDS * SIZE], positions[MAX_DIMENSION * GROUP];
    const Points points =
        reaction_points(assembly->space, corners, cells, group->points, count, assembly->t, positions);
    corners_interpolate(state, corners, fields, group->points, count, at);
    if (assembly->kind == LOAD_VALUE) {
        reaction_values(reaction, &points, (double *)at, (double *)values);
    } else {
        corners_interpolate(direction, corners, fields, group->points, count, along);
        reaction_jacobian(reaction, &points, (double *)at, (double *)values, (double *)derivatives);
    }
    for (int field = 0; field < fields; field++) {
        for (int q = 0; q < count; q++) {
            Pack value = assembly->kind == LOAD_DERIVATIVE ? (Pack){0} : values[field * count + q];
            for (int by = 0; assembly->kind != LOAD_VALUE && by < fields; by++) {
                value += derivatives[(field * fields + by) * count + q] * along[by * count + q];
            }
            add_point(group, corners, q, field, &value, loads);
        }
    }
}

SPECIALISED void assemble_pack(const Assembly *assembly, Shape shape, const Group *group, int count, CellPack cells) {
    const Blocks *blocks = assembly->space->blocks;
    const Block *block = &blocks->blocks[cells.block];
    const int fields = shape.is_cubic ? 2 : block->material->reaction.fields;
    CornerValues state, direction, loads;
    corners_gather(blocks, shape.corners, cells, assembly->state, fields, &state);
    if (shape.kind != LOAD_VALUE) {
        corners_gather(blocks, shape.corners, cells, assembly->direction, fields, &direction);
    }
    for (int corner = 0; corner < shape.corners; corner++) {
        for (int field = 0; field < fields; field++) {
            loads.at[corner][field] = (Pack){0};
        }
    }
    if (shape.is_cubic) {
        integrate_cubic(&block->material->reaction, shape, group, count, &state, &direction, &loads);
    } else {
        integrate_general(assembly, cells, group, count, &state, &direction, &loads);
    }
#pragma GCC unroll 4
    for (int corner = 0; corner < shape.corners; corner++) {
        for (int field = 0; field < fields; field++) {
            loads.at[corner][field] *= PACK_AT(block->measures, cells.offset);
        }
        pack_scatter(assembly->load, pack_nodes(blocks, shape.corners, cells, corner), fields, loads.at[corner]);
    }
}

SPECIALISED void assemble_blocks(const Assembly *assembly, Shape shape, int first, int end) {
    const int points_of_degree_4[] = {0, 0, 3, 6, 14};
    const int total = shape.is_cubic ? points_of_degree_4[shape.corners] : assembly->rule->count;
    for (int done = 0; done < total; done += GROUP) {
        const int count = total - done < GROUP ? total - done : GROUP;
        Group group;
        for (int q = 0; q < count; q++) {
            group.points[q] = assembly->rule->points[done + q];
            for (int corner = 0; corner < shape.corners; corner++) {
                group.tests[q][corner] = group.points[q].weight * group.points[q].barycentric[corner];
            }
        }
        FOR_CELL_PACKS (assembly->space->blocks, first, end, cells) {
            assemble_pack(assembly, shape, &group, count, cells);
        }
    }
}

SPECIALISED void assemble_cubic(const Assembly *assembly, int corners, int first, int end) {
    if (assembly->kind == LOAD_VALUE) {
        assemble_blocks(assembly, (Shape){corners, true, LOAD_VALUE}, first, end);
    } else if (assembly->kind == LOAD_DERIVATIVE) {
        assemble_blocks(assembly, (Shape){corners, true, LOAD_DERIVATIVE}, first, end);
    } else {
        assemble_blocks(assembly, (Shape){corners, true, LOAD_LINEARISED}, first, end);
    }
}

static void assemble_share(const Assembly *assembly, int share) {
    const Blocks *blocks = assembly->space->blocks;
    const int first = share_start(blocks->count, share);
    const int end = share_start(blocks->count, share + 1);
    if (first == end) {
        return;
    }
    if (!assembly->is_cubic) {
        assemble_blocks(assembly, (Shape){blocks->corners, false, assembly->kind}, first, end);
    } else if (blocks->corners == 2) {
        assemble_cubic(assembly, 2, first, end);
    } else if (blocks->corners == 3) {
        assemble_cubic(assembly, 3, first, end);
    } else {
        assemble_cubic(assembly, 4, first, end);
    }
}

void SIMD_NAME(assemble)(const Assembly *assembly) {
    const Space *space = assembly->space;
    FOR_COLOURED_SHARES(&space->blocks->colouring, space->mesh->cell_count, share, assemble_share(assembly, share));
}
