#include "results/store/database.h"
#include "tests/support/made_up_runs.h"
#include "tests/support/support.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static double number(const char *sql) {
    return query_number("out/results.db", sql);
}

static void add_run(Store *store, int run, double h) {
    MadeUpRun made;
    made_up_run(&made, run, h, h);
    made_up_add(store, &made);
}

START_TEST(views_have_the_promised_columns) {
    store_close(made_up_sweep("out", 2));
    const Shell columns = shell("for v in runs steps estimates errors; do sqlite3 $SCRATCH/out/results.db "
                                "\"SELECT group_concat(name, ' ') FROM pragma_table_info('$v')\"; done");
    ASSERT_CONTAINS(columns.out, "study run h tau tol nodes cells steps space_time_nodes seconds ");
    ASSERT_CONTAINS(
        columns.out,
        "study run step t tau nodes newton_iterations u_l2 w_l2 eta eta_cell eta_face eta_ode theta gamma ");
    ASSERT_CONTAINS(columns.out, "study run estimator step t estimate\n");
    ASSERT_CONTAINS(columns.out, "study run step t u_l2h1 u_linf_l2 ut_l2_dual w_linf_l2 wt_l2l2 energy error\n");
    ck_assert_double_eq(number("SELECT steps FROM runs WHERE run = 2"), 2);
    ASSERT_RELATIVE(number("SELECT error FROM errors WHERE run = 1 AND step = 2"), 9 * 0.8, 1e-15);
    ASSERT_RELATIVE(number("SELECT energy FROM estimated_errors WHERE run = 2 AND step = 1"), 7 * 0.202, 1e-15);
    ck_assert_double_eq(number("SELECT count(*) FROM reference_newton"), 2);
    ck_assert_double_eq(number("SELECT count(*) FROM newton"), 4);
    ck_assert_double_eq(number("SELECT length(cells) FROM snapshots"), 8);
    ck_assert_double_eq(number("SELECT corrected FROM measurements WHERE quantity = 'activation_time'"), 1);
}
END_TEST

START_TEST(runs_are_reused_and_replaced_by_key) {
    Failure failure = {0};
    MadeUpRun made;
    made_up_run(&made, 1, 0.2, 0.2);
    store_close(made_up_sweep("out", 2));
    Store *store = made_up_store("out", "s", 77, 2);
    ck_assert_double_eq(number("SELECT count(*) FROM runs"), 2); /* the new execution has no run yet */
    ck_assert(store_has_run(store, made.run.key, &failure) && store_reuse_run(store, 1, made.run.key, &failure));
    ck_assert(!store_reuse_run(store, 2, 5, &failure));
    ck_assert_double_eq(number("SELECT total(h) FROM runs"), 0.2);
    made.steps[2].u_l2 = 42;
    made.run.missed_target = true;
    made_up_add(store, &made);
    ck_assert_double_eq(number("SELECT total(u_l2) FROM steps"), 44);
    ck_assert(!store_has_run(store, made.run.key, &failure));
    ck_assert_double_eq(number("SELECT count(*) FROM executions"), 2);
    ASSERT_FINE(failure);
    store_close(store);
}
END_TEST

START_TEST(a_store_sees_its_own_execution) {
    Failure failure = {0};
    Store *first = made_up_store("out", "s", 1, 1);
    Store *second = made_up_store("out", "s", 2, 1);
    add_run(first, 1, 0.5);
    add_run(second, 1, 0.25);
    Rows rows = store_select(first, "SELECT h FROM runs", NO_VALUES, &failure);
    ck_assert_int_eq(rows.count, 1);
    ck_assert_double_eq(rows_number(&rows, 0, 0), 0.5);
    ck_assert_double_eq(number("SELECT h FROM runs"), 0.25);
    rows_free(&rows);
    store_close(first);
    store_close(second);
}
END_TEST

START_TEST(processes_share_a_new_folder) {
    enum { PROCESSES = 4, RUNS = 5 };
    for (int i = 0; i < PROCESSES; i++) {
        if (fork() == 0) {
            Store *store = made_up_store("out", (char[]){(char)('a' + i), '\0'}, 1, RUNS);
            for (int run = 1; run <= RUNS; run++) {
                add_run(store, run, 1.0 / (run + i));
            }
            store_close(store);
            _exit(0);
        }
    }
    for (int i = 0; i < PROCESSES; i++) {
        int status = 1;
        wait(&status);
        ck_assert_int_eq(status, 0);
    }
    ck_assert_double_eq(number("SELECT count(*) FROM steps"), PROCESSES * RUNS * 3);
}
END_TEST

START_TEST(a_lock_that_stays_is_reported) {
    Failure failure = {0};
    Store *holder = made_up_sweep("out", 1);
    Store *waiter = made_up_store("out", "t", 1, 1);
    sqlite3_busy_timeout(waiter->connection, 1);
    ck_assert(database_begin(holder, &failure));
    ck_assert(!store_reuse_run(waiter, 1, 1, &failure));
    ASSERT_FAIL(failure, FAILURE_MACHINE, "another process is using it. One that only reads");
    store_close(holder);
    store_close(waiter);
}
END_TEST

START_TEST(a_reader_recovers_from_a_killed_writer) {
    Failure failure = {0};
    store_close(made_up_sweep("out", 2));
    if (fork() == 0) {
        Store *store = store_open(scratch_path("out").text, STORE_WRITE, &failure);
        database_begin(store, &failure);
        database_execute(store, "DELETE FROM step", NO_VALUES, &failure);
        sqlite3_db_cacheflush(store->connection);
        raise(SIGKILL);
    }
    wait(NULL);
    ck_assert_int_eq(access(scratch_path("out/results.db-journal").text, F_OK), 0);
    Store *store = store_open(scratch_path("out").text, STORE_READ, &failure);
    ASSERT_FINE(failure);
    ck_assert_int_eq(database_integer(store, "SELECT count(*) FROM steps", NO_VALUES, &failure), 6);
    store_close(store);
}
END_TEST

/* Once as SQLite sees a full disk, once with writes that the kernel refuses. */
START_TEST(a_full_disk_leaves_earlier_runs) {
    static const double FIELD[20000];
    const SnapshotRecord large = {.dimension = 1, .point_count = COUNT_OF(FIELD), .u = FIELD};
    Failure failure = {0};
    Store *store = made_up_sweep("out", 2);
    struct rlimit before;
    struct stat status;
    getrlimit(RLIMIT_FSIZE, &before);
    stat(store->path, &status);
    if (_i == 0) {
        database_execute(store, "PRAGMA max_page_count = 1", NO_VALUES, &failure);
    } else {
        signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)status.st_size, before.rlim_max});
    }
    MadeUpRun made;
    made_up_run(&made, 2, 0.2, 0.2);
    made.steps[0].u_l2 = 42;
    made.run.snapshots = &large;
    const bool is_added = store_add_run(store, &made.run, &failure);
    setrlimit(RLIMIT_FSIZE, &before);
    ck_assert(!is_added);
    ASSERT_FAIL(failure, FAILURE_MACHINE, _i == 0 ? "the disk is full" : "File too large");
    store_close(store);
    ck_assert_double_eq(number("SELECT total(u_l2) FROM steps"), 6);
}
END_TEST

static const struct {
    const char *command, *cause;
} STRANGERS[] = {
    {"sqlite3 results.db 'PRAGMA user_version = 99'", "a newer monoverify wrote it (schema version 99"},
    {"echo some notes > results.db", "not a monoverify database"},
    {"rm results.db; sqlite3 results.db 'PRAGMA journal_mode = WAL; CREATE TABLE runs (x); PRAGMA user_version = 1'",
     "not a monoverify database"},
    {"truncate -s 6000 results.db", "damaged"},
};

START_TEST(strangers_are_refused_untouched) {
    Failure failure = {0};
    store_close(made_up_sweep("out", 1));
    ck_assert_int_eq(shell("cd $SCRATCH/out && %s && cp -r . ../copy", STRANGERS[_i].command).status, 0);
    for (StoreMode mode = STORE_READ; mode <= STORE_WRITE; mode++) {
        ck_assert_ptr_null(store_open(scratch_path("out").text, mode, &failure));
        ASSERT_FAIL(failure, FAILURE_INPUT, STRANGERS[_i].cause);
    }
    ck_assert_int_eq(shell("diff -r $SCRATCH/out $SCRATCH/copy").status, 0);
}
END_TEST

START_TEST(reading_creates_nothing) {
    Failure failure = {0};
    ck_assert_ptr_null(store_open(scratch_path("out").text, STORE_READ, &failure));
    ASSERT_FAIL(failure, FAILURE_INPUT, "no results here");
    ck_assert_int_ne(access(scratch_path("out").text, F_OK), 0);
    ck_assert_ptr_null(store_open(scratch_file("file", "").text, STORE_WRITE, &failure));
    ASSERT_FAIL(failure, FAILURE_INPUT, "not a folder");
}
END_TEST

START_TEST(migrations_are_whole_and_spare_readers_files) {
    static const char *const GOOD[] = {"ALTER TABLE result ADD COLUMN added DEFAULT 7", NULL};
    static const char *const BAD[] = {"DROP VIEW runs", "no statement", NULL};
    const char *const *migrations[16];
    for (int i = 0; i < SCHEMA.version; i++) {
        migrations[i] = SCHEMA.migrations[i];
    }
    const Schema next = {migrations, SCHEMA.version + 1, SCHEMA.result_tables};
    Failure failure = {0};
    store_close(made_up_sweep("out", 2));
    migrations[SCHEMA.version] = BAD;
    ck_assert_ptr_null(database_open(scratch_path("out").text, STORE_WRITE, &next, &failure));
    ASSERT_FAIL(failure, FAILURE_MACHINE, "syntax error");
    ck_assert_double_eq(number("SELECT count(*) FROM runs"), 2);
    migrations[SCHEMA.version] = GOOD;
    for (StoreMode mode = STORE_READ; mode <= STORE_WRITE; mode++) {
        Store *store = database_open(scratch_path("out").text, mode, &next, &failure);
        ASSERT_FINE(failure);
        ck_assert_int_eq(database_integer(store, "SELECT sum(added) FROM result", NO_VALUES, &failure), 14);
        store_close(store);
        ck_assert_double_eq(number("PRAGMA user_version"), SCHEMA.version + (mode == STORE_WRITE));
    }
}
END_TEST

/* One row of a three-row sweep, as a cluster's task leaves it. */
static void make_task(const char *folder, uint64_t key, int run, double u_l2) {
    Store *store = made_up_store(folder, "s", key, 3);
    MadeUpRun made;
    made_up_run(&made, run, ldexp(0.8, -run), ldexp(0.8, -run));
    made.steps[1].u_l2 = u_l2;
    made_up_add(store, &made);
    store_close(store);
}

/* Each letter names a folder. */
static int merge(const char *letters, Failure *failure) {
    Path paths[8];
    const char *folders[8];
    int count = 0;
    for (; letters[count] != '\0'; count++) {
        paths[count] = scratch_path(letters[count] == 'o' ? "out" : (char[]){letters[count], '\0'});
        folders[count] = paths[count].text;
    }
    Store *store = store_open(scratch_path("out").text, STORE_WRITE, failure);
    int added = -1;
    store_merge(store, count, folders, &added, failure);
    store_close(store);
    return added;
}

START_TEST(merged_rows_equal_a_local_run) {
    Failure failure = {0};
    store_close(made_up_sweep("local", 3));
    make_task("a", 3, 1, 1);
    make_task("b", 3, 2, 1);
    make_task("c", 3, 3, 1);
    make_task("d", 3, 3, 1 + 1e-13);
    ck_assert_int_eq(merge("ca", &failure), 2);
    ck_assert_int_eq(merge("abcdo", &failure), 1);
    const Shell same =
        shell("cd $SCRATCH; for f in local out; do for v in steps errors estimates estimated_errors "
              "estimators newton reference_newton phases probes samples measurements snapshots parameters; "
              "do sqlite3 -quote $f/results.db \"SELECT * FROM $v\" | sort; done > $f.txt; done; "
              "test -s out.txt && cmp local.txt out.txt && cp out/results.db before");
    ck_assert_int_eq(same.status, 0);
    ck_assert_int_eq(merge("dcba", &failure), 0);
    ASSERT_FINE(failure);
    ck_assert_int_eq(shell("cmp $SCRATCH/before $SCRATCH/out/results.db").status, 0);
    ck_assert_double_eq(number("SELECT count(DISTINCT execution) FROM runs JOIN executions USING (execution)"), 3);
}
END_TEST

START_TEST(merge_refuses_conflicts_whole) {
    Failure failure = {0};
    make_task("a", 3, 1, 1);
    make_task("b", 3, 2, 1);
    make_task("c", 3, 1, 1.000001);
    make_task("d", 4, 3, 1);
    merge("ad", &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "study s has other inputs");
    ck_assert_int_eq(merge("a", &failure), 1);
    merge("bc", &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "row 1 of s has other steps");
    merge("d", &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "study s has other inputs");
    merge("bx", &failure);
    ASSERT_FAIL(failure, FAILURE_INPUT, "no results here");
    ck_assert_double_eq(number("SELECT count(*) FROM result"), 1);
    store_close(made_up_store("out", "s", 4, 3));
    ck_assert_int_eq(merge("d", &failure), 1);
    ck_assert_double_eq(number("SELECT sum(run) FROM runs"), 3);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, views_have_the_promised_columns);
    tcase_add_test(tests, runs_are_reused_and_replaced_by_key);
    tcase_add_test(tests, a_store_sees_its_own_execution);
    tcase_add_test(tests, processes_share_a_new_folder);
    tcase_add_test(tests, a_lock_that_stays_is_reported);
    tcase_add_test(tests, a_reader_recovers_from_a_killed_writer);
    tcase_add_loop_test(tests, a_full_disk_leaves_earlier_runs, 0, 2);
    tcase_add_loop_test(tests, strangers_are_refused_untouched, 0, COUNT_OF(STRANGERS));
    tcase_add_test(tests, reading_creates_nothing);
    tcase_add_test(tests, migrations_are_whole_and_spare_readers_files);
    tcase_add_test(tests, merged_rows_equal_a_local_run);
    tcase_add_test(tests, merge_refuses_conflicts_whole);
}
