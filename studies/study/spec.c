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

/* Gives how many regions have a section of that name. */
static int gather_regions(const Entries *entries, const char *name, Section *sections, Setting **next) {
    int count = 0;
    for (const Entry *entry = entries->items; entry != END_OF(entries->items, entries->count); entry++) {
        bool is_new = *entry->region != '\0' && strcmp(entry->section, name) == 0;
        for (int i = 0; i < count && is_new; i++) {
            is_new = strcasecmp(sections[i].heading.text, entry->region) != 0;
        }
        if (is_new) {
            sections[count++] = gather(entries, name, entry->region, next);
        }
    }
    return count;
}

static Section gather_plain(const Entries *entries, const char *path, const char *name, Setting **next) {
    Section section = gather(entries, name, "", next);
    section.heading.place = section.heading.place != NULL ? section.heading.place : path;
    return section;
}

GatheredSpec spec_gather(const Entries *entries, const char *path, const char *cellml_path, Failure *failure) {
    GatheredSpec gathered = {.settings = ALLOCATE(Setting, entries->count, failure),
                             .regions = ALLOCATE(Section, entries->count, failure)};
    if (failed(failure)) {
        return gathered;
    }
    ProblemSpec *spec = &gathered.spec;
    Setting *next = gathered.settings;
    spec->model = gather_plain(entries, path, "model", &next);
    for (Setting *setting = gathered.settings; setting < next && cellml_path != NULL; setting++) {
        setting->value.text = strcmp(setting->key, "cellml") == 0 ? cellml_path : setting->value.text;
    }
    spec->initial = gather_plain(entries, path, "initial", &next);
    spec->exact = gather_plain(entries, path, "exact", &next);
    spec->stimulus = gather_plain(entries, path, "stimulus", &next);
    spec->tissue = gather_plain(entries, path, "tissue", &next);
    spec->membrane = gather_plain(entries, path, "membrane", &next);
    spec->regions = gathered.regions;
    spec->region_count = gather_regions(entries, "tissue", gathered.regions, &next);
    spec->stimuli = gathered.regions + spec->region_count;
    spec->stimulus_count = gather_regions(entries, "stimulus", gathered.regions + spec->region_count, &next);
    return gathered;
}

void spec_release(GatheredSpec *gathered) {
    free(gathered->settings);
    free(gathered->regions);
}

Problem *study_problem(const Study *study, const Mesh *mesh, Failure *failure) {
    GatheredSpec gathered =
        spec_gather(&study->entries, study->path, study_has_cellml(study) ? study->cellml_path : NULL, failure);
    Problem *problem = failed(failure) ? NULL : problem_create(&gathered.spec, mesh, study->end_time, failure);
    spec_release(&gathered);
    return problem;
}
