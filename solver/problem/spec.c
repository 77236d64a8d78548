#include "solver/problem/spec.h"

#include <string.h>

Source section_value(const Section *section, const char *key) {
    for (int i = 0; i < section->count; i++) {
        if (strcmp(section->settings[i].key, key) == 0) {
            return section->settings[i].value;
        }
    }
    return (Source){0};
}
