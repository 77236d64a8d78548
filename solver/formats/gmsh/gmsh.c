/* The sections of an MSH file. They may repeat, and unknown ones are skipped. */
#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"

#include <stdio.h>

/* The names of the physical groups of one dimension. */
typedef struct {
    int count, capacity;
    RegionName *names;
} NameList;

static MshVersion read_version(Scanner *scanner) {
    const double version = scan_real(scanner, "the format's version");
    if (version == 4.1 || version == 4) {
        return version == 4 ? MSH_4_0 : MSH_4_1;
    }
    if (version != 2.2 && version != 2.1 && version != 2) {
        scan_refuse(scanner, "MSH version %g cannot be read; save the mesh as version 4.1, 4.0 or 2.2", version);
    }
    return MSH_2;
}

static void read_format(MshReader *reader) {
    Scanner *scanner = reader->scanner;
    reader->version = read_version(scanner);
    const bool is_binary = scan_integer(scanner, 4, 0, 1, "the file type, 0 or 1") == 1;
    const int size = msh_read_int(reader, "the data size");
    reader->size_bytes = size == 4 ? 4 : 8;
    /* In version 2 it is the size of a real. */
    if (is_binary && size != 8 && (size != 4 || reader->version == MSH_2)) {
        scan_refuse(scanner, "binary data of size %d cannot be read", size);
    }
    scanner->is_binary = is_binary;
    scanner->swaps_bytes = false;
    if (is_binary) {
        scan_begin_binary(scanner);
        const int one = msh_read_int(reader, "the binary number 1");
        scanner->swaps_bytes = one == 1 << 24;
        if (one != 1 && !scanner->swaps_bytes) {
            scan_refuse(scanner, "expected the binary number 1, found %d", one);
        }
    }
}

static void read_names(const MshReader *reader, NameList *lists) {
    Scanner *scanner = reader->scanner;
    const int64_t count = scan_count(scanner, 4, 3, "physical names");
    for (int64_t i = 0; i < count && scan_ok(scanner); i++) {
        scan_begin_record(scanner);
        NameList *list = &lists[msh_read_dimension(reader)];
        RegionName name = {.tag = abs(msh_read_int(reader, "a physical tag"))};
        snprintf(name.name, sizeof name.name, "%s", scan_name(scanner).text);
        if (scan_end_record(scanner) && RESERVE(list->names, list->capacity, list->count + 1L, scanner->failure)) {
            list->names[list->count++] = name;
        }
    }
}

/* False for a section that says nothing about the mesh. */
static bool read_content(MshReader *reader, const char *name, NameList *lists) {
    const bool is_parametric = strcmp(name, "ParametricNodes") == 0;
    const bool is_partitioned = strcmp(name, "PartitionedEntities") == 0;
    const bool has_nodes = is_parametric || strcmp(name, "Nodes") == 0;
    const bool has_elements = strcmp(name, "Elements") == 0;
    if (strcmp(name, "MeshFormat") == 0) {
        read_format(reader);
    } else if (strcmp(name, "PhysicalNames") == 0) {
        read_names(reader, lists);
    } else if (reader->version == MSH_UNKNOWN && (has_nodes || has_elements)) {
        scan_refuse(reader->scanner, "$MeshFormat must come before $%s", name);
    } else if (reader->version >= MSH_4_0 && (is_partitioned || strcmp(name, "Entities") == 0)) {
        msh_read_entities(reader, is_partitioned);
    } else if (has_nodes) {
        msh_read_nodes(reader, is_parametric);
    } else if (has_elements) {
        msh_read_elements(reader);
    } else if (strcmp(name, "NodeData") == 0 || strcmp(name, "ElementData") == 0) {
        return msh_read_data(reader, name[0] == 'N' ? ON_POINTS : ON_ELEMENTS);
    } else {
        return false;
    }
    return true;
}

static void read_section(MshReader *reader, const char *heading, NameList *lists) {
    Scanner *scanner = reader->scanner;
    char ending[sizeof(Word) + 4];
    snprintf(ending, sizeof ending, "$End%s", heading + 1);
    if (strcmp(heading, "$NOD") == 0) {
        scan_refuse(scanner, "MSH version 1 cannot be read; save the mesh as version 4.1, 4.0 or 2.2");
    } else if (heading[0] != '$') {
        scan_refuse(scanner, "expected a section such as $Nodes, found \"%.40s\"", heading);
    } else if (read_content(reader, heading + 1, lists)) {
        scanner->reads_binary = false;
        const Word found = scan_word(scanner, ending);
        if (strcmp(found.text, ending) != 0) {
            scan_refuse(scanner, "expected %s, found \"%.40s\": %s", ending, found.text,
                        scan_at_end(scanner) ? "the file is truncated" : "the section holds more than it states");
        }
    } else if (!scan_past(scanner, ending)) {
        scan_refuse(scanner, "the file is truncated: %s has no %s", heading, ending);
    }
}

static void read_file(Scanner *scanner, Dataset *dataset) {
    MshReader reader = {.scanner = scanner, .size_bytes = 8, .dataset = dataset};
    dataset->lists_boundary = true;
    dataset_built_in_array(dataset, "gmsh:physical", 1, scanner); /* the first array */
    NameList lists[MAX_DIMENSION + 1] = {{0}};
    bool has_elements = false;
    bool is_periodic = false;
    while (scan_ok(scanner) && !scan_at_end(scanner)) {
        const Word heading = scan_word(scanner, "a section");
        has_elements |= strcmp(heading.text, "$Elements") == 0;
        is_periodic |= strcmp(heading.text, "$Periodic") == 0;
        read_section(&reader, heading.text, lists);
    }
    if (!has_elements) {
        scan_refuse(scanner, "the file ends without $Elements: it is truncated, or holds no mesh");
    }
    if (is_periodic) {
        mesh_notice(dataset->notices, "$Periodic is ignored: opposite sides are not joined");
    }
    dataset_notice_ghosts(dataset, reader.ghost_elements);
    free(reader.nodes.slots);
    free(reader.nodes.numbers);
    free(reader.elements.slots);
    free(reader.elements.numbers);
    free(reader.ghosts);
    free(reader.entities);
    const int highest = dataset_dimension(dataset);
    dataset->names = lists[highest].names;
    dataset->name_count = lists[highest].count;
    for (int dimension = 0; dimension <= MAX_DIMENSION; dimension++) {
        free(dimension != highest ? lists[dimension].names : NULL);
    }
    if (scan_ok(scanner)) {
        msh_merge_overlaps(dataset);
    }
}

static bool recognises(Scanner start) {
    return scan_is_at(&start, "$");
}

const Format FORMAT_GMSH = {.recognises = recognises, .read = read_file};
