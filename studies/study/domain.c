/* [domain], and the mesh sizes and time steps that [sweep] and [reference] choose on it. */
#include "studies/study/sections.h"

#include "solver/base/file.h"
#include "solver/base/memory.h"

/* Beyond these, measures and their squares leave the range of a double. */
static const double SHORTEST = 1e-30, LONGEST = 1e30;

static const char *const FILE_KEYS[] = {"regions", "fibres", "sheets", "exclude"}; /* first by ArrayRole */

static void refuse_key(const Study *study, const char *section, const char *key, const char *why, Failure *failure) {
    const Entry *entry = study_entry(study, section, key);
    if (entry != NULL) {
        entry_fail(entry, failure, "%s %s", key, why);
    }
}

static void read_box(Study *study, const Entry *shape, Failure *failure) {
    static const char *const shapes[] = {"interval", "square", "cube", NULL};
    static const char *const patterns[] = {"crossed", "diagonal", "alternating", NULL};
    Box *box = &study->domain.box;
    box->dimension = 1 + read_choice(shape, shapes, failure);
    box->pattern = (Pattern)read_choice(study_entry(study, "domain", "pattern"), patterns, failure);
    refuse_key(study, "domain", "scale", "is for a mesh file; a shape takes size", failure);
    for (int i = 0; i < COUNT_OF(FILE_KEYS); i++) {
        refuse_key(study, "domain", FILE_KEYS[i], "is for a mesh file, not for a shape", failure);
    }

    const Entry *size = study_entry(study, "domain", "size");
    Numbers sides;
    read_numbers(size, NUMBER_POSITIVE, MAX_DIMENSION, &sides, failure);
    if (sides.count > 1 && sides.count < box->dimension) {
        entry_fail(size, failure, "size has %d values, but a %s takes 1 or %d", sides.count, shape->value,
                   box->dimension);
        return;
    }
    for (int axis = 0; axis < sides.count; axis++) {
        if (sides.values[axis] < SHORTEST || sides.values[axis] > LONGEST) {
            entry_fail(size, failure, "size must lie between %g and %g", SHORTEST, LONGEST);
        }
    }
    if (sides.count > box->dimension) {
        entry_fail(size, failure, "size has %d values, but the %s has %d %s", sides.count, shape->value, box->dimension,
                   box->dimension == 1 ? "axis" : "axes");
    }
    for (int axis = 0; axis < box->dimension; axis++) {
        box->size.x[axis] = sides.count == 0 ? 1 : sides.values[sides.count == 1 ? 0 : axis];
    }
}

/* Relative to the study file. */
static void resolve_path(const Study *study, const Entry *entry, char path[PATH_MAX], Failure *failure) {
    if (!path_beside(path, study->path, entry->value, &(Failure){0})) {
        entry_fail(entry, failure, "the path of the %s is too long", entry->key);
    }
}

MeshChoices read_mesh_choices(const Entries *entries, Failure *failure) {
    MeshChoices choices = {.scale = read_number(entries_find(entries, "domain", "scale"), NUMBER_POSITIVE, 1, failure)};
    for (int i = 0; i < COUNT_OF(FILE_KEYS); i++) {
        const Entry *entry = entries_find(entries, "domain", FILE_KEYS[i]);
        *(i < ARRAY_ROLE_COUNT ? &choices.arrays.of[i] : &choices.excluded) = entry != NULL ? entry->value : NULL;
    }
    return choices;
}

static void read_mesh_path(Study *study, const Entry *mesh, Failure *failure) {
    Domain *domain = &study->domain;
    refuse_key(study, "domain", "size", "is for a shape; a mesh file takes scale", failure);
    refuse_key(study, "domain", "pattern", "is for a shape, not for a mesh file", failure);
    domain->choices = read_mesh_choices(&study->entries, failure);
    resolve_path(study, mesh, domain->mesh_path, failure);
}

void read_cellml_path(Study *study, Failure *failure) {
    const Entry *cellml = study_entry(study, "model", "cellml");
    if (cellml != NULL && study_entry(study, "model", "f") == NULL) {
        resolve_path(study, cellml, study->cellml_path, failure);
    }
}

void read_domain(Study *study, Failure *failure) {
    const Entry *shape = study_entry(study, "domain", "shape");
    const Entry *mesh = study_entry(study, "domain", "mesh");
    if (shape != NULL && mesh != NULL) {
        entry_fail(mesh, failure, "give a shape or a mesh, not both; shape is at %s", shape->place);
    } else if (mesh != NULL) {
        read_mesh_path(study, mesh, failure);
    } else if (shape != NULL) {
        read_box(study, shape, failure);
    } else {
        require(&study->entries, "domain", "shape or mesh", study->path, failure);
    }
}

void read_meshes(const Study *study, const char *section, int limit, Numbers *values, Failure *failure) {
    if (!domain_is_box(&study->domain)) {
        refuse_key(study, section, "h", "is for a shape; a mesh file takes refine", failure);
        read_numbers(study_entry(study, section, "refine"), NUMBER_WHOLE, limit, values, failure);
        return;
    }
    refuse_key(study, section, "refine", "is for a mesh file; a shape takes h", failure);
    const Entry *entry = require(&study->entries, section, "h", study->path, failure);
    read_numbers(entry, NUMBER_POSITIVE, limit, values, failure);
    for (int i = 0; i < values->count; i++) {
        const double nodes = box_node_count(&study->domain.box, values->values[i]);
        if (!(nodes <= MAX_NODES)) {
            entry_fail(entry, failure, "h = %g gives %.3g nodes, and the limit is %d", values->values[i], nodes,
                       MAX_NODES);
        }
    }
}

Fineness fineness_of(const Domain *domain, double value) {
    return domain_is_box(domain) ? (Fineness){.h = value} : (Fineness){.refine = (int)value};
}

void read_time_steps(const Study *study, const char *section, int limit, Numbers *values, Failure *failure) {
    const Entry *entry = require(&study->entries, section, "tau", study->path, failure);
    read_numbers(entry, NUMBER_POSITIVE, limit, values, failure);
    for (int i = 0; i < values->count; i++) {
        values->values[i] = fmin(values->values[i], study->end_time);
        const double steps = uniform_step_count(study->end_time, values->values[i]);
        if (!(steps <= MAX_STEPS)) {
            entry_fail(entry, failure, "tau = %g gives %.3g steps up to end_time = %g, and the limit is %d",
                       values->values[i], steps, study->end_time, MAX_STEPS);
        }
    }
}
