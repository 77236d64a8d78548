/* The store's inside: its connection and thin wrappers of SQLite. Each wrapper does nothing once trouble is recorded,
 * so a transaction is a plain list of calls that ends with database_finish. */
#pragma once

#include "results/store/schema.h"
#include "results/store/store.h"

#include <limits.h>
#include <sqlite3.h>

struct Store {
    sqlite3 *connection;
    char path[PATH_MAX];
    int64_t plan, execution; /* of the latest store_begin; 0 before it */
};

/* store_open for any schema, so that migrations can be tested before there is a second version. */
Store *database_open(const char *folder, StoreMode mode, const Schema *schema, Trouble *trouble);

/* Records the connection's latest error, and returns false. */
bool database_fail(const Store *store, Trouble *trouble);

bool database_execute(Store *store, const char *sql, Values values, Trouble *trouble);

/* The first value of a query; 0 when it has no row. */
int64_t database_integer(Store *store, const char *sql, Values values, Trouble *trouble);

/* Waits for other writers. */
bool database_begin(Store *store, Trouble *trouble);

/* Commits, or rolls back when trouble is recorded. */
bool database_finish(Store *store, Trouble *trouble);

/* Adds rows to one table whose first column is `owner`, through one prepared statement. */
typedef struct {
    Store *store;
    const char *table;
    int64_t owner;
    Trouble *trouble;
    sqlite3_stmt *statement;
} Inserter;

/* `values` are the columns after the first. */
void inserter_add(Inserter *inserter, Values values);
void inserter_close(Inserter *inserter);
