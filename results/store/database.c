#include "results/store/database.h"

#include "results/text/text.h"

#include <errno.h>
#include <string.h>

bool database_fail(const Store *store, Trouble *trouble) {
    const int latest = errno;
    const char *path = store->path;
    const char *message = sqlite3_errmsg(store->connection);
    const int cause = sqlite3_system_errno(store->connection);
    switch (sqlite3_errcode(store->connection) & 0xFF) {
    case SQLITE_BUSY:
        return TROUBLE(trouble, TROUBLE_MACHINE,
                       "%s: another process is using it; wait for that to end, then repeat the command", path);
    case SQLITE_FULL:
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s: the disk is full; earlier results are intact", path);
    case SQLITE_READONLY:
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s: cannot write it: the file or its folder is read-only", path);
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s: %s: %s", path, message, strerror(cause != 0 ? cause : latest));
    case SQLITE_NOTADB:
    case SQLITE_CORRUPT:
        return TROUBLE(trouble, TROUBLE_INPUT, "%s: the database is damaged (%s); move it away, or use another --out",
                       path, message);
    default:
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s: %s", path, message);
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

Rows store_select(Store *store, const char *sql, Values values, Trouble *trouble) {
    Rows rows = {0};
    if (troubled(trouble)) {
        return rows;
    }
    sqlite3_stmt *statement = NULL;
    int status = SQLITE_ERROR;
    if (sqlite3_prepare_v2(store->connection, sql, -1, &statement, NULL) == SQLITE_OK &&
        bind_values(statement, 1, values)) {
        rows.width = sqlite3_column_count(statement);
        while (!troubled(trouble) && (status = sqlite3_step(statement)) == SQLITE_ROW) {
            for (int column = 0; column < rows.width; column++) {
                const Value value = column_value(statement, column);
                rows_add(&rows, (Values){&value, 1}, trouble);
            }
            if (sqlite3_errcode(store->connection) == SQLITE_NOMEM) {
                break;
            }
        }
    }
    if (status != SQLITE_DONE) {
        database_fail(store, trouble);
    }
    if (troubled(trouble)) {
        rows_free(&rows);
    }
    sqlite3_finalize(statement);
    return rows;
}

int64_t database_integer(Store *store, const char *sql, Values values, Trouble *trouble) {
    Rows rows = store_select(store, sql, values, trouble);
    const int64_t integer = rows_integer(&rows, 0, 0);
    rows_free(&rows);
    return integer;
}

bool database_execute(Store *store, const char *sql, Values values, Trouble *trouble) {
    database_integer(store, sql, values, trouble);
    return !troubled(trouble);
}

bool database_begin(Store *store, Trouble *trouble) {
    return database_execute(store, "BEGIN IMMEDIATE", NO_VALUES, trouble);
}

bool database_finish(Store *store, Trouble *trouble) {
    if (database_execute(store, "COMMIT", NO_VALUES, trouble)) {
        return true;
    }
    sqlite3_exec(store->connection, "ROLLBACK", NULL, NULL, NULL);
    return false;
}

void store_hold(Store *store, Trouble *trouble) {
    database_execute(store, "SAVEPOINT held", NO_VALUES, trouble);
}

void store_release(Store *store) {
    sqlite3_exec(store->connection, "RELEASE held", NULL, NULL, NULL);
}

void inserter_add(Inserter *inserter, Values values) {
    if (troubled(inserter->trouble)) {
        return;
    }
    if (inserter->statement == NULL) {
        char sql[512] = "";
        text_append(sql, sizeof sql, "", "INSERT INTO %s VALUES (?", inserter->table);
        for (int i = 0; i < values.count; i++) {
            text_append(sql, sizeof sql, ", ", "?");
        }
        text_append(sql, sizeof sql, "", ")");
        sqlite3_prepare_v2(inserter->store->connection, sql, -1, &inserter->statement, NULL);
    }
    sqlite3_stmt *statement = inserter->statement;
    if (statement == NULL || sqlite3_bind_int64(statement, 1, inserter->owner) != SQLITE_OK ||
        !bind_values(statement, 2, values) || sqlite3_step(statement) != SQLITE_DONE) {
        database_fail(inserter->store, inserter->trouble);
    }
    sqlite3_reset(statement);
}

void inserter_close(Inserter *inserter) {
    sqlite3_finalize(inserter->statement);
    inserter->statement = NULL;
}
