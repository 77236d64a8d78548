/* Recording executions, runs and verdicts. */
#include "results/store/database.h"
#include "results/store/details.h"

#include <inttypes.h>
#include <stdio.h>

#define NOW "strftime('%Y-%m-%dT%H:%M:%SZ')"

typedef struct {
    char text[17];
} KeyText;

static KeyText key_text(uint64_t key) {
    KeyText hexadecimal;
    snprintf(hexadecimal.text, sizeof hexadecimal.text, "%016" PRIx64, key);
    return hexadecimal;
}

/* Another process may run the same study with other settings, and this one must not print or judge those numbers.
 * Temporary views hide the stored ones from this connection alone, so each is declared again over a `shown` that
 * prefers the connection's own executions. */
static void shadow_views(Store *store, Trouble *trouble) {
    if (database_integer(store, "SELECT count(*) FROM sqlite_temp_master", NO_VALUES, trouble) > 0) {
        return;
    }
    database_execute(store,
                     "CREATE TEMP TABLE own (study TEXT PRIMARY KEY, plan INTEGER, run_count, execution INTEGER)",
                     NO_VALUES, trouble);
    database_execute(store,
                     "CREATE TEMP VIEW shown AS SELECT * FROM own UNION ALL "
                     "SELECT * FROM main.shown WHERE study NOT IN (SELECT study FROM own)",
                     NO_VALUES, trouble);
    Rows views = store_select(store,
                              "SELECT 'CREATE TEMP' || substr(sql, length('CREATE ')) FROM main.sqlite_master "
                              "WHERE type = 'view' AND name <> 'shown'",
                              NO_VALUES, trouble);
    for (int i = 0; i < views.count; i++) {
        database_execute(store, rows_text(&views, i, 0), NO_VALUES, trouble);
    }
    rows_free(&views);
}

bool store_begin(Store *store, const ExecutionRecord *execution, Trouble *trouble) {
    const KeyText key = key_text(execution->key);
    const Value study = as_text(execution->study);
    const Value run_count = as_integer(execution->run_count);
    database_begin(store, trouble);
    store->plan = database_integer(store,
                                   "INSERT INTO plan VALUES (NULL, ?1, ?2, ?3) "
                                   "ON CONFLICT DO UPDATE SET run_count = ?3 RETURNING id",
                                   VALUES(study, as_text(key.text), run_count), trouble);
    store->execution = database_integer(
        store,
        "INSERT INTO execution VALUES (NULL, ?, lower(hex(randomblob(16))), " NOW ", ?, ?, ?, ?, ?, ?, ?, ?) "
        "RETURNING id",
        VALUES(as_integer(store->plan), as_text(execution->command), as_text(execution->version),
               as_text(execution->build), as_text(execution->compiler), as_text(execution->machine),
               as_integer(execution->threads), as_text(execution->path), as_text(execution->text)),
        trouble);
    Inserter parameters = {.store = store, .table = "parameter", .owner = store->execution, .trouble = trouble};
    for (int i = 0; i < execution->parameter_count; i++) {
        const ParameterRecord *parameter = &execution->parameters[i];
        inserter_add(&parameters,
                     VALUES(as_text(parameter->name), as_text(parameter->value), as_integer(parameter->is_gated)));
    }
    inserter_close(&parameters);
    shadow_views(store, trouble);
    database_execute(store, "REPLACE INTO own VALUES (?, ?, ?, ?)",
                     VALUES(study, as_integer(store->plan), run_count, as_integer(store->execution)), trouble);
    return database_finish(store, trouble);
}

static void link_run(Store *store, int run, int64_t result, Trouble *trouble) {
    database_execute(store, "REPLACE INTO plan_run VALUES (?, ?, ?)",
                     VALUES(as_integer(store->plan), as_integer(run), as_integer(result)), trouble);
}

static int64_t find_reusable(Store *store, uint64_t key, Trouble *trouble) {
    const KeyText text = key_text(key);
    return database_integer(store, "SELECT result FROM result WHERE key = ? AND NOT missed_target",
                            VALUES(as_text(text.text)), trouble);
}

bool store_has_run(Store *store, uint64_t key, Trouble *trouble) {
    return find_reusable(store, key, trouble) != 0;
}

bool store_reuse_run(Store *store, int run, uint64_t key, Trouble *trouble) {
    database_begin(store, trouble);
    const int64_t result = find_reusable(store, key, trouble);
    if (result != 0) {
        link_run(store, run, result, trouble);
    }
    return database_finish(store, trouble) && result != 0;
}

/* A result that is replaced keeps its number, for the other plans that share it. */
static int64_t add_result(Store *store, const RunRecord *run, Trouble *trouble) {
    const KeyText key = key_text(run->key);
    const ReferenceRecord *reference = &run->reference;
    const bool has_reference = reference->kind != NULL;
    return database_integer(store,
                            "REPLACE INTO result VALUES ((SELECT result FROM result WHERE key = ?2), ?1, ?2, "
                            "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING result",
                            VALUES(as_integer(store->execution), as_text(key.text), as_integer(run->dimension),
                                   as_real(run->h), as_real(run->tau), as_real(run->tol), as_real(run->sigma),
                                   run->iterations > 0 ? as_integer(run->iterations) : NO_VALUE, as_real(run->target),
                                   as_integer(run->missed_target), as_integer(run->nodes), as_integer(run->cells),
                                   as_integer(run->step_count - 1), as_integer(run->space_time_nodes),
                                   as_real(run->seconds), as_real(run->solve_seconds), as_real(run->w_bound),
                                   as_text(reference->kind), as_text(reference->description),
                                   has_reference ? as_real(reference->accuracy) : NO_VALUE,
                                   has_reference ? as_integer(reference->is_too_coarse) : NO_VALUE),
                            trouble);
}

bool store_add_run(Store *store, const RunRecord *run, Trouble *trouble) {
    database_begin(store, trouble);
    const int64_t result = add_result(store, run, trouble);
    for (const char *const *table = SCHEMA.result_tables; *table != NULL; table++) {
        char sql[128];
        snprintf(sql, sizeof sql, "DELETE FROM %s WHERE result = ?", *table);
        database_execute(store, sql, VALUES(as_integer(result)), trouble);
    }
    details_add(store, result, run, trouble);
    link_run(store, run->run, result, trouble);
    return database_finish(store, trouble);
}

bool store_set_verdicts(Store *store, const char *study, const Rows *verdicts, Trouble *trouble) {
    database_begin(store, trouble);
    const int64_t execution =
        database_integer(store, "SELECT execution FROM shown WHERE study = ?", VALUES(as_text(study)), trouble);
    database_execute(store, "DELETE FROM verdict WHERE execution = ?", VALUES(as_integer(execution)), trouble);
    Inserter inserter = {.store = store,
                         .table =
                             "verdict (execution, kind, run, quantity, passed, expected, found, tolerance, message)",
                         .owner = execution,
                         .trouble = trouble};
    for (int i = 0; i < verdicts->count; i++) {
        inserter_add(&inserter, rows_row(verdicts, i));
    }
    inserter_close(&inserter);
    database_execute(store, "UPDATE verdict SET checked = " NOW " WHERE execution = ?", VALUES(as_integer(execution)),
                     trouble);
    return database_finish(store, trouble);
}
