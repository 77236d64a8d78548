/* $Elements. An element of any order lists its corners first. */
#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"

/* By Gmsh's number for the type: simplices up to order 5, complete or not, and the other shapes up to order 3. */
static const ElementType TYPES[] = {
    [15] = {SHAPE_POINT, 1},         [1] = {SHAPE_LINE, 2},
    [8] = {SHAPE_LINE, 3},           [26] = {SHAPE_LINE, 4},
    [27] = {SHAPE_LINE, 5},          [28] = {SHAPE_LINE, 6},
    [2] = {SHAPE_TRIANGLE, 3},       [9] = {SHAPE_TRIANGLE, 6},
    [20] = {SHAPE_TRIANGLE, 9},      [21] = {SHAPE_TRIANGLE, 10},
    [22] = {SHAPE_TRIANGLE, 12},     [23] = {SHAPE_TRIANGLE, 15},
    [24] = {SHAPE_TRIANGLE, 15},     [25] = {SHAPE_TRIANGLE, 21},
    [4] = {SHAPE_TETRAHEDRON, 4},    [11] = {SHAPE_TETRAHEDRON, 10},
    [137] = {SHAPE_TETRAHEDRON, 16}, [29] = {SHAPE_TETRAHEDRON, 20},
    [32] = {SHAPE_TETRAHEDRON, 22},  [30] = {SHAPE_TETRAHEDRON, 35},
    [33] = {SHAPE_TETRAHEDRON, 28},  [31] = {SHAPE_TETRAHEDRON, 56},
    [3] = {SHAPE_QUADRILATERAL, 4},  [16] = {SHAPE_QUADRILATERAL, 8},
    [10] = {SHAPE_QUADRILATERAL, 9}, [36] = {SHAPE_QUADRILATERAL, 16},
    [5] = {SHAPE_HEXAHEDRON, 8},     [17] = {SHAPE_HEXAHEDRON, 20},
    [12] = {SHAPE_HEXAHEDRON, 27},   [92] = {SHAPE_HEXAHEDRON, 64},
    [6] = {SHAPE_PRISM, 6},          [18] = {SHAPE_PRISM, 15},
    [13] = {SHAPE_PRISM, 18},        [90] = {SHAPE_PRISM, 40},
    [7] = {SHAPE_PYRAMID, 5},        [19] = {SHAPE_PYRAMID, 13},
    [14] = {SHAPE_PYRAMID, 14},      [118] = {SHAPE_PYRAMID, 30},
};

static ElementType type_of(const MshReader *reader, int number) {
    const ElementType type = number > 0 && number < COUNT_OF(TYPES) ? TYPES[number] : TYPES[0];
    if (type.node_count == 0) {
        scan_refuse(reader->scanner,
                    "elements of type %d cannot be read; simplices may have order 5 or less, and other shapes order 3",
                    number);
    }
    return type;
}

/* The rest of an element's record. It is added once for each of its groups. */
static void read_nodes(MshReader *reader, int64_t number, ElementType type, const int *groups, int group_count) {
    Dataset *dataset = reader->dataset;
    int corners[MOST_SOLID_CORNERS] = {0};
    for (int i = 0; i < type.node_count; i++) {
        const int node = msh_read_node_reference(reader);
        if (i < MOST_SOLID_CORNERS) {
            corners[i] = node;
        }
    }
    scan_end_record(reader->scanner);
    for (int i = 0; i < group_count && dataset_add_element(dataset, type, corners, reader->scanner); i++) {
        double *tag = array_rows(&dataset->arrays[0], dataset->element_count - 1, 1, dataset->failure);
        if (tag != NULL && numbers_add(&reader->elements, number, dataset->failure)) {
            *tag = groups[i];
        }
    }
}

static bool holds_ghosts(const MshReader *reader, MshBlock block) {
    bool is_listed = false;
    for (int i = 0; i < reader->ghost_count; i++) {
        is_listed |= reader->ghosts[i] == block.entity;
    }
    return is_listed && block.dimension == reader->ghost_dimension;
}

static int read_tag_count(const MshReader *reader) {
    return (int)scan_integer(reader->scanner, 4, 0, INT_MAX, "the number of an element's tags");
}

/* In version 2 the first tag is the physical group, and an element is repeated for each group. */
static void read_tags_and_nodes(MshReader *reader, int64_t number, ElementType type, int tag_count) {
    int group = 0;
    for (int i = 0; i < tag_count && scan_ok(reader->scanner); i++) {
        const int tag = msh_read_int(reader, "an element's tag");
        group = i == 0 ? abs(tag) : group;
    }
    read_nodes(reader, number, type, &group, 1);
}

static void read_text_list(MshReader *reader, int64_t count) {
    for (int64_t i = 0; i < count && scan_ok(reader->scanner); i++) {
        scan_begin_record(reader->scanner);
        const int64_t number = msh_read_number(reader, "an element's number");
        const ElementType type = type_of(reader, msh_read_int(reader, "an element's type"));
        read_tags_and_nodes(reader, number, type, read_tag_count(reader));
    }
}

/* Runs of elements that have one type and one number of tags. */
static void read_binary_list(MshReader *reader, int64_t left) {
    msh_begin_data(reader);
    while (left > 0 && scan_ok(reader->scanner)) {
        const ElementType type = type_of(reader, msh_read_int(reader, "an element's type"));
        const int64_t count = scan_integer(reader->scanner, 4, 0, left, "no more elements than the section states");
        const int tag_count = read_tag_count(reader);
        for (int64_t i = 0; i < count && scan_ok(reader->scanner); i++) {
            read_tags_and_nodes(reader, msh_read_number(reader, "an element's number"), type, tag_count);
        }
        left -= count;
    }
}

static void read_blocks(MshReader *reader) {
    int64_t left = 0;
    const int64_t blocks = msh_read_totals(reader, 2, "elements", &left);
    for (int64_t b = 0; b < blocks && scan_ok(reader->scanner); b++) {
        const MshBlock block = msh_read_block(reader, "elements", &left);
        ElementType type = type_of(reader, block.kind);
        if (holds_ghosts(reader, block)) {
            type.shape = SHAPE_GHOST;
            reader->ghost_elements += (int)fmin((double)block.count, MAX_CELLS);
        }
        const Entity *entity = msh_entity(reader, block.dimension, block.entity);
        for (int64_t i = 0; i < block.count && scan_ok(reader->scanner); i++) {
            scan_begin_record(reader->scanner);
            read_nodes(reader, msh_read_number(reader, "an element's number"), type, entity->groups,
                       entity->group_count);
        }
    }
    msh_check_total(reader, "elements", left);
}

void msh_read_elements(MshReader *reader) {
    if (reader->version != MSH_2) {
        read_blocks(reader);
    } else if (reader->scanner->is_binary) {
        read_binary_list(reader, scan_count(reader->scanner, 4, 2, "elements"));
    } else {
        read_text_list(reader, scan_count(reader->scanner, 4, 4, "elements"));
    }
}
