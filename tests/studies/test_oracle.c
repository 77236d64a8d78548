/* Whole runs against independent codes, step by step. tests/studies/oracle/README.md names the sources. */
#include "results/store/store.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LINES = 200, MAX_VALUES = 16, MAX_LINE = 512 };

typedef struct {
    double tolerance;
    int width, count;
    char names[MAX_VALUES][32];
    double values[MAX_LINES][MAX_VALUES];
} Expected;

static void read_expected(const char *name, const char *view, Expected *expected) {
    char line[MAX_LINE];
    snprintf(line, sizeof line, "tests/studies/oracle/%s/%s.csv", name, view);
    FILE *file = fopen(line, "r");
    ck_assert_ptr_nonnull(file);
    ck_assert_ptr_nonnull(fgets(line, sizeof line, file));
    *expected = (Expected){.tolerance = strtod(strchr(line, '=') + 1, NULL)};
    ck_assert_ptr_nonnull(fgets(line, sizeof line, file));
    for (const char *word = strtok(line, ",\r\n"); word != NULL; word = strtok(NULL, ",\r\n")) {
        snprintf(expected->names[expected->width++], sizeof *expected->names, "%s", word);
    }
    for (; fgets(line, sizeof line, file) != NULL; expected->count++) {
        char *cursor = line;
        for (int i = 0; i < expected->width; i++, cursor++) {
            expected->values[expected->count][i] = strtod(cursor, &cursor);
        }
    }
    fclose(file);
}

static void compare_column(Store *store, const char *view, const Expected *expected, int column) {
    const char *name = expected->names[column];
    char sql[256];
    if (strncmp(name, "estimate_", strlen("estimate_")) == 0) {
        snprintf(sql, sizeof sql, "SELECT estimate FROM estimates WHERE 'estimate_' || estimator = '%s' ORDER BY step",
                 name);
    } else {
        snprintf(sql, sizeof sql, "SELECT %s FROM %s WHERE step >= %d ORDER BY step", name, view,
                 strcmp(view, "errors") == 0);
    }
    Failure failure = {0};
    Rows found = store_select(store, sql, NO_VALUES, &failure);
    ck_assert_msg(found.count == expected->count, "%s: %d rows. %s", sql, found.count, failure.message);
    /* Values this far below their column's largest are rounding in either code. */
    double floor = 0;
    for (int i = 0; i < expected->count; i++) {
        floor = fmax(floor, 1e-3 * expected->values[i][column]);
    }
    for (int i = 0; i < expected->count; i++) {
        const double value = expected->values[i][column];
        ck_assert_msg(fabs(rows_number(&found, i, 0) - value) <= expected->tolerance * fmax(value, floor) + 1e-12,
                      "%s in line %d is %.12g, not %.12g", name, i + 3, rows_number(&found, i, 0), value);
    }
    rows_free(&found);
}

static void compare_view(Store *store, const char *name, const char *view) {
    static Expected expected;
    read_expected(name, view, &expected);
    ck_assert(expected.count >= 10 && expected.width >= 7);
    for (int column = 0; column < expected.width; column++) {
        /* That one is stored only as its sum, estimate_converged. */
        if (strcmp(expected.names[column], "eta_converged") != 0) {
            compare_column(store, view, &expected, column);
        }
    }
}

static const struct {
    const char *name;
    bool has_errors;
} CASES[] = {{"paper-row-1", false},         {"one-newton-iteration", false}, {"cube-rotating-fibres", false},
             {"non-nested-reference", true}, {"spectral-front", true},        {"spectral-paper-row-2", true}};

START_TEST(every_step_agrees) {
    const Shell run = shell("$MONOVERIFY run tests/studies/oracle/%s/study.ini --out $SCRATCH", CASES[_i].name);
    ck_assert_msg(run.status == 0, "%s", run.err);
    Failure failure = {0};
    Store *store = store_open(getenv("SCRATCH"), STORE_READ, &failure);
    ck_assert_ptr_nonnull(store);
    compare_view(store, CASES[_i].name, "steps");
    if (CASES[_i].has_errors) {
        compare_view(store, CASES[_i].name, "errors");
    }
    store_close(store);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_step_agrees, 0, COUNT_OF(CASES));
}
