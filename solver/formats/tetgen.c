/* The .node and .ele files of Triangle, TetGen and Chaste, and Chaste's fibres. Each is a header line and a record for
 * each node or element. A header that ends in BIN, which is Chaste's, is followed by binary records without numbers. */
#include "solver/base/memory.h"
#include "solver/formats/format.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

enum { MAX_ATTRIBUTES = 100, MOST_NODES = 10 };

static const StoredType DOUBLE = {STORED_REAL, 8};

typedef struct {
    Dataset *dataset;
    int dimension;        /* of the space */
    int64_t first_number; /* of the nodes: usually 0 or 1 */
} TetgenReader;

static int64_t begin_header(Scanner *scanner) {
    scanner->has_comments = true;
    scan_begin_record(scanner);
    return scan_integer(scanner, 4, 0, INT64_MAX, "the number of records");
}

static bool is_at_binary_mark(Scanner *scanner) {
    return !scan_at_line_end(scanner) && scan_is_at(scanner, "BIN");
}

/* A header may stop after any of its numbers. */
static int read_option(Scanner *scanner, int low, int high, int otherwise, const char *what) {
    const bool is_absent = scan_at_line_end(scanner) || is_at_binary_mark(scanner);
    return is_absent ? otherwise : (int)scan_integer(scanner, 4, low, high, what);
}

static bool end_header(Scanner *scanner, int64_t count, int record_bytes, const char *items) {
    if (!is_at_binary_mark(scanner)) {
        return scan_end_record(scanner) && scan_expect_records(scanner, count, "the header states", items);
    }
    scan_word(scanner, "BIN");
    scan_begin_binary(scanner);
    scanner->is_binary = true;
    scanner->swaps_bytes = HOST_IS_BIG_ENDIAN;
    return scan_ok(scanner) && scan_has_room(scanner, count, record_bytes, items);
}

static void read_ending(Scanner *scanner, const char *items, const Dataset *dataset) {
    const bool ends_in_record = scanner->at == scanner->end;
    if (!scan_at_end(scanner)) {
        scanner->mark = scanner->at;
        scan_refuse(scanner, "the file goes on after the %s that the header states", items);
    } else if (ends_in_record) {
        dataset_notice_open_end(dataset, scanner, items);
    }
}

/* Lists the arrays, and points `columns` at their values. An element's only attribute is its region. */
static void list_attributes(Dataset *dataset, Centring centring, int count, int64_t rows, double **columns,
                            const Scanner *place) {
    for (int i = 0; i < count; i++) {
        char name[32] = "region";
        if (centring == ON_POINTS || count > 1) {
            snprintf(name, sizeof name, "%sattribute_%d", centring == ON_POINTS ? "node_" : "", i + 1);
        }
        columns[i] = array_rows(dataset_array(dataset, name, centring, 1, place), 0, (int)rows, dataset->failure);
    }
}

static void read_attributes(Scanner *scanner, int count, double *const *columns, int row) {
    for (int i = 0; i < count; i++) {
        scan_numbers(scanner, DOUBLE, 1, columns[i] != NULL ? columns[i] + row : NULL, "an attribute");
    }
}

static void read_node_number(TetgenReader *reader, Scanner *scanner, int node) {
    const int64_t number = scan_integer(scanner, 4, 0, INT_MAX, "a node's number");
    reader->first_number = node == 0 ? number : reader->first_number;
    if (number != reader->first_number + node) {
        scan_refuse(scanner, "expected node %" PRId64 ", found %" PRId64 ": nodes must be numbered in a row",
                    reader->first_number + node, number);
    }
}

static void read_nodes(TetgenReader *reader, Scanner *scanner) {
    const int64_t count = begin_header(scanner);
    reader->dimension = read_option(scanner, 1, MAX_DIMENSION, MAX_DIMENSION, "a dimension from 1 to 3");
    const int attributes = read_option(scanner, 0, MAX_ATTRIBUTES, 0, "the number of attributes, up to 100");
    const bool has_markers = read_option(scanner, 0, 1, 0, "the number of boundary markers, 0 or 1") == 1;
    end_header(scanner, count, (reader->dimension + attributes) * DOUBLE.bytes, "nodes");
    dataset_expect_points(reader->dataset, count, scanner);
    double *columns[MAX_ATTRIBUTES];
    list_attributes(reader->dataset, ON_POINTS, attributes, count, columns, scanner);
    for (int node = 0; node < count && scan_ok(scanner); node++) {
        scan_begin_record(scanner);
        if (!scanner->is_binary) {
            read_node_number(reader, scanner, node);
        }
        const Point point = scan_point(scanner, reader->dimension);
        read_attributes(scanner, attributes, columns, node);
        if (has_markers && !scanner->is_binary && !scan_at_line_end(scanner)) {
            scan_real(scanner, "a boundary marker");
        }
        scan_end_record(scanner);
        dataset_add_point(reader->dataset, point, scanner);
    }
    read_ending(scanner, "nodes", reader->dataset);
}

static ElementType read_type(const TetgenReader *reader, Scanner *scanner) {
    const int nodes = read_option(scanner, 2, MOST_NODES, reader->dimension + 1, "an element's 2 to 10 nodes");
    for (int dimension = reader->dimension; dimension > 0; dimension--) {
        if (nodes == dimension + 1 || nodes == (dimension + 1) * (dimension + 2) / 2) {
            return (ElementType){(ElementShape)dimension, nodes};
        }
    }
    scan_refuse(scanner, "no simplex of order 1 or 2 in %dD has %d nodes", reader->dimension, nodes);
    return (ElementType){0};
}

static int read_node_reference(const TetgenReader *reader, Scanner *scanner) {
    const int64_t number = scan_integer(scanner, 4, -INT_MAX, INT_MAX, "a node's number");
    if (number < reader->first_number || number - reader->first_number >= reader->dataset->point_count) {
        scan_refuse(scanner, "an element has the missing node %" PRId64 ": there are %d nodes, numbered from %" PRId64,
                    number, reader->dataset->point_count, reader->first_number);
    }
    return (int)(number - reader->first_number);
}

static void read_elements(const TetgenReader *reader, Scanner *scanner) {
    const int64_t count = begin_header(scanner);
    const ElementType type = read_type(reader, scanner);
    const int attributes = read_option(scanner, 0, MAX_ATTRIBUTES, 0, "the number of attributes, up to 100");
    end_header(scanner, count, 4 * type.node_count + attributes * DOUBLE.bytes, "elements");
    dataset_expect_elements(reader->dataset, count, scanner);
    double *columns[MAX_ATTRIBUTES];
    list_attributes(reader->dataset, ON_ELEMENTS, attributes, count, columns, scanner);
    for (int element = 0; element < count && scan_ok(scanner); element++) {
        scan_begin_record(scanner);
        if (!scanner->is_binary) {
            scan_integer(scanner, 4, 0, INT64_MAX, "an element's number");
        }
        int nodes[MOST_NODES] = {0};
        for (int i = 0; i < type.node_count; i++) {
            nodes[i] = read_node_reference(reader, scanner);
        }
        read_attributes(scanner, attributes, columns, element);
        scan_end_record(scanner);
        dataset_add_element(reader->dataset, type, nodes, scanner);
    }
    read_ending(scanner, "elements", reader->dataset);
}

/* An .axi file gives the fibre; an .ortho file as many directions as the space has. */
static void read_directions(const TetgenReader *reader, Scanner *scanner) {
    const int vectors = path_has_extension(scanner->name, ".axi") ? 1 : reader->dimension;
    const int64_t count = begin_header(scanner);
    if (count != reader->dataset->element_count) {
        scan_refuse(scanner, "the mesh needs %d fibres and the header states %" PRId64, reader->dataset->element_count,
                    count);
    }
    if (end_header(scanner, count, vectors * reader->dimension * DOUBLE.bytes, "fibres")) {
        dataset_scan_directions(reader->dataset, scanner, DOUBLE, vectors, reader->dimension);
        read_ending(scanner, "fibres", reader->dataset);
    }
}

static void read_files(Scanner *parts, Dataset *dataset) {
    TetgenReader reader = {.dataset = dataset};
    read_nodes(&reader, &parts[0]);
    read_elements(&reader, &parts[1]);
    if (parts[2].start != NULL) {
        read_directions(&reader, &parts[2]);
    }
}

const Format FORMAT_TETGEN = {.extensions = {{".node"}, {".ele"}, {".ortho", ".axi"}}, .read = read_files};
