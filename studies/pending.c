/* Until their modules have landed. */
#include "results/gate/rules.h"
#include "results/tables/tables.h"
#include "solver/adapt/adaptive.h"

__attribute__((weak)) void adaptive_destroy(Adaptive *adaptive) {
    (void)adaptive;
}

__attribute__((weak)) void rules_free(Rules *rules) {
    (void)rules;
}

__attribute__((weak)) bool tables_print(Store *store, const char *study, const char *name, TableFormat format,
                                        FILE *stream, Trouble *trouble) {
    (void)store, (void)name, (void)format, (void)trouble;
    return fprintf(stream, "%s is stored; tables have not landed yet\n", study) > 0;
}
