/* $Nodes, and version 2's $ParametricNodes. Their numbers may be sparse and in any order. */
#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"

#include <inttypes.h>

/* Fibonacci hashing: the multiplier is 2^64 over the golden ratio. */
static int *find_slot(const NodeTable *table, int64_t number) {
    const uint64_t mask = (UINT64_C(1) << table->bits) - 1;
    uint64_t slot = ((uint64_t)number * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - table->bits);
    while (table->slots[slot] != 0 && table->numbers[table->slots[slot] - 1] != number) {
        slot = (slot + 1) & mask;
    }
    return &table->slots[slot];
}

/* Makes room for one node more than `count`. */
static bool make_room(NodeTable *table, int count, Failure *failure) {
    if (table->bits > 0 && count < 1 << (table->bits - 1)) {
        return true;
    }
    NodeTable wider = {.bits = table->bits > 0 ? table->bits + 1 : 8};
    wider.slots = ALLOCATE(int, 1L << wider.bits, failure);
    wider.numbers = ALLOCATE(int64_t, 1L << (wider.bits - 1), failure);
    const bool ok = wider.slots != NULL && wider.numbers != NULL;
    for (int place = 0; ok && place < count; place++) {
        wider.numbers[place] = table->numbers[place];
        *find_slot(&wider, table->numbers[place]) = place + 1;
    }
    free(ok ? table->slots : wider.slots);
    free(ok ? table->numbers : wider.numbers);
    *table = ok ? wider : *table;
    return ok;
}

/* Files that are joined from partitions repeat the nodes that those share. */
static void define_node(MshReader *reader, int64_t number, Point point) {
    Draft *draft = &reader->draft;
    if (!scan_ok(reader->scanner) || !make_room(&reader->nodes, draft->node_count, reader->scanner->failure)) {
        return;
    }
    int *slot = find_slot(&reader->nodes, number);
    if (*slot != 0 && point_distance_squared(draft->nodes[*slot - 1], point) > 0) {
        scan_refuse(reader->scanner, "node %" PRId64 " is defined twice, at different points", number);
    } else if (*slot == 0 && draft_add_node(draft, point, reader->scanner)) {
        reader->nodes.numbers[draft->node_count - 1] = number;
        *slot = draft->node_count;
    }
}

int msh_read_node_reference(MshReader *reader) {
    const int64_t number = msh_read_number(reader, "a node's number");
    const int slot = reader->nodes.bits > 0 ? *find_slot(&reader->nodes, number) : 0;
    if (slot == 0) {
        scan_refuse(reader->scanner, "an element has the missing node %" PRId64 ", which $Nodes does not define",
                    number);
    }
    return slot - 1;
}

static void skip_parameters(Scanner *scanner, int count) {
    for (int i = 0; i < count; i++) {
        scan_real(scanner, "a parametric coordinate");
    }
}

static void read_list(MshReader *reader, bool is_parametric) {
    Scanner *scanner = reader->scanner;
    const int64_t count = scan_count(scanner, 4, 4, "nodes");
    draft_expect_nodes(&reader->draft, count, scanner);
    msh_begin_data(reader);
    for (int64_t i = 0; i < count && scan_ok(scanner); i++) {
        scan_begin_record(scanner);
        const int64_t number = msh_read_number(reader, "a node's number");
        const Point point = draft_scan_point(&reader->draft, scanner);
        if (is_parametric) {
            const int dimension = msh_read_dimension(reader);
            msh_read_int(reader, "an entity's tag");
            skip_parameters(scanner, dimension < 3 ? dimension : 0);
        }
        scan_end_record(scanner);
        define_node(reader, number, point);
    }
}

/* Version 4.0 puts a node's number before its coordinates; 4.1 puts all of a block's numbers first. */
static void read_block(MshReader *reader, MshBlock block) {
    Scanner *scanner = reader->scanner;
    const bool is_interleaved = reader->version == MSH_4_0;
    int64_t *numbers = ALLOCATE(int64_t, is_interleaved ? 0 : block.count, scanner->failure);
    for (int64_t i = 0; numbers != NULL && !is_interleaved && i < block.count && scan_ok(scanner); i++) {
        numbers[i] = msh_read_number(reader, "a node's number");
    }
    for (int64_t i = 0; numbers != NULL && i < block.count && scan_ok(scanner); i++) {
        scan_begin_record(scanner);
        const int64_t number = is_interleaved ? msh_read_number(reader, "a node's number") : numbers[i];
        const Point point = draft_scan_point(&reader->draft, scanner);
        skip_parameters(scanner, block.kind != 0 ? block.dimension : 0);
        scan_end_record(scanner);
        define_node(reader, number, point);
    }
    free(numbers);
}

void msh_read_nodes(MshReader *reader, bool are_parametric) {
    if (reader->version == MSH_2) {
        read_list(reader, are_parametric);
        return;
    }
    int64_t left = 0;
    const int64_t blocks = msh_read_totals(reader, 4, "nodes", &left);
    draft_expect_nodes(&reader->draft, left, reader->scanner);
    for (int64_t block = 0; block < blocks && scan_ok(reader->scanner); block++) {
        read_block(reader, msh_read_block(reader, "nodes", &left));
    }
    msh_check_total(reader, "nodes", left);
}
