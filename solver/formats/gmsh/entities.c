/* $Entities and $PartitionedEntities: of all that they say, only the physical groups and the ghosts matter here. */
#include "solver/base/memory.h"
#include "solver/formats/gmsh/reader.h"

static int compare_entities(const void *left, const void *right) {
    const Entity *a = left;
    const Entity *b = right;
    return a->dimension != b->dimension ? a->dimension - b->dimension : (a->tag > b->tag) - (a->tag < b->tag);
}

static void skip_tags(const MshReader *reader, const char *items) {
    const int64_t count = scan_count(reader->scanner, reader->size_bytes, 1, items);
    for (int64_t i = 0; i < count && scan_ok(reader->scanner); i++) {
        msh_read_int(reader, "a tag");
    }
}

static void read_groups(const MshReader *reader, Entity *entity) {
    const int64_t count = scan_count(reader->scanner, reader->size_bytes, 1, "physical tags");
    for (int64_t i = 0; i < count && scan_ok(reader->scanner); i++) {
        const int group = abs(msh_read_int(reader, "a physical tag")); /* its sign is an orientation */
        int place = 0;
        while (place < entity->group_count && entity->groups[place] != group) {
            place++;
        }
        if (place == MAX_ENTITY_GROUPS) {
            scan_refuse(reader->scanner, "entity %d is in more physical groups than the limit of %d", entity->tag,
                        MAX_ENTITY_GROUPS);
        } else if (place == entity->group_count) {
            entity->groups[entity->group_count++] = group;
        }
    }
}

static void read_entity(MshReader *reader, int dimension, bool is_partitioned) {
    Entity entity = {.dimension = dimension, .tag = msh_read_int(reader, "an entity's tag")};
    if (is_partitioned) {
        msh_read_int(reader, "the parent's dimension");
        msh_read_int(reader, "the parent's tag");
        skip_tags(reader, "partitions");
    }
    for (int i = 0; i < (dimension == 0 && reader->version == MSH_4_1 ? 3 : 6); i++) {
        scan_real(reader->scanner, "an entity's bound");
    }
    read_groups(reader, &entity);
    if (dimension > 0) {
        skip_tags(reader, "bounding entities");
    }
    if (entity.group_count > 0 &&
        RESERVE(reader->entities, reader->entity_capacity, reader->entity_count + 1L, reader->scanner->failure)) {
        reader->entities[reader->entity_count++] = entity;
    }
}

static void read_ghosts(MshReader *reader) {
    const int64_t count = scan_count(reader->scanner, reader->size_bytes, 2, "ghost entities");
    for (int64_t i = 0; i < count && scan_ok(reader->scanner); i++) {
        const int tag = msh_read_int(reader, "a ghost entity's tag");
        msh_read_int(reader, "its partition");
        int *ghost = APPEND(reader->ghosts, reader->ghost_count, reader->scanner->failure);
        if (ghost != NULL) {
            *ghost = tag;
        }
    }
}

void msh_read_entities(MshReader *reader, bool are_partitioned) {
    msh_begin_data(reader);
    if (are_partitioned) {
        scan_integer(reader->scanner, reader->size_bytes, 0, INT64_MAX, "the number of partitions");
        read_ghosts(reader);
    }
    int64_t counts[MAX_DIMENSION + 1];
    for (int dimension = 0; dimension <= MAX_DIMENSION; dimension++) {
        counts[dimension] = scan_count(reader->scanner, reader->size_bytes, 5, "entities");
        reader->ghost_dimension = counts[dimension] > 0 ? dimension : reader->ghost_dimension;
    }
    for (int dimension = 0; dimension <= MAX_DIMENSION; dimension++) {
        for (int64_t i = 0; i < counts[dimension] && scan_ok(reader->scanner); i++) {
            read_entity(reader, dimension, are_partitioned);
        }
    }
    if (reader->entity_count > 0) {
        qsort(reader->entities, (size_t)reader->entity_count, sizeof(Entity), compare_entities);
    }
}

const Entity *msh_entity(const MshReader *reader, int dimension, int tag) {
    static const Entity ungrouped = {.group_count = 1};
    const Entity key = {.dimension = dimension, .tag = tag};
    const Entity *found = reader->entity_count > 0 ? bsearch(&key, reader->entities, (size_t)reader->entity_count,
                                                             sizeof key, compare_entities)
                                                   : NULL;
    return found != NULL ? found : &ungrouped;
}
