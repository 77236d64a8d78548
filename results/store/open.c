/* Opening results.db: recognising it, creating it and bringing it up to date. */
#include "results/store/database.h"
#include "solver/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { WAIT_MILLISECONDS = 60000 }; /* a writer holds its lock only while it stores one run */
enum { OLDEST_SQLITE = 3026000 };

static bool check_identity(const Store *store, int64_t application, int64_t version, const Schema *schema,
                           Failure *failure) {
    if (application != APPLICATION_ID || version < 1) {
        return FAIL(failure, FAILURE_INPUT,
                    "%s: this is not a monoverify database, and is left as it is; use another --out", store->path);
    }
    return version <= schema->version ||
           FAIL(failure, FAILURE_INPUT,
                "%s: a newer monoverify wrote it (schema version %lld, and this one knows %d); it is left as it is. "
                "Upgrade, or use another --out",
                store->path, (long long)version, schema->version);
}

static int64_t big_endian(const unsigned char *bytes) {
    return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static bool has_no_results(const Store *store, Failure *failure) {
    return FAIL(failure, FAILURE_INPUT, "%s: there are no results here; use `monoverify run` first, or check --out",
                store->path);
}

/* Reads the header without SQLite, which would replay the journal of a database that is not ours. */
static bool check_header(const Store *store, StoreMode mode, const Schema *schema, Failure *failure) {
    enum { VERSION_OFFSET = 60, APPLICATION_OFFSET = 68, HEADER_SIZE = 100 };
    unsigned char header[HEADER_SIZE] = {0};
    FILE *file = fopen(store->path, "rb");
    if (file == NULL && errno != ENOENT && errno != ENOTDIR) {
        return FAIL(failure, FAILURE_MACHINE, "%s: cannot read it: %s", store->path, strerror(errno));
    }
    bool is_empty = true;
    if (file != NULL) {
        is_empty = fread(header, 1, sizeof header, file) == 0 && !ferror(file);
        fclose(file);
    }
    if (is_empty) {
        return mode == STORE_WRITE || has_no_results(store, failure);
    }
    const bool is_sqlite = memcmp(header, "SQLite format 3", 16) == 0;
    return check_identity(store, is_sqlite ? big_endian(header + APPLICATION_OFFSET) : 0,
                          big_endian(header + VERSION_OFFSET), schema, failure);
}

/* Without locks SQLite would wait for a process that does not exist, or speak of a disk error. Its own lock bytes lie
 * far from byte 0. */
static bool check_locks(const Store *store, Failure *failure) {
    const int file = locks_are_off() ? -1 : open(store->path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        if (fcntl(file, F_SETLK, &(struct flock){.l_type = F_RDLCK, .l_len = 1}) != 0 && errno != EAGAIN &&
            errno != EACCES) {
            locks_are_missing(store->path, failure);
        }
        close(file);
    }
    return !failed(failure);
}

static bool connect(Store *store, StoreMode mode, Failure *failure) {
    /* SQLite would take a path that begins with "file:" for a URI. A reader needs write access too, where it is to be
     * had, to roll back what a killed writer left. */
    char name[PATH_MAX + 2];
    snprintf(name, sizeof name, "%s%s", store->path[0] == '/' ? "" : "./", store->path);
    const int flags = SQLITE_OPEN_READWRITE | (mode == STORE_WRITE ? SQLITE_OPEN_CREATE : 0);
    if (sqlite3_open_v2(name, &store->connection, flags, locks_are_off() ? "unix-none" : NULL) != SQLITE_OK) {
        return sqlite3_system_errno(store->connection) == ENOENT && mode == STORE_WRITE
                   ? FAIL(failure, FAILURE_MACHINE, "%s: cannot create it: the folder is read-only", store->path)
                   : database_fail(store, failure);
    }
    sqlite3_busy_timeout(store->connection, WAIT_MILLISECONDS);
    return check_locks(store, failure) && database_execute(store, "PRAGMA temp_store = MEMORY", NO_VALUES, failure);
}

/* 0 for a database that is still empty. */
static int read_version(Store *store, const Schema *schema, Failure *failure) {
    Rows rows = store_select(store,
                             "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
                             "FROM pragma_application_id, pragma_user_version",
                             NO_VALUES, failure);
    const int64_t version = rows_integer(&rows, 0, 1);
    const bool is_known =
        rows_integer(&rows, 0, 2) > 0 && check_identity(store, rows_integer(&rows, 0, 0), version, schema, failure);
    rows_free(&rows);
    return is_known ? (int)version : 0;
}

static void set_pragma(Store *store, const char *name, int value, Failure *failure) {
    char sql[64];
    snprintf(sql, sizeof sql, "PRAGMA %s = %d", name, value);
    database_execute(store, sql, NO_VALUES, failure);
}

static void migrate(Store *store, const Schema *schema, Failure *failure) {
    database_begin(store, failure);
    /* Read under the lock: another process may just have done the work. */
    for (int version = read_version(store, schema, failure); version < schema->version; version++) {
        for (const char *const *sql = schema->migrations[version]; *sql != NULL; sql++) {
            database_execute(store, *sql, NO_VALUES, failure);
        }
    }
    set_pragma(store, "application_id", APPLICATION_ID, failure);
    set_pragma(store, "user_version", schema->version, failure);
    database_finish(store, failure);
}

/* A reader migrates a temporary copy, so that the older program can still open the file. */
static void switch_to_copy(Store *store, Failure *failure) {
    sqlite3 *original = store->connection;
    sqlite3_backup *backup = sqlite3_open("", &store->connection) == SQLITE_OK
                                 ? sqlite3_backup_init(store->connection, "main", original, "main")
                                 : NULL;
    const bool is_copied = backup != NULL && sqlite3_backup_step(backup, -1) == SQLITE_DONE;
    if (sqlite3_backup_finish(backup) != SQLITE_OK || !is_copied) {
        database_fail(store, failure);
    }
    sqlite3_close(original);
}

static void update(Store *store, StoreMode mode, const Schema *schema, Failure *failure) {
    const int version = read_version(store, schema, failure);
    if (failed(failure) || version == schema->version) {
        return;
    }
    if (mode == STORE_READ && (version > 0 || has_no_results(store, failure))) {
        switch_to_copy(store, failure);
    }
    if (!failed(failure)) {
        migrate(store, schema, failure);
    }
}

Store *database_open(const char *folder, StoreMode mode, const Schema *schema, Failure *failure) {
    Store *store = memory_allocate(1, sizeof *store, failure);
    if (sqlite3_libversion_number() < OLDEST_SQLITE) {
        failure_record(failure, FAILURE_MACHINE, "SQLite 3.26 or later is needed, and this is %s",
                       sqlite3_libversion());
    }
    if (!failed(failure) && path_join(store->path, folder, "results.db", failure) &&
        (mode == STORE_READ || folder_create(folder, failure)) && check_header(store, mode, schema, failure) &&
        connect(store, mode, failure)) {
        update(store, mode, schema, failure);
    }
    if (failed(failure) || !database_add_functions(store, failure)) {
        store_close(store);
        return NULL;
    }
    return store;
}

Store *store_open(const char *folder, StoreMode mode, Failure *failure) {
    return database_open(folder, mode, &SCHEMA, failure);
}

void store_close(Store *store) {
    if (store != NULL) {
        for (int i = 0; i < MAX_TABLES; i++) {
            sqlite3_finalize(store->inserts[i].statement);
        }
        sqlite3_close(store->connection);
        free(store);
    }
}
