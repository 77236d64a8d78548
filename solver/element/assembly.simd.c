#include "solver/element/assembly.h"

#include "solver/element/cubic.h"

/* The arguments that a specialisation fixes. */
typedef struct {
    int corners;
    bool is_cubic;
    LoadKind kind;
} AssemblyVariant;

/* Adds the part of `count` of the rule's points. */
static void add_points(const Assembly *assembly, CellPack cells, const QuadraturePoint *rule, int count,
                       const CornerValues *state, const CornerValues *direction, CornerValues *loads) {
    const int corners = assembly->space->blocks->corners;
    const Reaction *reaction = &assembly->space->blocks->blocks[cells.block].material->reaction;
    const int fields = reaction->fields;
    Pack at[GROUP_VALUES], along[GROUP_VALUES], values[GROUP_VALUES], product[GROUP_VALUES],
        positions[MAX_DIMENSION * GROUP];
    const Points points = reaction_points(assembly->space, corners, cells, rule, count, assembly->t, positions);
    corners_interpolate(state, corners, fields, rule, count, at);
    if (assembly->kind == LOAD_VALUE) {
        reaction_values(reaction, &points, (double *)at, (double *)values);
    } else {
        corners_interpolate(direction, corners, fields, rule, count, along);
        reaction_along(reaction, &points, (double *)at, (double *)along, (double *)values, (double *)product);
    }
    for (int field = 0; field < fields; field++) {
        for (int q = 0; q < count; q++) {
            Pack value = assembly->kind == LOAD_DERIVATIVE ? (Pack){0} : values[field * count + q];
            if (assembly->kind != LOAD_VALUE) {
                value += product[field * count + q];
            }
            value *= rule[q].weight;
            for (int corner = 0; corner < corners; corner++) {
                loads->at[corner][field] += rule[q].barycentric[corner] * value;
            }
        }
    }
}

static void general_loads(const Assembly *assembly, CellPack cells, const CornerValues *state,
                          const CornerValues *direction, CornerValues *loads) {
    const Quadrature *rule = assembly->rule;
    for (int corner = 0; corner < assembly->space->blocks->corners; corner++) {
        for (int field = 0; field < assembly->space->problem->fields; field++) {
            loads->at[corner][field] = (Pack){0};
        }
    }
    const int group = group_size(assembly->space->problem->fields);
    for (int done = 0; done < rule->count; done += group) {
        const int count = rule->count - done < group ? rule->count - done : group;
        add_points(assembly, cells, rule->points + done, count, state, direction, loads);
    }
}

SPECIALISED void assemble_pack(const Assembly *assembly, AssemblyVariant variant, const CubicTerm cubic[2],
                               CellPack cells) {
    const Blocks *blocks = assembly->space->blocks;
    const Block *block = &blocks->blocks[cells.block];
    const int fields = variant.is_cubic ? 2 : block->material->reaction.fields;
    const Pack measures = PACK_AT(block->measures, cells.offset);
    CornerValues state, direction, loads;
    corners_gather(blocks, variant.corners, cells, assembly->state, fields, &state);
    if (variant.kind != LOAD_VALUE) {
        corners_gather(blocks, variant.corners, cells, assembly->direction, fields, &direction);
    }
    if (variant.is_cubic) {
        cubic_loads(cubic, variant.corners, variant.kind, &state, &direction, &loads);
    } else {
        general_loads(assembly, cells, &state, &direction, &loads);
    }
#pragma GCC unroll 4
    for (int corner = 0; corner < variant.corners; corner++) {
        for (int field = 0; field < fields; field++) {
            loads.at[corner][field] *= measures;
        }
        pack_scatter(assembly->load, corner_nodes(blocks, variant.corners, cells, corner), fields, loads.at[corner]);
    }
}

SPECIALISED void assemble_blocks(const Assembly *assembly, AssemblyVariant variant, int first, int end) {
    const Blocks *blocks = assembly->space->blocks;
    const Material *material = NULL;
    CubicTerm cubic[2] = {0};
    FOR_CELL_PACKS (blocks, first, end, cells) {
        if (variant.is_cubic && blocks->blocks[cells.block].material != material) {
            material = blocks->blocks[cells.block].material;
            cubic[0] = cubic_for_loads(&material->reaction.cubic[0], variant.corners, variant.kind);
            cubic[1] = cubic_for_loads(&material->reaction.cubic[1], variant.corners, variant.kind);
        }
        assemble_pack(assembly, variant, cubic, cells);
    }
}

SPECIALISED void assemble_cubic(const Assembly *assembly, int corners, int first, int end) {
    if (assembly->kind == LOAD_VALUE) {
        assemble_blocks(assembly, (AssemblyVariant){corners, true, LOAD_VALUE}, first, end);
    } else if (assembly->kind == LOAD_DERIVATIVE) {
        assemble_blocks(assembly, (AssemblyVariant){corners, true, LOAD_DERIVATIVE}, first, end);
    } else {
        assemble_blocks(assembly, (AssemblyVariant){corners, true, LOAD_LINEARISED}, first, end);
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
        assemble_blocks(assembly, (AssemblyVariant){blocks->corners, false, assembly->kind}, first, end);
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
