/* Running the program in a test's scratch folder. */
#pragma once

#include "solver/base/memory.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>

/* Two rows of a few milliseconds; what follows it is in [sweep]. */
#define SMALL_STUDY                                                                                                    \
    "[domain]\nshape = square\n[tissue]\nconductivity = 0.1\n[model]\nname = aliev-panfilov\n"                         \
    "[initial]\nu = exp(-((x-1)^2 + y^2)/0.25)\n[sweep]\nend_time = 1\nh = 1/4, 1/8\ntau = 0.2, 0.1\n"

#define FINE_REFERENCE "[reference]\nkind = fine\nh = 1/12\ntau = 0.04\n"

#define DATABASE "monoverify-out/results.db"

/* Runs shell commands in the scratch folder, where `monoverify` is the program under test. */
static inline Shell in_scratch(const char *commands) {
    return shell("PATH=$(dirname \"$(realpath \"$MONOVERIFY\")\"):$PATH; cd \"$SCRATCH\" || exit\n%s", commands);
}

static inline Shell expect_status(int status, const char *commands) {
    const Shell result = in_scratch(commands);
    ck_assert_msg(result.status == status, "%.600s: status %d, not %d: %.1000s%.1000s", commands, result.status, status,
                  result.err, result.out);
    return result;
}

static inline void expect_error(int status, const char *commands, const char *message) {
    const Shell result = expect_status(status, commands);
    ASSERT_CONTAINS(result.err, message);
}

static inline void expect_output(const char *commands, const char *part) {
    const Shell result = expect_status(0, commands);
    ASSERT_CONTAINS(result.out, part);
}

/* Every stored number of two result folders, but for the timings, to the bit. */
static inline void assert_same_results(const char *first, const char *second) {
    static const char *const selections[] = {
        "run, h, tau, nodes, cells, steps, space_time_nodes, reference_description, reference_accuracy FROM %s.runs",
        "run, estimator, correlation, space, time, linearisation, too_coarse, verdict, advice FROM %s.estimators",
        "run, pass, estimate, steps, rejected_steps, space_time_nodes FROM %s.passes",
        "run, phase, count FROM %s.phases",
        "* FROM %s.steps",
        "* FROM %s.estimates",
        "* FROM %s.errors",
        "* FROM %s.estimated_errors",
        "* FROM %s.newton",
        "* FROM %s.reference_newton",
        "* FROM %s.samples",
        "* FROM %s.measurements",
        "* FROM %s.activation_errors",
        "* FROM %s.snapshots",
        "* FROM %s.rejections"};
    char command[6000];
    int used = snprintf(command, sizeof command,
                        "sqlite3 :memory: \"ATTACH '%s/results.db' AS a; ATTACH '%s/results.db' AS b; "
                        "SELECT 'no steps' WHERE NOT EXISTS (SELECT * FROM a.steps);",
                        first, second);
    for (int i = 0; i < 2 * COUNT_OF(selections); i++) {
        char left[160], right[160];
        snprintf(left, sizeof left, selections[i / 2], i % 2 == 0 ? "a" : "b");
        snprintf(right, sizeof right, selections[i / 2], i % 2 == 0 ? "b" : "a");
        used += snprintf(command + used, sizeof command - (size_t)used,
                         "SELECT '%.20s', * FROM (SELECT %s EXCEPT SELECT %s) LIMIT 1;", left, left, right);
    }
    snprintf(command + used, sizeof command - (size_t)used, "\"");
    const Shell differences = expect_status(0, command);
    ck_assert_msg(*differences.out == '\0', "%s and %s differ: %.1000s", first, second, differences.out);
}
