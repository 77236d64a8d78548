/* Version 4 gives nodes and elements in blocks, one for each entity. */
#include "solver/formats/gmsh/reader.h"

#include <inttypes.h>

int64_t msh_read_totals(MshReader *reader, int values, const char *items, int64_t *total) {
    msh_begin_data(reader);
    const int64_t blocks = scan_count(reader->scanner, reader->size_bytes, 4, "blocks");
    *total = scan_count(reader->scanner, reader->size_bytes, values, items);
    if (reader->version == MSH_4_1) {
        msh_read_number(reader, "the lowest number");
        msh_read_number(reader, "the highest number");
    }
    return blocks;
}

MshBlock msh_read_block(MshReader *reader, const char *items, int64_t *left) {
    MshBlock block = {0};
    if (reader->version == MSH_4_0) {
        block.entity = msh_read_int(reader, "an entity's tag");
        block.dimension = msh_read_dimension(reader);
    } else {
        block.dimension = msh_read_dimension(reader);
        block.entity = msh_read_int(reader, "an entity's tag");
    }
    block.kind = msh_read_int(reader, "the type of a block");
    block.count = scan_count(reader->scanner, reader->size_bytes, 2, items);
    if (block.count > *left) {
        scan_refuse(reader->scanner, "the blocks hold more %s than the section's heading states", items);
        block.count = 0;
    }
    *left -= block.count;
    return block;
}

void msh_check_total(const MshReader *reader, const char *items, int64_t left) {
    if (left > 0) {
        scan_refuse(reader->scanner, "the blocks lack %" PRId64 " of the %s that the section's heading states", left,
                    items);
    }
}
