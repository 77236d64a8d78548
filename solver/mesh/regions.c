#include "solver/mesh/regions.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool has_region(const Mesh *mesh, long tag) {
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (mesh->regions[cell] == tag) {
            return true;
        }
    }
    return false;
}

static bool find_region(const Mesh *mesh, const char *text, int *tag) {
    char *end = NULL;
    const long number = strtol(text, &end, 10);
    if (end != text && *end == '\0' && has_region(mesh, number)) {
        *tag = (int)number;
        return true;
    }
    for (int i = 0; i < mesh->name_count; i++) {
        if (strcasecmp(mesh->names[i].name, text) == 0 && has_region(mesh, mesh->names[i].tag)) {
            *tag = mesh->names[i].tag;
            return true;
        }
    }
    return false;
}

/* The least tag above `tag`, or `tag` when there is none. */
static long next_region(const Mesh *mesh, long tag) {
    long next = tag;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (mesh->regions[cell] > tag && (next == tag || mesh->regions[cell] < next)) {
            next = mesh->regions[cell];
        }
    }
    return next;
}

static bool refuse_region(const Mesh *mesh, const char *text, const char *place, Failure *failure) {
    char list[400] = "";
    for (long tag = INT32_MIN, next = next_region(mesh, tag); next != tag; tag = next, next = next_region(mesh, tag)) {
        const char *name = "";
        for (int i = 0; i < mesh->name_count; i++) {
            name = mesh->names[i].tag == next ? mesh->names[i].name : name;
        }
        const size_t used = strlen(list);
        if (used > sizeof list - 100) {
            snprintf(list + used, sizeof list - used, ", ...");
            break;
        }
        snprintf(list + used, sizeof list - used, *name != '\0' ? "%s%ld (%.60s)" : "%s%ld%s", used > 0 ? ", " : "",
                 next, name);
    }
    return FAIL(failure, FAILURE_INPUT, "%s: the mesh has no region \"%.60s\"; its regions are %s", place, text, list);
}

bool mesh_find_region(const Mesh *mesh, const char *text, const char *place, int *tag, Failure *failure) {
    return find_region(mesh, text, tag) || refuse_region(mesh, text, place, failure);
}
