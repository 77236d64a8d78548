/* Legacy .vtk files of cells or of polygons, versions 1 to 5.1. Keywords are text; binary numbers are big-endian. */
#include "solver/base/memory.h"
#include "solver/formats/vtk/cells.h"

#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <strings.h>

typedef struct {
    Scanner *scanner;
    Dataset *dataset;
    bool has_offsets;                /* version 5 */
    VtkCells cells[POLY_KIND_COUNT]; /* until the arrays begin; a grid has only the first */
    int64_t type_count;
    bool is_grid, has_cells;
    Centring centring; /* of the arrays that follow */
    int64_t rows;      /* likewise; −1 before POINT_DATA or CELL_DATA */
} LegacyReader;

static const StoredType INTEGER = {STORED_SIGNED, 4};

static bool is(Word word, const char *keyword) {
    return strcasecmp(word.text, keyword) == 0;
}

static StoredType type_named(const Scanner *scanner, Word word) {
    static const struct {
        const char *name;
        StoredType type;
    } TYPES[] = {{"float", {STORED_REAL, 4}},
                 {"double", {STORED_REAL, 8}},
                 {"char", {STORED_SIGNED, 1}},
                 {"signed_char", {STORED_SIGNED, 1}},
                 {"unsigned_char", {STORED_UNSIGNED, 1}},
                 {"short", {STORED_SIGNED, 2}},
                 {"unsigned_short", {STORED_UNSIGNED, 2}},
                 {"int", {STORED_SIGNED, 4}},
                 {"unsigned_int", {STORED_UNSIGNED, 4}},
                 {"long", {STORED_SIGNED, 8}},
                 {"unsigned_long", {STORED_UNSIGNED, 8}},
                 {"vtkIdType", {STORED_SIGNED, 4}},
                 {"vtktypeint8", {STORED_SIGNED, 1}},
                 {"vtktypeuint8", {STORED_UNSIGNED, 1}},
                 {"vtktypeint16", {STORED_SIGNED, 2}},
                 {"vtktypeuint16", {STORED_UNSIGNED, 2}},
                 {"vtktypeint32", {STORED_SIGNED, 4}},
                 {"vtktypeuint32", {STORED_UNSIGNED, 4}},
                 {"vtktypeint64", {STORED_SIGNED, 8}},
                 {"vtktypeuint64", {STORED_UNSIGNED, 8}}};
    for (int i = 0; i < COUNT_OF(TYPES); i++) {
        if (is(word, TYPES[i].name)) {
            return TYPES[i].type;
        }
    }
    scan_refuse(scanner, "expected a type of number, such as float, found \"%.40s\"", word.text);
    return INTEGER;
}

static StoredType read_type(Scanner *scanner) {
    return type_named(scanner, scan_word(scanner, "a type of number"));
}

static int64_t read_size(Scanner *scanner, const char *what) {
    return scan_integer(scanner, 4, 0, INT_MAX, what);
}

/* The numbers that follow a keyword's line. Without `values` they are passed. */
static void read_numbers(Scanner *scanner, StoredType type, int64_t count, double *values, const char *what) {
    if (scanner->is_binary) {
        scan_begin_binary(scanner);
    }
    if (scan_has_room(scanner, count, scanner->is_binary ? type.bytes : 1, "numbers")) {
        scan_numbers(scanner, type, count, values, what);
    }
    scanner->reads_binary = false;
}

static double *read_list(Scanner *scanner, StoredType type, int64_t count, const char *what) {
    double *values = scan_has_room(scanner, count, 1, "numbers") ? ALLOCATE(double, count, scanner->failure) : NULL;
    read_numbers(scanner, type, count, values, what);
    return values;
}

/* It ends at a blank line. */
static void skip_metadata(Scanner *scanner) {
    if (scan_ok(scanner) && scan_is_at(scanner, "METADATA")) {
        do {
            scan_past_line(scanner);
        } while (!scan_at_line_end(scanner));
    }
}

static void read_points(const LegacyReader *reader) {
    Scanner *scanner = reader->scanner;
    const int64_t count = read_size(scanner, "the number of points");
    const StoredType type = read_type(scanner);
    dataset_expect_points(reader->dataset, count, scanner);
    double *x = read_list(scanner, type, MAX_DIMENSION * count, "a coordinate");
    for (int64_t i = 0; i < MAX_DIMENSION * count && scan_ok(scanner); i += MAX_DIMENSION) {
        dataset_add_point(reader->dataset, (Point){{x[i], x[i + 1], x[i + 2]}}, scanner);
    }
    free(x);
}

static double *read_named_list(Scanner *scanner, const char *keyword, int64_t count) {
    skip_metadata(scanner);
    const Word word = scan_word(scanner, keyword);
    if (!is(word, keyword)) {
        scan_refuse(scanner, "expected %s, found \"%.40s\"", keyword, word.text);
    }
    return read_list(scanner, read_type(scanner), count, "a point's number");
}

/* Before version 5, each cell's points follow their count. */
static void separate_counts(const Scanner *scanner, VtkCells *cells) {
    cells->ends =
        scan_ok(scanner) && cells->count <= cells->size ? ALLOCATE(double, cells->count, scanner->failure) : NULL;
    int64_t from = 0, to = 0, cell = 0;
    for (; cells->ends != NULL && cell < cells->count && from < cells->size; cell++) {
        const double count = cells->connectivity[from++];
        if (!(count >= 0 && count <= (double)(cells->size - from))) {
            break;
        }
        for (int64_t i = 0; i < (int64_t)count; i++) {
            cells->connectivity[to++] = cells->connectivity[from++];
        }
        cells->ends[cell] = (double)to;
    }
    if (cell < cells->count || from < cells->size) {
        scan_refuse(scanner, "the %" PRId64 " cells do not fill the %" PRId64 " numbers that their heading states",
                    cells->count, cells->size);
    }
    cells->size = to;
}

static void read_cells(const LegacyReader *reader, VtkCells *cells) {
    Scanner *scanner = reader->scanner;
    if (cells->connectivity != NULL || reader->has_cells) {
        scan_refuse(scanner, "cells are listed twice, or after their arrays");
        return;
    }
    cells->count = read_size(scanner, "the number of cells");
    cells->size = read_size(scanner, "the size of the cells' list");
    if (!reader->has_offsets) {
        cells->connectivity = read_list(scanner, INTEGER, cells->size, "a point's number");
        separate_counts(scanner, cells);
        return;
    }
    cells->ends = read_named_list(scanner, "OFFSETS", cells->count);
    cells->connectivity = read_named_list(scanner, "CONNECTIVITY", cells->size);
    if (cells->count > 0 && scan_ok(scanner)) {
        memmove(cells->ends, cells->ends + 1, (size_t)--cells->count * sizeof *cells->ends);
    }
}

/* They may come before the cells. */
static void read_cell_types(LegacyReader *reader) {
    free(reader->cells[0].types);
    reader->type_count = read_size(reader->scanner, "the number of cells");
    reader->cells[0].types = read_list(reader->scanner, INTEGER, reader->type_count, "a cell's type");
}

static void add_cells(LegacyReader *reader) {
    if (reader->is_grid && !reader->has_cells && reader->cells[0].count != reader->type_count) {
        scan_refuse(reader->scanner,
                    "there are %" PRId64 " cells and %" PRId64 " CELL_TYPES: the file may be truncated",
                    reader->cells[0].count, reader->type_count);
    }
    for (int kind = 0; kind < POLY_KIND_COUNT; kind++) {
        vtk_add_cells(reader->dataset, &reader->cells[kind], kind, 0, reader->scanner);
    }
    reader->has_cells = true;
}

static void begin_arrays(LegacyReader *reader, Centring centring) {
    add_cells(reader);
    reader->centring = centring;
    reader->rows = read_size(reader->scanner, "the number of values");
    const int count = centring == ON_POINTS ? reader->dataset->point_count : reader->dataset->element_count;
    if (reader->rows != count) {
        scan_refuse(reader->scanner, "there are %d %s and %" PRId64 " values for them", count,
                    centring == ON_POINTS ? "points" : "cells", reader->rows);
    }
}

/* Blanks and bytes beyond ASCII are written as %20. */
static Word read_name(Scanner *scanner) {
    const Word word = scan_word(scanner, "an array's name");
    Word name = {""};
    char *to = name.text;
    for (const char *from = word.text; *from != '\0'; from++) {
        if (*from == '%' && isxdigit((unsigned char)from[1]) && isxdigit((unsigned char)from[2])) {
            *to++ = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 2;
        } else {
            *to++ = *from;
        }
    }
    return name;
}

/* As binary, the top two bits of a string's first byte tell how many bytes its length has. */
static void skip_strings(Scanner *scanner, int64_t count) {
    scan_past_line(scanner);
    for (int64_t i = 0; i < count && scan_skip(scanner, 1, "a string"); i++) {
        const unsigned char first = (unsigned char)*--scanner->at;
        const int bytes = 8 >> (first >> 6);
        if (!scanner->is_binary) {
            scan_past_line(scanner);
        } else if (scan_skip(scanner, bytes, "a string's length")) {
            int64_t length = first & 63;
            for (int k = 1; k < bytes; k++) {
                length = length << 8 | (unsigned char)scanner->mark[k];
            }
            scan_skip(scanner, length, "a string");
        }
    }
}

static void read_values(const LegacyReader *reader, Word name, int64_t components, int64_t rows, Word type) {
    Scanner *scanner = reader->scanner;
    if (is(type, "string") || is(type, "utf8_string")) {
        skip_strings(scanner, components * rows);
    } else if (is(type, "bit")) {
        read_numbers(scanner, (StoredType){STORED_UNSIGNED, 1},
                     scanner->is_binary ? (components * rows + 7) / 8 : components * rows, NULL, "a bit");
    } else if (scan_has_room(scanner, components * rows, 1, "values")) {
        DataArray *array = rows == reader->rows
                               ? vtk_array(reader->dataset, name.text, reader->centring, (int)components, scanner)
                               : NULL;
        read_numbers(scanner, type_named(scanner, type), components * rows,
                     array_rows(array, 0, (int)rows, scanner->failure), "a value");
    }
    skip_metadata(scanner);
}

static void read_field(const LegacyReader *reader) {
    Scanner *scanner = reader->scanner;
    read_name(scanner);
    for (int64_t left = read_size(scanner, "the number of arrays"); left > 0 && scan_ok(scanner); left--) {
        const Word name = read_name(scanner);
        if (!is(name, "NULL_ARRAY")) {
            const int64_t components = read_size(scanner, "the number of components");
            const int64_t rows = read_size(scanner, "the number of values");
            read_values(reader, name, components, rows, scan_word(scanner, "a type of number"));
        }
    }
}

static void read_scalars(const LegacyReader *reader) {
    Scanner *scanner = reader->scanner;
    const Word name = read_name(scanner), type = scan_word(scanner, "a type of number");
    const int64_t components = scan_at_line_end(scanner) ? 1 : read_size(scanner, "the number of components");
    Scanner ahead = *scanner;
    if (scan_is_at(&ahead, "LOOKUP_TABLE")) {
        scan_word(scanner, "LOOKUP_TABLE");
        scan_word(scanner, "a table's name");
    }
    read_values(reader, name, components, reader->rows, type);
}

static void read_attribute(const LegacyReader *reader, Word keyword) {
    static const struct {
        const char *keyword;
        int components;
    } PLAIN[] = {{"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},   {"TENSORS6", 6},
                 {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
    Scanner *scanner = reader->scanner;
    int64_t components = 0;
    for (int i = 0; i < COUNT_OF(PLAIN); i++) {
        components = is(keyword, PLAIN[i].keyword) ? PLAIN[i].components : components;
    }
    if (reader->rows >= 0 && is(keyword, "SCALARS")) {
        read_scalars(reader);
    } else if (reader->rows >= 0 && (components > 0 || is(keyword, "TEXTURE_COORDINATES"))) {
        const Word name = read_name(scanner);
        components = components > 0 ? components : read_size(scanner, "the number of components");
        read_values(reader, name, components, reader->rows, scan_word(scanner, "a type of number"));
    } else if (reader->rows >= 0 && (is(keyword, "COLOR_SCALARS") || is(keyword, "LOOKUP_TABLE"))) {
        read_name(scanner);
        const int64_t count = read_size(scanner, "a size") * (is(keyword, "LOOKUP_TABLE") ? 4 : reader->rows);
        read_numbers(scanner, (StoredType){STORED_UNSIGNED, 1}, count, NULL, "a colour");
    } else {
        scan_refuse(scanner,
                    "expected a keyword such as CELL_DATA or SCALARS, found \"%.40s\": a count before it may be wrong",
                    keyword.text);
    }
}

static void read_section(LegacyReader *reader, Word keyword) {
    static const char *const POLY_KEYWORDS[POLY_KIND_COUNT] = {"VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"};
    for (int kind = 0; kind < POLY_KIND_COUNT; kind++) {
        if (reader->is_grid ? kind == 0 && is(keyword, "CELLS") : is(keyword, POLY_KEYWORDS[kind])) {
            read_cells(reader, &reader->cells[kind]);
            return;
        }
    }
    if (is(keyword, "POINTS") && reader->dataset->point_count == 0) {
        read_points(reader);
    } else if (is(keyword, "CELL_TYPES") && reader->is_grid) {
        read_cell_types(reader);
    } else if (is(keyword, "POINT_DATA") || is(keyword, "CELL_DATA")) {
        begin_arrays(reader, is(keyword, "POINT_DATA") ? ON_POINTS : ON_ELEMENTS);
    } else if (is(keyword, "FIELD")) {
        read_field(reader);
    } else {
        read_attribute(reader, keyword);
    }
}

static const char OPENING[] = "# vtk DataFile Version";

static bool recognises(Scanner start) {
    return scan_is_at(&start, OPENING);
}

static void read_heading(LegacyReader *reader) {
    Scanner *scanner = reader->scanner;
    scan_at_end(scanner);
    scan_skip(scanner, (int64_t)strlen(OPENING), "the heading");
    reader->has_offsets = scan_real(scanner, "the format's version") >= 5;
    scan_past_line(scanner);
    scan_past_line(scanner); /* the title */
    const Word encoding = scan_word(scanner, "ASCII or BINARY");
    if ((!is(encoding, "ASCII") && !is(encoding, "BINARY")) || !is(scan_word(scanner, "DATASET"), "DATASET")) {
        scan_refuse(scanner, "expected a title's line, ASCII or BINARY, then DATASET");
    }
    const Word type = scan_word(scanner, "the type of the dataset");
    reader->is_grid = is(type, "UNSTRUCTURED_GRID");
    if (!reader->is_grid && !is(type, "POLYDATA")) {
        format_refuse_vtk_grid(scanner, type.text);
    }
    scanner->is_binary = is(encoding, "BINARY");
    scanner->swaps_bytes = !HOST_IS_BIG_ENDIAN;
}

static void read_file(Scanner *scanner, Dataset *dataset) {
    LegacyReader reader = {scanner, dataset, .rows = -1};
    read_heading(&reader);
    dataset_begin_piece(dataset);
    while (scan_ok(scanner) && !scan_at_end(scanner)) {
        read_section(&reader, scan_word(scanner, "a keyword"));
        skip_metadata(scanner);
    }
    add_cells(&reader);
    dataset_notice_open_end(dataset, scanner, "numbers");
    vtk_drop_ghosts(dataset);
}

const Format FORMAT_VTK_LEGACY = {.recognises = recognises, .read = read_file};
