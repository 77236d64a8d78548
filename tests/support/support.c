#include "tests/support/support.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <sqlite3.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

bool contains(const char *text, const char *part) {
    return strstr(text, part) != NULL;
}

void assert_relative(double found, double expected, double tolerance, const char *what, int line) {
    ck_assert_msg(fabs(found - expected) <= tolerance * fabs(expected), "line %d: %s is %.15g, not %.15g within %g",
                  line, what, found, expected, tolerance);
}

Path scratch_path(const char *name) {
    Path path;
    snprintf(path.text, sizeof path.text, "%s/%s", getenv("SCRATCH"), name);
    return path;
}

Path scratch_file(const char *name, const char *content) {
    const Path path = scratch_path(name);
    FILE *file = fopen(path.text, "wb");
    ck_assert_ptr_nonnull(file);
    fputs(content, file);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

static void read_scratch(const char *name, char *text, size_t size) {
    FILE *file = fopen(scratch_path(name).text, "rb");
    ck_assert_ptr_nonnull(file);
    text[fread(text, 1, size - 1, file)] = '\0';
    fclose(file);
}

Shell shell(const char *format, ...) {
    char command[8192];
    char redirected[sizeof command + 64];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    ck_assert_int_lt(length, (int)sizeof command);
    snprintf(redirected, sizeof redirected, "(%s\n) >\"$SCRATCH/.out\" 2>\"$SCRATCH/.err\"", command);
    const int status = system(redirected);
    Shell result = {.status = WIFEXITED(status) ? WEXITSTATUS(status) : -1};
    read_scratch(".out", result.out, sizeof result.out);
    read_scratch(".err", result.err, sizeof result.err);
    return result;
}

double query_number(const char *database, const char *sql) {
    sqlite3 *connection = NULL;
    sqlite3_stmt *statement = NULL;
    const bool found =
        sqlite3_open_v2(scratch_path(database).text, &connection, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK &&
        sqlite3_prepare_v2(connection, sql, -1, &statement, NULL) == SQLITE_OK &&
        sqlite3_step(statement) == SQLITE_ROW && sqlite3_column_type(statement, 0) != SQLITE_NULL;
    ck_assert_msg(found, "no value from %s: %s", sql, sqlite3_errmsg(connection));
    const double value = sqlite3_column_double(statement, 0);
    sqlite3_finalize(statement);
    sqlite3_close(connection);
    return value;
}

static void make_scratch(void) {
    Path path;
    snprintf(path.text, sizeof path.text, "%s/XXXXXX", getenv("SCRATCH_ROOT"));
    ck_assert_ptr_nonnull(mkdtemp(path.text));
    setenv("SCRATCH", path.text, 1);
}

int main(int count, char **arguments) {
    char root[] = "/tmp/monoverify-test-XXXXXX";
    if (count < 1 || mkdtemp(root) == NULL) {
        return EXIT_FAILURE;
    }
    setenv("SCRATCH_ROOT", root, 1);
    setenv("MONOVERIFY", "build/monoverify", 0);
    gsl_set_error_handler_off();

    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 300); /* only to end a hang: speed is the benchmark's business */
    tcase_add_checked_fixture(tests, make_scratch, NULL);
    add_tests(tests);
    Suite *suite = suite_create(arguments[0]);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    const bool removed = system("chmod -R u+w \"$SCRATCH_ROOT\" && rm -rf \"$SCRATCH_ROOT\"") == 0;
    return failures == 0 && removed ? EXIT_SUCCESS : EXIT_FAILURE;
}
