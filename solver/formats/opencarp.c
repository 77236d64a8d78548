/* openCARP's points, elements and fibres. Each file is a header and a record for each node or element, as text or as
 * binary, whatever the others are. Nodes count from 0. Meshalyzer's .tetras and .tri are elements without a type. */
#include "solver/base/memory.h"
#include "solver/formats/format.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>

enum { HEADER_BYTES = 1024 };

static const StoredType FLOAT = {STORED_REAL, 4};

/* In the order of the binary codes. Some writers' codes leave out the octahedron. */
enum { CODE_TETRAHEDRON = 0, CODE_OCTAHEDRON = 2, CODE_TRIANGLE = 6, CODE_COUNT = 8 };
static const struct {
    char name[3];
    ElementType type;
} TYPES[] = {
    {"Tt", {SHAPE_TETRAHEDRON, 4}}, {"Hx", {SHAPE_HEXAHEDRON, 8}}, {"Oc", {SHAPE_OCTAHEDRON, 6}},
    {"Py", {SHAPE_PYRAMID, 5}},     {"Pr", {SHAPE_PRISM, 6}},      {"Qd", {SHAPE_QUADRILATERAL, 4}},
    {"Tr", {SHAPE_TRIANGLE, 3}},    {"Ln", {SHAPE_LINE, 2}},       {"cH", {SHAPE_LINE, 2}},
};

/* A binary file's header is text, padded to 1024 bytes. Gives a scanner over the header's numbers. */
static Scanner binary_header(Scanner *scanner) {
    scanner->is_binary = true;
    scan_skip(scanner, HEADER_BYTES, "the header of 1024 bytes");
    Scanner header = *scanner;
    header.at = header.start;
    header.end = header.start + (scan_ok(scanner) ? strnlen(header.start, HEADER_BYTES) : 0);
    scanner->reads_binary = true;
    return header;
}

static int64_t read_binary_count(Scanner *scanner, Scanner *header) {
    const int64_t count = scan_integer(header, 4, 0, INT_MAX, "a count in the header");
    scanner->swaps_bytes = scan_integer(header, 4, 0, 1, "the byte order, 0 or 1") != HOST_IS_BIG_ENDIAN;
    return count;
}

static bool expect_bytes(const Scanner *scanner, int64_t count, int size, const char *items) {
    const ptrdiff_t left = scanner->end - scanner->at;
    return left == count * size || scan_refuse(scanner, "the header states %" PRId64 " %s and %td follow%s", count,
                                               items, left / size, left % size != 0 ? ", with a part of another" : "");
}

/* By its name or, since text has no NUL, by its header's padding. */
static bool is_binary(const Scanner *scanner, const char *extension) {
    return path_has_extension(scanner->name, extension) ||
           (scanner->end - scanner->start >= HEADER_BYTES && scanner->start[HEADER_BYTES - 1] == '\0');
}

static int64_t read_count(Scanner *scanner, const char *extension, const char *items) {
    if (is_binary(scanner, extension)) {
        Scanner header = binary_header(scanner);
        return read_binary_count(scanner, &header);
    }
    scanner->has_comments = true;
    scan_begin_record(scanner);
    const int64_t count = scan_integer(scanner, 4, 0, INT64_MAX, "the number of records");
    return scan_end_record(scanner) && scan_expect_records(scanner, count, "the header states", items) ? count : 0;
}

static void read_ending(Scanner *scanner, const char *items, const Dataset *dataset) {
    if (!scanner->is_binary && !scan_at_end(scanner)) {
        scan_refuse(scanner, "expected the end of the %s, found \"%.40s\"", items, scan_word(scanner, items).text);
    }
    dataset_notice_open_end(dataset, scanner, items);
}

static void read_points(Scanner *scanner, Dataset *dataset) {
    const int64_t count = read_count(scanner, ".bpts", "nodes");
    if (scanner->is_binary) {
        expect_bytes(scanner, count, 3 * FLOAT.bytes, "nodes");
    }
    dataset_expect_points(dataset, count, scanner);
    for (int64_t node = 0; node < count && scan_ok(scanner); node++) {
        Point point = {{0}};
        scan_begin_record(scanner);
        scan_numbers(scanner, FLOAT, MAX_DIMENSION, point.x, "a coordinate");
        scan_end_record(scanner);
        dataset_add_point(dataset, point, scanner);
    }
    read_ending(scanner, "nodes", dataset);
}

static ElementType read_type_code(Scanner *scanner, bool has_octahedron) {
    const int code =
        (int)scan_integer(scanner, 4, 0, CODE_COUNT - 1 - !has_octahedron, "the code of an element's type");
    return TYPES[code + (!has_octahedron && code >= CODE_OCTAHEDRON)].type;
}

static ElementType read_type_name(Scanner *scanner) {
    const bool has_triangles = path_has_extension(scanner->name, ".tri");
    if (has_triangles || path_has_extension(scanner->name, ".tetras")) {
        return TYPES[has_triangles ? CODE_TRIANGLE : CODE_TETRAHEDRON].type;
    }
    const Word word = scan_word(scanner, "an element's type");
    for (int i = 0; i < COUNT_OF(TYPES); i++) {
        if (strcmp(word.text, TYPES[i].name) == 0) {
            return TYPES[i].type;
        }
    }
    scan_refuse(scanner, "expected an element's type, such as Tt, Tr or Ln, found \"%.40s\"", word.text);
    return (ElementType){0};
}

/* Under the right codes, the records end with the file. */
static bool codes_fit(Scanner ahead, int64_t count, bool has_octahedron) {
    ahead.failure = &(Failure){0};
    for (int64_t i = 0; i < count && scan_ok(&ahead); i++) {
        scan_skip(&ahead, 4 * (read_type_code(&ahead, has_octahedron).node_count + 1), "an element");
    }
    return scan_ok(&ahead) && ahead.at == ahead.end;
}

/* openCARP goes round the top of a prism or hexahedron against the sense of its base, but converters often keep VTK's
 * order. The diagonals across the first corner tell which it is, however sheared the cell. */
static void align_top(const Dataset *dataset, int *corners, int base_count) {
    int *second = &corners[base_count + 1];
    int *last = &corners[2 * base_count - 1];
    const Point below = point_difference(dataset->points[corners[1]], dataset->points[corners[base_count - 1]]);
    if (point_dot(below, point_difference(dataset->points[*second], dataset->points[*last])) < 0) {
        const int swapped = *second;
        *second = *last;
        *last = swapped;
    }
}

static void read_corners(Scanner *scanner, ElementType type, Dataset *dataset) {
    int corners[MOST_SOLID_CORNERS] = {0};
    for (int i = 0; i < type.node_count; i++) {
        const int64_t node = scan_integer(scanner, 4, -INT64_MAX, INT64_MAX, "a node's number");
        if (node < 0 || node >= dataset->point_count) {
            scan_refuse(scanner, "an element has the missing node %" PRId64 ": there are %d nodes, numbered from 0",
                        node, dataset->point_count);
        }
        corners[i] = (int)node;
    }
    if (scan_ok(scanner) && (type.shape == SHAPE_PRISM || type.shape == SHAPE_HEXAHEDRON)) {
        align_top(dataset, corners, type.node_count / 2);
    }
    dataset_add_element(dataset, type, corners, scanner);
}

static void read_elements(Scanner *scanner, Dataset *dataset) {
    const int64_t count = read_count(scanner, ".belem", "elements");
    const bool has_octahedron = scanner->is_binary && codes_fit(*scanner, count, true);
    if (scanner->is_binary && !has_octahedron && !codes_fit(*scanner, count, false)) {
        scan_refuse(scanner,
                    "the %" PRId64 " elements that the header states do not end with the file: the count is wrong, or "
                    "the file is truncated or damaged",
                    count);
    }
    dataset_expect_elements(dataset, count, scanner);
    double *tags = array_rows(dataset_built_in_array(dataset, "elemTag", 1, scanner), 0, (int)count, scanner->failure);
    bool has_tag = false;
    for (int element = 0; element < count && scan_ok(scanner); element++) {
        scan_begin_record(scanner);
        read_corners(scanner, scanner->is_binary ? read_type_code(scanner, has_octahedron) : read_type_name(scanner),
                     dataset);
        /* A last line that alone lacks its tag was cut. */
        has_tag = scanner->is_binary || !scan_at_line_end(scanner) || (has_tag && scanner->at == scanner->end);
        tags[element] = has_tag ? (double)scan_integer(scanner, 4, -INT_MAX, INT_MAX, "a region's tag") : 0;
        scan_end_record(scanner);
    }
    read_ending(scanner, "elements", dataset);
}

/* 1 or 2: the header's first number, or where an old file has none, a third of the numbers on its first line. */
static int read_directions_header(Scanner *scanner, int element_count) {
    static const char WHAT[] = "1 for fibres, or 2 for fibres and sheets";
    if (is_binary(scanner, ".blon")) {
        Scanner header = binary_header(scanner);
        const int vectors = (int)scan_integer(&header, 4, 1, 2, WHAT);
        const int64_t count = read_binary_count(scanner, &header);
        if (scan_ok(scanner) && expect_bytes(scanner, count, 3 * vectors * FLOAT.bytes, "fibres") &&
            count != element_count) {
            scan_refuse(scanner, "the mesh needs %d fibres and %" PRId64 " follow", element_count, count);
        }
        return vectors;
    }
    scanner->has_comments = true;
    const int words = scan_words_ahead(*scanner, 7);
    int vectors = words / 3;
    if (words != 3 && words != 6) {
        scan_begin_record(scanner);
        vectors = (int)scan_integer(scanner, 4, 1, 2, WHAT);
        scan_end_record(scanner);
    }
    scan_expect_records(scanner, element_count, "the mesh needs", "fibres");
    return vectors;
}

static void read_directions(Scanner *scanner, Dataset *dataset) {
    const int count = read_directions_header(scanner, dataset->element_count);
    dataset_scan_directions(dataset, scanner, FLOAT, count, MAX_DIMENSION);
    read_ending(scanner, "fibres", dataset);
}

static void read_files(Scanner *parts, Dataset *dataset) {
    read_points(&parts[0], dataset);
    read_elements(&parts[1], dataset);
    if (parts[2].start != NULL) {
        read_directions(&parts[2], dataset);
    }
}

const Format FORMAT_OPENCARP = {
    .extensions = {{".pts", ".bpts"}, {".elem", ".belem", ".tetras", ".tri"}, {".lon", ".blon"}},
    .read = read_files,
};
