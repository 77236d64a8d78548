/* $NodeData and $ElementData: strings, of which the first is the name; reals; integers; then the values. */
#include "solver/formats/gmsh/reader.h"

typedef struct {
    Word name;
    int components;
    int64_t count;
} DataHeading;

static DataHeading read_heading(Scanner *scanner) {
    DataHeading heading = {0};
    const int64_t strings = scan_count(scanner, 4, 1, "string tags");
    for (int64_t i = 0; i < strings && !scan_at_end(scanner); i++) {
        const Word word = scan_name(scanner);
        heading.name = i == 0 ? word : heading.name;
    }
    scan_numbers(scanner, (StoredType){STORED_REAL, 8}, scan_count(scanner, 4, 1, "real tags"), NULL, "a real tag");
    const int64_t integers = scan_integer(scanner, 4, 3, 100, "the number of integer tags, 3 or more");
    scan_integer(scanner, 4, -INT_MAX, INT_MAX, "a step's number");
    heading.components = (int)scan_integer(scanner, 4, 1, INT_MAX, "the number of components");
    heading.count = scan_count(scanner, 4, 2, "values");
    for (int64_t i = 3; i < integers; i++) {
        scan_integer(scanner, 4, -INT_MAX, INT_MAX, "a tag");
    }
    return heading;
}

bool msh_read_data(MshReader *reader, Centring centring) {
    Scanner *scanner = reader->scanner, ahead = *scanner;
    ahead.failure = &(Failure){0};
    const DataHeading heading = read_heading(&ahead);
    DataArray *array = scan_ok(&ahead)
                           ? dataset_array(reader->dataset, heading.name.text, centring, heading.components, scanner)
                           : NULL;
    if (array == NULL || !array->is_wanted) {
        return false;
    }
    read_heading(scanner);
    msh_begin_data(reader);
    for (int64_t i = 0; i < heading.count && scan_ok(scanner); i++) {
        const int64_t number = scan_integer(scanner, 4, -INT64_MAX, INT64_MAX, "the number of a node or an element");
        const int place =
            numbers_find(centring == ON_POINTS ? &reader->nodes : &reader->elements, number, scanner->failure);
        /* A partition's file may hold values for the others. */
        double *row = place >= 0 ? array_rows(array, place, 1, scanner->failure) : NULL;
        scan_numbers(scanner, (StoredType){STORED_REAL, 8}, heading.components, row, "a value");
    }
    return true;
}
