/* Each file is a heading, then one line for each node or element. Nodes count from 0. */
#include "solver/formats/opencarp.h"

#include "solver/base/memory.h"
#include "solver/formats/draft.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>

static const struct {
    char name[3];
    ElementType type;
} TYPES[] = {
    {"Tt", {SHAPE_TETRAHEDRON, 4}}, {"Tr", {SHAPE_TRIANGLE, 3}},      {"Ln", {SHAPE_LINE, 2}},
    {"cH", {SHAPE_LINE, 2}},        {"Qd", {SHAPE_QUADRILATERAL, 4}}, {"Py", {SHAPE_PYRAMID, 5}},
    {"Pr", {SHAPE_PRISM, 6}},       {"Hx", {SHAPE_HEXAHEDRON, 8}},    {"Oc", {SHAPE_OCTAHEDRON, 6}},
};

static int64_t read_heading(Scanner *scanner, const char *items) {
    scan_begin_record(scanner);
    const int64_t count = scan_count(scanner, 4, 3, items);
    return scan_end_record(scanner) ? count : 0;
}

/* The format has no closing mark, so a file that is cut within its last number still reads. */
static void read_ending(Scanner *scanner, int64_t count, const char *items, MeshNotices *notices) {
    if (!scan_ok(scanner)) {
        return;
    }
    if (!scan_at_end(scanner)) {
        scan_word(scanner, items);
        scan_refuse(scanner, "the file goes on after the %" PRId64 " %s that the mesh should have", count, items);
    } else if (scanner->end[-1] > ' ') {
        mesh_notice(notices, "the last line of the %s has no line end: check that their file is not truncated", items);
    }
}

static void read_points(Draft *draft, Scanner *scanner) {
    const int64_t count = read_heading(scanner, "nodes");
    draft_expect_nodes(draft, count, scanner);
    for (int64_t node = 0; node < count && scan_ok(scanner); node++) {
        scan_begin_record(scanner);
        const Point point = draft_scan_point(draft, scanner);
        scan_end_record(scanner);
        draft_add_node(draft, point, scanner);
    }
    read_ending(scanner, count, "nodes", draft->notices);
}

static ElementType read_type(Scanner *scanner) {
    const Word word = scan_word(scanner, "an element's type");
    for (int i = 0; i < COUNT_OF(TYPES); i++) {
        if (strcmp(word.text, TYPES[i].name) == 0) {
            return TYPES[i].type;
        }
    }
    scan_refuse(scanner, "expected an element's type, such as Tt, Tr or Ln, found \"%.40s\"", word.text);
    return (ElementType){0};
}

/* Tells whether the element has a region. */
static bool read_element(Draft *draft, Scanner *scanner, bool follows_region) {
    scan_begin_record(scanner);
    const ElementType type = read_type(scanner);
    int corners[MAX_CORNERS] = {0};
    for (int i = 0; i < type.node_count; i++) {
        const int64_t node = scan_integer(scanner, 4, -INT64_MAX, INT64_MAX, "a node's number");
        if (node < 0 || node >= draft->node_count) {
            scan_refuse(scanner, "an element has the missing node %" PRId64 ": there are %d nodes, numbered from 0",
                        node, draft->node_count);
        } else if (i < MAX_CORNERS) {
            corners[i] = (int)node;
        }
    }
    const bool has_region = !scan_at_line_end(scanner) || (follows_region && scanner->at == scanner->end);
    const int region = has_region ? (int)scan_integer(scanner, 4, -INT_MAX, INT_MAX, "a region's tag") : 0;
    if (scan_end_record(scanner)) {
        draft_add_element(draft, type, corners, &region, 1, scanner);
    }
    return has_region;
}

static void read_elements(Draft *draft, Scanner *scanner) {
    const int64_t count = read_heading(scanner, "elements");
    bool has_region = false;
    for (int64_t element = 0; element < count && scan_ok(scanner); element++) {
        has_region = read_element(draft, scanner, has_region);
    }
    read_ending(scanner, count, "elements", draft->notices);
    if (draft->dimension > 1 && draft->cell_count < draft->element_count) {
        mesh_notice(draft->notices, "elements of a lower dimension than the cells are left out (%d of them)",
                    draft->element_count - draft->cell_count);
    }
}

/* 1 or 2: the heading, or where an old file has none, a third of the numbers on its first line. */
static int read_vector_count(Scanner *scanner) {
    Scanner ahead = *scanner;
    int words = 0;
    for (scan_begin_record(&ahead); words < 7 && !scan_at_line_end(&ahead); words++) {
        scan_word(&ahead, "a number");
    }
    if (words == 3 || words == 6) {
        return words / 3;
    }
    scan_begin_record(scanner);
    const int count = (int)scan_integer(scanner, 4, 1, 2, "1 for fibres, or 2 for fibres and sheets");
    scan_end_record(scanner);
    return count;
}

/* Scaled by its largest component, so that its length can be squared. */
static Point read_vector(Scanner *scanner) {
    Point vector;
    double largest = 0;
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        vector.x[axis] = scan_real(scanner, "a direction's component");
        largest = fmax(largest, fabs(vector.x[axis]));
        if (!isfinite(vector.x[axis])) {
            scan_refuse(scanner, "a direction's component is %g", vector.x[axis]);
        }
    }
    return isnormal(largest) ? point_scaled(vector, 1 / largest) : (Point){{0}};
}

static void read_directions(Draft *draft, Scanner *scanner) {
    const bool has_sheets = read_vector_count(scanner) == 2;
    draft->fibres = ALLOCATE(Point, draft->element_count, scanner->failure);
    draft->sheets = has_sheets ? ALLOCATE(Point, draft->element_count, scanner->failure) : NULL;
    for (int element = 0; element < draft->element_count && scan_ok(scanner); element++) {
        scan_begin_record(scanner);
        draft->fibres[element] = read_vector(scanner);
        if (has_sheets) {
            draft->sheets[element] = read_vector(scanner);
        }
        scan_end_record(scanner);
    }
    read_ending(scanner, draft->element_count, "fibres", draft->notices);
}

Mesh *opencarp_read(Scanner *points, Scanner *elements, Scanner *directions, double scale, MeshNotices *notices) {
    Draft draft = {.scale = scale, .notices = notices};
    read_points(&draft, points);
    read_elements(&draft, elements);
    if (directions != NULL && scan_ok(directions)) {
        read_directions(&draft, directions);
    }
    return draft_finish(&draft, elements->name, elements->failure);
}
