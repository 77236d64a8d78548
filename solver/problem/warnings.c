#include "solver/problem/warnings.h"

#include "solver/base/memory.h"
#include "solver/formula/spelling.h"

#include <stdarg.h>
#include <stdio.h>

void problem_warn(Problem *problem, Failure *failure, const char *format, ...) {
    Warning *warning = APPEND(problem->warnings, problem->warning_count, failure);
    if (warning != NULL) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(warning->text, sizeof warning->text, format, arguments);
        va_end(arguments);
    }
}

static bool is_used(const Problem *problem, Model *const *models, const char *name) {
    bool is_found = false;
    for (int i = 0; i < problem->material_count; i++) {
        const Definition *definition = scope_find(&models[i]->scope, name);
        is_found |= definition == NULL || definition->is_used;
    }
    return is_found;
}

void warn_of_unused_names(Problem *problem, const Section *section, Model *const *models) {
    const Scope *scope = &models[0]->scope;
    for (const Setting *setting = section->settings; setting != END_OF(section->settings, section->count); setting++) {
        if (is_used(problem, models, setting->key)) {
            continue;
        }
        Spelling spelling = {.word = setting->key};
        for (int i = 0; i < scope->count; i++) {
            if (scope->definitions[i].is_used && scope->definitions[i].text != NULL) {
                spelling_offer(&spelling, scope->definitions[i].name);
            }
        }
        problem_warn(problem, scope->graph->failure,
                     "no formula uses %s of [model], so it changes nothing; the nearest name in use is %s",
                     setting->key, spelling.nearest);
    }
}
