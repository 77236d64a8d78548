/* What the readers of an MSH file's sections share. Each starts after its section's heading and stops before its end.
 */
#pragma once

#include "solver/formats/format.h"

#include <limits.h>

enum { MAX_ENTITY_GROUPS = 32 };

typedef enum { MSH_UNKNOWN, MSH_2, MSH_4_0, MSH_4_1 } MshVersion;

/* A point, curve, surface or volume of the geometry that is in at least one physical group. */
typedef struct {
    int dimension;
    int tag;
    int group_count;
    int groups[MAX_ENTITY_GROUPS];
} Entity;

/* Finds the place of a node or an element from its number in the file: a hash table with linear probing. */
typedef struct {
    int bits;   /* there are 2^bits slots, or none */
    int *slots; /* 1 + a place; 0 when empty */
    int count, capacity, hashed;
    int64_t *numbers; /* [count] by place; the first `hashed` are in the slots */
} NumberTable;

bool numbers_add(NumberTable *table, int64_t number, Failure *failure);

/* The first place with the number, or −1. */
int numbers_find(NumberTable *table, int64_t number, Failure *failure);

/* The arrays are owned. */
typedef struct {
    Scanner *scanner;
    MshVersion version;
    int size_bytes; /* of a binary count */
    Dataset *dataset;
    NumberTable nodes, elements;
    int ghost_dimension, ghost_count, ghost_elements;
    int *ghosts; /* [ghost_count] the tags of the entities that hold other partitions' cells */
    int entity_count, entity_capacity;
    Entity *entities; /* [entity_count], sorted */
} MshReader;

void msh_read_entities(MshReader *reader, bool are_partitioned);

/* An entity that the file does not list, or lists in no group, is in group 0. */
const Entity *msh_entity(const MshReader *reader, int dimension, int tag);

void msh_read_nodes(MshReader *reader, bool are_parametric);

/* Reads a node's number and gives its place; refuses a node that the file has not defined. */
int msh_read_node_reference(MshReader *reader);

void msh_read_elements(MshReader *reader);

/* $NodeData or $ElementData. False, and nothing is read, when the array is not wanted. */
bool msh_read_data(MshReader *reader, Centring centring);

/* Of a cell that is given for several regions, one copy stays: that of the region with the fewest cells. */
void msh_merge_overlaps(Dataset *dataset);

/* The heading of a block of nodes or elements in version 4. */
typedef struct {
    int dimension, entity;
    int kind; /* of elements, their type; of nodes, whether they are parametric */
    int64_t count;
} MshBlock;

/* Reads the heading of $Nodes or $Elements in version 4 and gives the number of blocks. */
int64_t msh_read_totals(MshReader *reader, int values, const char *items, int64_t *total);

/* Takes the block's count from `left`, which starts as the total. */
MshBlock msh_read_block(MshReader *reader, const char *items, int64_t *left);
void msh_check_total(const MshReader *reader, const char *items, int64_t left);

static inline int msh_read_int(const MshReader *reader, const char *what) {
    return (int)scan_integer(reader->scanner, 4, -INT_MAX, INT_MAX, what);
}

static inline int msh_read_dimension(const MshReader *reader) {
    return (int)scan_integer(reader->scanner, 4, 0, MAX_DIMENSION, "a dimension from 0 to 3");
}

/* The number of a node or an element: an int before version 4.1, and a size since. */
static inline int64_t msh_read_number(const MshReader *reader, const char *what) {
    return scan_integer(reader->scanner, reader->version == MSH_4_1 ? reader->size_bytes : 4, -INT64_MAX, INT64_MAX,
                        what);
}

/* Called where a section's binary part would begin. */
static inline void msh_begin_data(const MshReader *reader) {
    if (reader->scanner->is_binary) {
        scan_begin_binary(reader->scanner);
    }
}
