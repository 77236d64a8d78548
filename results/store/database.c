#include "results/store/database.h"

#include "solver/base/text.h"

#include <assert.h>
#include <errno.h>

bool database_fail(const Store *store, Failure *failure) {
    const int latest = errno;
    const char *path = store->path;
    const char *message = sqlite3_errmsg(store->connection);
    const int cause = sqlite3_system_errno(store->connection);
    switch (sqlite3_errcode(store->connection) & 0xFF) {
    case SQLITE_BUSY:
        return FAIL(
            failure, FAILURE_MACHINE,
            "%s: another process is using it. One that only reads stops a run too, such as a database browser or an "
            "unfinished query: close it, or wait for it to end, then repeat the command",
            path);
    case SQLITE_FULL:
        return FAIL(failure, FAILURE_MACHINE, "%s: the disk is full; earlier results are intact", path);
    case SQLITE_READONLY:
        return FAIL(failure, FAILURE_MACHINE, "%s: cannot write it: the file or its folder is read-only", path);
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        return FAIL(failure, FAILURE_MACHINE, "%s: %s: %s", path, message, strerror(cause != 0 ? cause : latest));
    case SQLITE_NOTADB:
    case SQLITE_CORRUPT:
        return FAIL(failure, FAILURE_INPUT, "%s: the database is damaged (%s); move it away, or use another --out",
                    path, message);
    default:
        return FAIL(failure, FAILURE_MACHINE, "%s: %s", path, message);
    }
}

static int bind_value(sqlite3_stmt *statement, int index, Value value) {
    switch (value.kind) {
    case VALUE_INTEGER:
        return sqlite3_bind_int64(statement, index, value.integer);
    case VALUE_REAL:
        return sqlite3_bind_double(statement, index, value.real);
    case VALUE_TEXT:
        return sqlite3_bind_text(statement, index, value.text, -1, SQLITE_STATIC);
    case VALUE_BYTES:
        return sqlite3_bind_blob64(statement, index, value.bytes, value.size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

static bool bind_values(sqlite3_stmt *statement, int first, Values values) {
    for (int i = 0; i < values.count; i++) {
        if (bind_value(statement, first + i, values.items[i]) != SQLITE_OK) {
            return false;
        }
    }
    return true;
}

static Value column_value(sqlite3_stmt *statement, int column) {
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
        return as_integer(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        return as_real(sqlite3_column_double(statement, column));
    case SQLITE_TEXT:
        return as_text((const char *)sqlite3_column_text(statement, column));
    case SQLITE_BLOB: {
        const void *bytes = sqlite3_column_blob(statement, column);
        return as_bytes(bytes, (size_t)sqlite3_column_bytes(statement, column));
    }
    default:
        return NO_VALUE;
    }
}

Rows store_select(Store *store, const char *sql, Values values, Failure *failure) {
    Rows rows = {0};
    if (failed(failure)) {
        return rows;
    }
    sqlite3_stmt *statement = NULL;
    int status = SQLITE_ERROR;
    if (sqlite3_prepare_v2(store->connection, sql, -1, &statement, NULL) == SQLITE_OK &&
        bind_values(statement, 1, values)) {
        rows.width = sqlite3_column_count(statement);
        while (!failed(failure) && (status = sqlite3_step(statement)) == SQLITE_ROW) {
            for (int column = 0; column < rows.width; column++) {
                const Value value = column_value(statement, column);
                rows_add(&rows, (Values){&value, 1}, failure);
            }
            if (sqlite3_errcode(store->connection) == SQLITE_NOMEM) {
                break;
            }
        }
    }
    if (status != SQLITE_DONE) {
        database_fail(store, failure);
    }
    if (failed(failure)) {
        rows_free(&rows);
    }
    sqlite3_finalize(statement);
    return rows;
}

int64_t database_integer(Store *store, const char *sql, Values values, Failure *failure) {
    Rows rows = store_select(store, sql, values, failure);
    const int64_t integer = rows_integer(&rows, 0, 0);
    rows_free(&rows);
    return integer;
}

bool database_execute(Store *store, const char *sql, Values values, Failure *failure) {
    database_integer(store, sql, values, failure);
    return !failed(failure);
}

bool database_begin(Store *store, Failure *failure) {
    return database_execute(store, "BEGIN IMMEDIATE", NO_VALUES, failure);
}

bool database_finish(Store *store, Failure *failure) {
    if (database_execute(store, "COMMIT", NO_VALUES, failure)) {
        return true;
    }
    sqlite3_exec(store->connection, "ROLLBACK", NULL, NULL, NULL);
    return false;
}

void store_hold(Store *store, Failure *failure) {
    database_execute(store, "SAVEPOINT held", NO_VALUES, failure);
}

void store_release(Store *store) {
    sqlite3_exec(store->connection, "RELEASE held", NULL, NULL, NULL);
}

int64_t database_insert(Store *store, const char *table, Value owner, Values values, Failure *failure) {
    if (failed(failure)) {
        return 0;
    }
    int slot = 0;
    while (store->inserts[slot].table != NULL && strcmp(store->inserts[slot].table, table) != 0) {
        slot++;
    }
    assert(slot < MAX_TABLES - 1);
    store->inserts[slot].table = table;
    if (store->inserts[slot].statement == NULL) {
        char sql[512] = "";
        text_append(sql, sizeof sql, "", "INSERT INTO %s VALUES (?", table);
        for (int i = 0; i < values.count; i++) {
            text_append(sql, sizeof sql, ", ", "?");
        }
        text_append(sql, sizeof sql, "", ")");
        sqlite3_prepare_v2(store->connection, sql, -1, &store->inserts[slot].statement, NULL);
    }
    sqlite3_stmt *statement = store->inserts[slot].statement;
    if (statement == NULL || bind_value(statement, 1, owner) != SQLITE_OK || !bind_values(statement, 2, values) ||
        sqlite3_step(statement) != SQLITE_DONE) {
        database_fail(store, failure);
    }
    sqlite3_reset(statement);
    return sqlite3_last_insert_rowid(store->connection);
}

static void choose(sqlite3_context *context, int count, sqlite3_value **arguments) {
    sqlite3_result_value(context, arguments[sqlite3_value_double(arguments[0]) != 0 ? 1 : count - 1]);
}

/* NULL for what is no number, and SQLite turns NaN into NULL. */
static void calculate(sqlite3_context *context, int count, sqlite3_value **arguments) {
    double x[2] = {NAN, NAN};
    for (int i = 0; i < count; i++) {
        const int type = sqlite3_value_numeric_type(arguments[i]);
        if (type != SQLITE_INTEGER && type != SQLITE_FLOAT) {
            return;
        }
        x[i] = sqlite3_value_double(arguments[i]);
    }
    const char *name = sqlite3_user_data(context);
    sqlite3_result_double(context, count == 2     ? pow(x[0], x[1])
                                   : *name == 's' ? sqrt(x[0])
                                   : x[0] > 0     ? log(x[0])
                                                  : NAN);
}

bool database_add_functions(Store *store, Failure *failure) {
    static const struct {
        const char *name;
        int count;
    } FUNCTIONS[] = {{"iif", 3}, {"pow", 2}, {"sqrt", 1}, {"ln", 1}};
    for (int i = 0; i < COUNT_OF(FUNCTIONS); i++) {
        if (sqlite3_create_function(store->connection, FUNCTIONS[i].name, FUNCTIONS[i].count,
                                    SQLITE_UTF8 | SQLITE_DETERMINISTIC, (void *)FUNCTIONS[i].name,
                                    i == 0 ? choose : calculate, NULL, NULL) != SQLITE_OK) {
            return database_fail(store, failure);
        }
    }
    return true;
}
