/* $Nodes, and version 2's $ParametricNodes. Their numbers may be sparse and in any order. */
#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"

#include <inttypes.h>

/* Files that are joined from partitions repeat the nodes that those share. */
static void define_node(MshReader *reader, int64_t number, Point point) {
    Dataset *dataset = reader->dataset;
    const int known = numbers_find(&reader->nodes, number, dataset->failure);
    if (known >= 0 && !(point_distance_squared(dataset->points[known], point_scaled(point, dataset->scale)) == 0)) {
        scan_refuse(reader->scanner, "node %" PRId64 " is defined twice, at different points", number);
    } else if (known < 0 && dataset_add_point(dataset, point, reader->scanner)) {
        numbers_add(&reader->nodes, number, dataset->failure);
    }
}

int msh_read_node_reference(MshReader *reader) {
    const int64_t number = msh_read_number(reader, "a node's number");
    const int place = numbers_find(&reader->nodes, number, reader->scanner->failure);
    if (place < 0) {
        scan_refuse(reader->scanner, "an element has the missing node %" PRId64 ", which $Nodes does not define",
                    number);
    }
    return place;
}

static void skip_parameters(Scanner *scanner, int count) {
    for (int i = 0; i < count; i++) {
        scan_real(scanner, "a parametric coordinate");
    }
}

static void read_list(MshReader *reader, bool is_parametric) {
    Scanner *scanner = reader->scanner;
    const int64_t count = scan_count(scanner, 4, 4, "nodes");
    dataset_expect_points(reader->dataset, count, scanner);
    msh_begin_data(reader);
    for (int64_t i = 0; i < count && scan_ok(scanner); i++) {
        scan_begin_record(scanner);
        const int64_t number = msh_read_number(reader, "a node's number");
        const Point point = scan_point(scanner, MAX_DIMENSION);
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
        const Point point = scan_point(scanner, MAX_DIMENSION);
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
    dataset_expect_points(reader->dataset, left, reader->scanner);
    for (int64_t block = 0; block < blocks && scan_ok(reader->scanner); block++) {
        read_block(reader, msh_read_block(reader, "nodes", &left));
    }
    msh_check_total(reader, "nodes", left);
}
