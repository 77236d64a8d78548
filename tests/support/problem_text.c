#include "tests/support/problem_text.h"

#include "solver/base/memory.h"

#include <stdio.h>

enum { MOST_LINES = 512, MOST_REGIONS = 16 };

typedef struct {
    ProblemSpec spec;
    Section regions[MOST_REGIONS];
    Setting settings[MOST_LINES];
    char places[MOST_LINES][16];
} Sections;

static char *trimmed(char *text) {
    text += strspn(text, " ");
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' '; length--) {
        text[length - 1] = '\0';
    }
    return text;
}

static Section *find_section(Sections *sections, char *title, const char *place) {
    ProblemSpec *spec = &sections->spec;
    const char *const titles[] = {"model", "initial", "exact", "stimulus", "tissue", "membrane"};
    Section *const known[] = {&spec->model,    &spec->initial, &spec->exact,
                              &spec->stimulus, &spec->tissue,  &spec->membrane};
    for (int i = 0; i < COUNT_OF(titles); i++) {
        if (strcmp(title, titles[i]) == 0) {
            return known[i];
        }
    }
    if (strncmp(title, "tissue ", 7) != 0 || spec->region_count == MOST_REGIONS) {
        return NULL;
    }
    sections->regions[spec->region_count].heading = (Source){trimmed(title + 7), place};
    return &sections->regions[spec->region_count++];
}

static bool split(char *text, Sections *sections, Failure *failure) {
    Section *section = NULL;
    int count = 0;
    for (int index = 0; text != NULL; index++) {
        char *line = trimmed(strsep(&text, "\n"));
        if (index == MOST_LINES) {
            return FAIL(failure, FAILURE_INPUT, "text: too many lines");
        }
        char *place = sections->places[index];
        snprintf(place, sizeof sections->places[index], "text:%d", index + 1);
        if (*line == '[') {
            line[strcspn(line, "]")] = '\0';
            section = find_section(sections, line + 1, place);
            if (section == NULL || section->count > 0) {
                return FAIL(failure, FAILURE_INPUT, "%s: unknown or repeated section", place);
            }
            section->settings = &sections->settings[count];
        } else if (*line != '\0') {
            const char *key = trimmed(strsep(&line, "="));
            if (section == NULL || line == NULL) {
                return FAIL(failure, FAILURE_INPUT, "%s: expected a key and a value in a section", place);
            }
            sections->settings[count++] = (Setting){key, {trimmed(line), place}};
            section->count++;
        }
    }
    return true;
}

Problem *problem_from_text(const char *text, const Mesh *mesh, double end_time, Failure *failure) {
    Sections sections = {.spec.regions = sections.regions};
    char *copy = text_copy(text, failure);
    Problem *problem = copy != NULL && split(copy, &sections, failure)
                           ? problem_create(&sections.spec, mesh, end_time, failure)
                           : NULL;
    free(copy);
    return problem;
}
