#include "studies/study/spec.h"

#include "solver/base/memory.h"

#include <strings.h>

/* Gathers a section's keys, from however many headings, at `*next`, which moves past them. */
static Section gather(const Entries *entries, const char *name, const char *region, Setting **next) {
    Section section = {.settings = *next};
    for (int i = 0; i < entries->count; i++) {
        const Entry *entry = &entries->items[i];
        if (strcmp(entry->section, name) != 0 || strcasecmp(entry->region, region) != 0) {
            continue;
        }
        if (section.heading.place == NULL) {
            section.heading = (Source){*region != '\0' ? entry->region : NULL, entry->place};
        }
        if (*entry->key != '\0') {
            (*next)[section.count++] = (Setting){entry->key, {entry->value, entry->place}};
        }
    }
    *next += section.count;
    return section;
}

static bool is_new_region(const ProblemSpec *spec, const char *region) {
    for (int i = 0; i < spec->region_count; i++) {
        if (strcasecmp(spec->regions[i].heading.text, region) == 0) {
            return false;
        }
    }
    return *region != '\0';
}

static Section gather_plain(const Study *study, const char *name, Setting **next) {
    Section section = gather(&study->entries, name, "", next);
    if (section.heading.place == NULL) {
        section.heading.place = study->path;
    }
    return section;
}

Problem *study_problem(const Study *study, const Mesh *mesh, Failure *failure) {
    const Entries *entries = &study->entries;
    Setting *settings = ALLOCATE(Setting, entries->count, failure);
    Section *regions = ALLOCATE(Section, entries->count, failure);
    Problem *problem = NULL;
    if (!failed(failure)) {
        Setting *next = settings;
        ProblemSpec spec = {.regions = regions};
        spec.model = gather_plain(study, "model", &next);
        spec.initial = gather_plain(study, "initial", &next);
        spec.exact = gather_plain(study, "exact", &next);
        spec.stimulus = gather_plain(study, "stimulus", &next);
        spec.tissue = gather_plain(study, "tissue", &next);
        for (int i = 0; i < entries->count; i++) {
            if (is_new_region(&spec, entries->items[i].region)) {
                regions[spec.region_count++] = gather(entries, "tissue", entries->items[i].region, &next);
            }
        }
        problem = problem_create(&spec, mesh, study->end_time, failure);
    }
    free(settings);
    free(regions);
    return problem;
}
