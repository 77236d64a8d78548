/* What every test program shares. Tests run from the project's root, each in its own process. */
#pragma once

#include "solver/base/failure.h"

#include <check.h>

/* Each test program defines this and adds its tests to the case. */
void add_tests(TCase *tests);

#define ASSERT_OK(failure) ck_assert_msg(!failed(&(failure)), "%s", (failure).message)
#define ASSERT_CONTAINS(text, part) ck_assert_msg(contains(text, part), "no \"%s\" in: %.3000s", part, text)
#define ASSERT_RELATIVE(found, expected, tolerance) assert_relative(found, expected, tolerance, #found, __LINE__)

bool contains(const char *text, const char *part);
void assert_relative(double found, double expected, double tolerance, const char *what, int line);

typedef struct {
    char text[1024];
} Path;

/* A path in this test's own empty folder, which is removed when the program ends. */
Path scratch_path(const char *name);
Path scratch_file(const char *name, const char *content);

typedef struct {
    int status;
    char out[65536]; /* cut when longer */
    char err[16384];
} Shell;

/* Runs a shell command. In it $MONOVERIFY is the program under test and $SCRATCH this test's folder. */
Shell shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The first column of the first row of a query on a database in the scratch folder; the test fails without one. */
double query_number(const char *database, const char *sql);
