/* Joins databases. Plans, executions and results are recognised by their keys, and get new numbers when copied. */
#include "results/store/database.h"
#include "solver/base/file.h"

typedef struct {
    Store *target, *source;
    int added;
    Failure *failure;
} Merge;

/* The numbers that two copies of a run must agree in. Times and iteration counts depend on the machine. */
static const struct {
    const char *name, *sql;
} COMPARED[] = {
    {"steps", "SELECT t, nodes, u_l2, w_l2, eta, theta FROM step WHERE result = ? ORDER BY step"},
    {"estimates", "SELECT estimate FROM estimate WHERE result = ? ORDER BY estimator, step"},
    {"errors", "SELECT u_l2h1, u_linf_l2, ut_l2_dual, w_linf_l2, wt_l2l2, energy, error FROM step_error "
               "WHERE result = ? ORDER BY step"},
    {"measurements", "SELECT value, corrected FROM measurement WHERE result = ? ORDER BY position"},
};

/* Nodes of one cluster may use different vector instructions, which round differently. */
static bool numbers_agree(double a, double b) {
    return a == b || (isnan(a) && isnan(b)) || fabs(a - b) <= 1e-9 * fmin(fabs(a), fabs(b)) + 1e-13;
}

static void compare_results(Merge *merge, int64_t theirs, int64_t ours, const char *study, int64_t run) {
    for (int i = 0; i < COUNT_OF(COMPARED); i++) {
        Rows a = store_select(merge->source, COMPARED[i].sql, VALUES(as_integer(theirs)), merge->failure);
        Rows b = store_select(merge->target, COMPARED[i].sql, VALUES(as_integer(ours)), merge->failure);
        bool agree = a.count == b.count;
        for (int cell = 0; agree && cell < a.cell_count; cell++) {
            const int row = cell / a.width;
            agree = numbers_agree(rows_number(&a, row, cell % a.width), rows_number(&b, row, cell % a.width));
        }
        if (!agree) {
            failure_record(merge->failure, FAILURE_INPUT,
                           "%s: conflict: row %lld of %s has other %s than another copy with the same inputs; "
                           "nothing was merged",
                           merge->source->path, (long long)run, study, COMPARED[i].name);
        }
        rows_free(&a);
        rows_free(&b);
    }
}

/* Copies the rows of a table whose first column, `owner`, is `theirs`. */
static void copy_rows(Merge *merge, const char *table, const char *owner, int64_t theirs, int64_t ours) {
    char sql[128];
    snprintf(sql, sizeof sql, "SELECT * FROM %s WHERE %s = ?", table, owner);
    Rows rows = store_select(merge->source, sql, VALUES(as_integer(theirs)), merge->failure);
    for (int i = 0; i < rows.count; i++) {
        database_insert(merge->target, table, as_integer(ours), (Values){rows_row(&rows, i).items + 1, rows.width - 1},
                        merge->failure);
    }
    rows_free(&rows);
}

/* The target's number for a row of `plan`, `execution` or `result`, by the columns that identify it; 0 without one. */
static int64_t counterpart(Merge *merge, const char *table, const char *identity, int64_t theirs) {
    char sql[128];
    snprintf(sql, sizeof sql, "SELECT %s FROM %s WHERE rowid = ?", identity, table);
    Rows key = store_select(merge->source, sql, VALUES(as_integer(theirs)), merge->failure);
    snprintf(sql, sizeof sql, "SELECT rowid FROM %s WHERE (%s) = (%s)", table, identity, key.width > 1 ? "?, ?" : "?");
    const int64_t ours = key.count > 0 ? database_integer(merge->target, sql, rows_row(&key, 0), merge->failure) : 0;
    rows_free(&key);
    return ours;
}

/* Copies a row of `execution` or `result` under a new number; its second column becomes `parent`. */
static int64_t copy_numbered(Merge *merge, const char *table, int64_t theirs, int64_t parent) {
    char sql[128];
    int64_t ours = 0;
    snprintf(sql, sizeof sql, "SELECT * FROM %s WHERE rowid = ?", table);
    Rows row = store_select(merge->source, sql, VALUES(as_integer(theirs)), merge->failure);
    if (row.count > 0 && row.cells[1].kind == VALUE_INTEGER) {
        row.cells[1] = as_integer(parent);
        ours = database_insert(merge->target, table, NO_VALUE, (Values){row.cells + 1, row.width - 1}, merge->failure);
    }
    rows_free(&row);
    return ours;
}

/* The views show one plan of a study, so joining another would hide one of the two. `incoming` remembers the plans of
 * the folders before this one. */
static void refuse_other_plans(Merge *merge) {
    Rows shown = store_select(merge->source, "SELECT shown.study, key FROM shown JOIN plan ON plan.id = plan",
                              NO_VALUES, merge->failure);
    for (int i = 0; i < shown.count; i++) {
        if (database_integer(merge->target,
                             "SELECT EXISTS (SELECT 1 FROM incoming WHERE study = ?1 AND key <> ?2) OR "
                             "EXISTS (SELECT 1 FROM main.shown WHERE study = ?1) AND "
                             "NOT EXISTS (SELECT 1 FROM plan WHERE study = ?1 AND key = ?2)",
                             rows_row(&shown, i), merge->failure) != 0) {
            failure_record(merge->failure, FAILURE_INPUT,
                           "%s: conflict: its study %s has other inputs, or comes from another build, than the one it "
                           "would join; nothing was merged. Rename one of the studies, or merge into another --out",
                           merge->source->path, rows_text(&shown, i, 0));
        }
        database_execute(merge->target, "INSERT INTO incoming VALUES (?, ?)", rows_row(&shown, i), merge->failure);
    }
    rows_free(&shown);
}

static void merge_plans(Merge *merge) {
    Rows plans = store_select(merge->source, "SELECT study, key, run_count FROM plan", NO_VALUES, merge->failure);
    for (int i = 0; i < plans.count; i++) {
        database_execute(merge->target, "INSERT OR IGNORE INTO plan VALUES (NULL, ?, ?, ?)", rows_row(&plans, i),
                         merge->failure);
    }
    rows_free(&plans);
}

static void merge_executions(Merge *merge) {
    Rows executions =
        store_select(merge->source, "SELECT id, plan FROM execution ORDER BY id", NO_VALUES, merge->failure);
    for (int i = 0; i < executions.count; i++) {
        const int64_t theirs = rows_integer(&executions, i, 0);
        if (counterpart(merge, "execution", "uid", theirs) == 0) {
            const int64_t plan = counterpart(merge, "plan", "study, key", rows_integer(&executions, i, 1));
            const int64_t ours = copy_numbered(merge, "execution", theirs, plan);
            copy_rows(merge, "parameter", "execution", theirs, ours);
            copy_rows(merge, "verdict", "execution", theirs, ours);
        }
    }
    rows_free(&executions);
}

static void merge_runs(Merge *merge) {
    enum { STUDY, RUN, PLAN, RESULT, EXECUTION };
    Rows runs = store_select(merge->source,
                             "SELECT study, run, plan, result, execution FROM plan_run JOIN plan ON plan.id = plan "
                             "JOIN result USING (result)",
                             NO_VALUES, merge->failure);
    for (int i = 0; i < runs.count; i++) {
        const int64_t theirs = rows_integer(&runs, i, RESULT);
        int64_t ours = counterpart(merge, "result", "key", theirs);
        if (ours != 0) {
            compare_results(merge, theirs, ours, rows_text(&runs, i, STUDY), rows_integer(&runs, i, RUN));
        } else {
            const int64_t execution = counterpart(merge, "execution", "uid", rows_integer(&runs, i, EXECUTION));
            ours = copy_numbered(merge, "result", theirs, execution);
            for (const char *const *table = SCHEMA.result_tables; *table != NULL; table++) {
                copy_rows(merge, *table, "result", theirs, ours);
            }
        }
        const int64_t plan = counterpart(merge, "plan", "study, key", rows_integer(&runs, i, PLAN));
        database_execute(merge->target, "INSERT OR IGNORE INTO plan_run VALUES (?, ?, ?)",
                         VALUES(as_integer(plan), rows_value(&runs, i, RUN), as_integer(ours)), merge->failure);
        merge->added += sqlite3_changes(merge->target->connection);
    }
    rows_free(&runs);
}

static bool is_own_folder(const Store *store, const char *folder, Failure *failure) {
    char path[PATH_MAX];
    return path_join(path, folder, "results.db", failure) && is_same_file(store->path, path);
}

bool store_merge(Store *store, int folder_count, const char *const *folders, int *added, Failure *failure) {
    Merge merge = {.target = store, .failure = failure};
    database_begin(store, failure);
    database_execute(store, "CREATE TEMP TABLE incoming (study, key)", NO_VALUES, failure);
    for (int i = 0; i < folder_count && !failed(failure); i++) {
        merge.source = is_own_folder(store, folders[i], failure) ? NULL : store_open(folders[i], STORE_READ, failure);
        if (merge.source != NULL) {
            store_hold(merge.source, failure);
            refuse_other_plans(&merge);
            merge_plans(&merge);
            merge_executions(&merge);
            merge_runs(&merge);
            store_close(merge.source);
        }
    }
    database_execute(store, "DROP TABLE incoming", NO_VALUES, failure);
    *added = database_finish(store, failure) ? merge.added : 0;
    return !failed(failure);
}
