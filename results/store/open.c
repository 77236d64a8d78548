/* Opening results.db: recognising it, creating it and bringing it up to date. */
#include "results/base/file.h"
#include "results/store/database.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { WAIT_MILLISECONDS = 60000 }; /* a writer holds its lock only while it stores one run */

static bool check_identity(const Store *store, int64_t application, int64_t version, const Schema *schema,
                           Trouble *trouble) {
    if (application != APPLICATION_ID || version < 1) {
        return TROUBLE(trouble, TROUBLE_INPUT,
                       "%s: this is not a monoverify database, and is left as it is; use another --out", store->path);
    }
    return version <= schema->version ||
           TROUBLE(trouble, TROUBLE_INPUT,
                   "%s: a newer monoverify wrote it (schema version %lld, and this one knows %d); it is left as it is. "
                   "Upgrade, or use another --out",
                   store->path, (long long)version, schema->version);
}

static int64_t big_endian(const unsigned char *bytes) {
    return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static bool has_no_results(const Store *store, Trouble *trouble) {
    return TROUBLE(trouble, TROUBLE_INPUT, "%s: there are no results here; use `monoverify run` first, or check --out",
                   store->path);
}

/* Reads the header without SQLite, which would replay the journal of a database that is not ours. */
static bool check_header(const Store *store, StoreMode mode, const Schema *schema, Trouble *trouble) {
    enum { VERSION_OFFSET = 60, APPLICATION_OFFSET = 68, HEADER_SIZE = 100 };
    unsigned char header[HEADER_SIZE] = {0};
    FILE *file = fopen(store->path, "rb");
    if (file == NULL && errno != ENOENT && errno != ENOTDIR) {
        return TROUBLE(trouble, TROUBLE_MACHINE, "%s: cannot read it: %s", store->path, strerror(errno));
    }
    bool is_empty = true;
    if (file != NULL) {
        is_empty = fread(header, 1, sizeof header, file) == 0 && !ferror(file);
        fclose(file);
    }
    if (is_empty) {
        return mode == STORE_WRITE || has_no_results(store, trouble);
    }
    const bool is_sqlite = memcmp(header, "SQLite format 3", 16) == 0;
    return check_identity(store, is_sqlite ? big_endian(header + APPLICATION_OFFSET) : 0,
                          big_endian(header + VERSION_OFFSET), schema, trouble);
}

static bool connect(Store *store, StoreMode mode, Trouble *trouble) {
    /* SQLite would take a path that begins with "file:" for a URI. A reader needs write access too, where it is to be
     * had, to roll back what a killed writer left. */
    char name[PATH_MAX + 2];
    snprintf(name, sizeof name, "%s%s", store->path[0] == '/' ? "" : "./", store->path);
    const int flags = SQLITE_OPEN_READWRITE | (mode == STORE_WRITE ? SQLITE_OPEN_CREATE : 0);
    if (sqlite3_open_v2(name, &store->connection, flags, NULL) != SQLITE_OK) {
        return sqlite3_system_errno(store->connection) == ENOENT && mode == STORE_WRITE
                   ? TROUBLE(trouble, TROUBLE_MACHINE, "%s: cannot create it: the folder is read-only", store->path)
                   : database_fail(store, trouble);
    }
    sqlite3_busy_timeout(store->connection, WAIT_MILLISECONDS);
    return database_execute(store, "PRAGMA temp_store = MEMORY", NO_VALUES, trouble);
}

/* 0 for a database that is still empty. */
static int read_version(Store *store, const Schema *schema, Trouble *trouble) {
    Rows rows = store_select(store,
                             "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
                             "FROM pragma_application_id, pragma_user_version",
                             NO_VALUES, trouble);
    const int64_t version = rows_integer(&rows, 0, 1);
    const bool is_known =
        rows_integer(&rows, 0, 2) > 0 && check_identity(store, rows_integer(&rows, 0, 0), version, schema, trouble);
    rows_free(&rows);
    return is_known ? (int)version : 0;
}

static void set_pragma(Store *store, const char *name, int value, Trouble *trouble) {
    char sql[64];
    snprintf(sql, sizeof sql, "PRAGMA %s = %d", name, value);
    database_execute(store, sql, NO_VALUES, trouble);
}

static void migrate(Store *store, const Schema *schema, Trouble *trouble) {
    database_begin(store, trouble);
    /* Read under the lock: another process may just have done the work. */
    for (int version = read_version(store, schema, trouble); version < schema->version; version++) {
        for (const char *const *sql = schema->migrations[version]; *sql != NULL; sql++) {
            database_execute(store, *sql, NO_VALUES, trouble);
        }
    }
    set_pragma(store, "application_id", APPLICATION_ID, trouble);
    set_pragma(store, "user_version", schema->version, trouble);
    database_finish(store, trouble);
}

/* A reader migrates a temporary copy, so that the older program can still open the file. */
static void switch_to_copy(Store *store, Trouble *trouble) {
    sqlite3 *original = store->connection;
    sqlite3_backup *backup = sqlite3_open("", &store->connection) == SQLITE_OK
                                 ? sqlite3_backup_init(store->connection, "main", original, "main")
                                 : NULL;
    const bool is_copied = backup != NULL && sqlite3_backup_step(backup, -1) == SQLITE_DONE;
    if (sqlite3_backup_finish(backup) != SQLITE_OK || !is_copied) {
        database_fail(store, trouble);
    }
    sqlite3_close(original);
}

static void update(Store *store, StoreMode mode, const Schema *schema, Trouble *trouble) {
    const int version = read_version(store, schema, trouble);
    if (troubled(trouble) || version == schema->version) {
        return;
    }
    if (mode == STORE_READ && (version > 0 || has_no_results(store, trouble))) {
        switch_to_copy(store, trouble);
    }
    if (!troubled(trouble)) {
        migrate(store, schema, trouble);
    }
}

Store *database_open(const char *folder, StoreMode mode, const Schema *schema, Trouble *trouble) {
    Store *store = trouble_allocate(1, sizeof *store, trouble);
    if (store != NULL && path_join(store->path, folder, "results.db", trouble) &&
        (mode == STORE_READ || folder_create(folder, trouble)) && check_header(store, mode, schema, trouble) &&
        connect(store, mode, trouble)) {
        update(store, mode, schema, trouble);
    }
    if (troubled(trouble)) {
        store_close(store);
        return NULL;
    }
    return store;
}

Store *store_open(const char *folder, StoreMode mode, Trouble *trouble) {
    return database_open(folder, mode, &SCHEMA, trouble);
}

void store_close(Store *store) {
    if (store != NULL) {
        sqlite3_close(store->connection);
        free(store);
    }
}
