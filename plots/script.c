#include "plots/script.h"

#include "plots/bytes.h"
#include "results/base/file.h"
#include "results/text/decode.h"
#include "results/text/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

static const char *const KIND_NAMES[] = {"when", "view", "list", "series", "field", "mesh"};

bool query_fail(const Script *script, const Query *query, const char *cause, Trouble *trouble) {
    return TROUBLE(trouble, TROUBLE_INPUT, "%s:%d: %s", script->path, query->line, cause);
}

/* Takes the next identifier and the punctuation after it. */
static bool take_name(const char **cursor, char name[MAX_NAME]) {
    size_t length = 0;
    while (isalnum((unsigned char)(*cursor)[length]) || (*cursor)[length] == '_') {
        length++;
    }
    if (length >= MAX_NAME || !isalpha((unsigned char)**cursor)) {
        return false;
    }
    memcpy(name, *cursor, length);
    name[length] = '\0';
    *cursor += length + strspn(*cursor + length, " \t(,)");
    return true;
}

/* KIND Name(column, ...) */
static bool parse_heading(const Script *script, const char *text, Query *query, Trouble *trouble) {
    char word[MAX_NAME] = "";
    take_name(&text, word);
    int kind = 0;
    while (kind < LENGTH_OF(KIND_NAMES) && strcmp(word, KIND_NAMES[kind]) != 0) {
        kind++;
    }
    if (kind == LENGTH_OF(KIND_NAMES)) {
        return query_fail(script, query, "expected when, view, list, series, field or mesh; indent the SQL", trouble);
    }
    query->kind = (QueryKind)kind;
    const bool is_named = take_name(&text, query->name);
    while (query->column_count < MAX_QUERY_COLUMNS && take_name(&text, query->columns[query->column_count])) {
        query->column_count++;
    }
    const bool needs_columns = kind == QUERY_VIEW || kind == QUERY_LIST || kind == QUERY_SERIES;
    if (*text != '\0' || is_named != (kind != QUERY_WHEN) || needs_columns != (query->column_count > 0)) {
        return query_fail(
            script, query,
            "expected `when`, `field Name`, `mesh Name`, or `KIND Name(column, ...)` with up to 16 columns", trouble);
    }
    return true;
}

/* `text` follows "#>". One space starts a query, and more continue it. */
static void parse_query_line(Script *script, const char *text, int line, Trouble *trouble) {
    const size_t indent = strspn(text, " \t");
    if (script->query_count > 0 && (indent > 1 || text[0] == '\t' || text[indent] == '\0')) {
        Query *query = &script->queries[script->query_count - 1];
        char *sql = text_format(trouble, "%s%s\n", query->sql, text);
        free(query->sql);
        query->sql = sql;
        return;
    }
    Query *query = APPEND(script->queries, script->query_count, trouble);
    if (query != NULL) {
        query->line = line;
        query->sql = text_format(trouble, "%s", "");
        parse_heading(script, text + indent, query, trouble);
    }
}

static void add_words(char *text, size_t size, const char *words) {
    const size_t length = strlen(text);
    snprintf(text + length, size - length, "%s%s", length > 0 ? " " : "", words);
}

bool script_read(const char *folder, const char *file, Script *script, Trouble *trouble) {
    *script = (Script){0};
    snprintf(script->path, sizeof script->path, "%s/%s", folder, file);
    char path[PATH_MAX];
    char *text = !troubled(trouble) && path_join(path, folder, file, trouble) ? text_read_file(path, trouble) : NULL;
    char *rest = text;
    bool is_opening = true;
    for (int number = 1; rest != NULL && !troubled(trouble); number++) {
        char *line = strsep(&rest, "\n");
        is_opening = is_opening && strncmp(line, "# ", 2) == 0;
        if (is_opening && number == 1) {
            add_words(script->title, sizeof script->title, text_trim(line + 2));
        } else if (is_opening) {
            add_words(script->caption, sizeof script->caption, text_trim(line + 2));
        } else if (strncmp(line, "#>", 2) == 0) {
            parse_query_line(script, line + 2, number, trouble);
        }
    }
    free(text);
    return !troubled(trouble);
}

void script_free(Script *script) {
    for (int i = 0; i < script->query_count; i++) {
        free(script->queries[i].sql);
    }
    free(script->queries);
    *script = (Script){0};
}

/* A copy ends with the checksum of what stands above, which tells an edited script from an older release's. */
#define STAMP "\n# Unless edited, this file is replaced by `monoverify plot`. Checksum "
enum { STAMP_LENGTH = sizeof STAMP - 1 + 16 + 1 };

static void make_stamp(char stamp[STAMP_LENGTH + 1], const char *text, size_t size) {
    snprintf(stamp, STAMP_LENGTH + 1, STAMP "%016" PRIx64 "\n", (uint64_t)XXH3_64bits(text, size));
}

static bool has_own_stamp(Bytes copy) {
    if (copy.size < STAMP_LENGTH) {
        return false;
    }
    char stamp[STAMP_LENGTH + 1];
    make_stamp(stamp, copy.data, copy.size - STAMP_LENGTH);
    return strcmp(stamp, copy.data + copy.size - STAMP_LENGTH) == 0;
}

bool script_provide(const char *shipped_folder, const char *folder, const char *file, bool *is_edited,
                    Trouble *trouble) {
    char path[PATH_MAX];
    *is_edited = false;
    if (!path_join(path, folder, file, trouble)) {
        return false;
    }
    if (access(path, F_OK) == 0) {
        const Bytes copy = bytes_read(folder, file, trouble);
        *is_edited = !has_own_stamp(copy);
        free(copy.data);
    }
    const Bytes shipped = *is_edited ? (Bytes){0} : bytes_read(shipped_folder, file, trouble);
    WholeFile copy;
    if (shipped.data != NULL && whole_file_open(&copy, path, trouble)) {
        char stamp[STAMP_LENGTH + 1];
        make_stamp(stamp, shipped.data, shipped.size);
        fprintf(copy.stream, "%s%s", shipped.data, stamp);
        whole_file_close(&copy, trouble);
    }
    free(shipped.data);
    return !troubled(trouble);
}
