#include "plots/feed/feed.h"

#include "plots/feed/edges.h"
#include "plots/feed/field.h"
#include "plots/feed/values.h"
#include "results/base/file.h"
#include "results/text/text.h"

#include <stdlib.h>

/* Appends the script's views to a WITH clause. */
static char *add_views(char *clause, const Script *script, Trouble *trouble) {
    for (int i = 0; i < script->query_count && clause != NULL; i++) {
        const Query *view = &script->queries[i];
        if (view->kind != QUERY_VIEW) {
            continue;
        }
        char columns[MAX_QUERY_COLUMNS * (MAX_NAME + 1)];
        for (int c = 0, length = 0; c < view->column_count; c++) {
            length += sprintf(columns + length, "%s%s", c > 0 ? "," : "", view->columns[c]);
        }
        char *longer = text_format(trouble, "%s, %s(%s) AS (%s)", clause, view->name, columns, view->sql);
        free(clause);
        clause = longer;
    }
    return clause;
}

/* `owner` is the script that holds the query: the figure's or the common one. */
static Rows select_rows(const Feed *feed, const Script *owner, const Query *query, Trouble *trouble) {
    /* The first view makes every query take the study's name as ?1. */
    char *clause =
        add_views(text_format(trouble, "WITH this(study) AS (SELECT ?1), %s", feed->views), feed->common, trouble);
    clause = owner != feed->common ? add_views(clause, owner, trouble) : clause;
    char *sql = clause != NULL ? text_format(trouble, "%s SELECT * FROM (%s)", clause, query->sql) : NULL;
    Rows rows = {0};
    if (sql != NULL) {
        Trouble cause = {0};
        rows = store_select(feed->store, sql, VALUES(as_text(feed->study)), &cause);
        if (troubled(&cause)) {
            trouble_record(trouble, cause.kind, "%s:%d: %s", owner->path, query->line, cause.message);
        }
    }
    free(clause);
    free(sql);
    return rows;
}

bool feed_applies(const Feed *feed, const Script *script, Trouble *trouble) {
    bool applies = !troubled(trouble);
    for (int i = 0; i < script->query_count && applies; i++) {
        if (script->queries[i].kind == QUERY_WHEN) {
            Rows rows = select_rows(feed, script, &script->queries[i], trouble);
            applies = rows.count > 0;
            rows_free(&rows);
        }
    }
    return applies && !troubled(trouble);
}

static void write_query(const Feed *feed, const Script *owner, const Query *query, const char *figure, FILE *stream,
                        Trouble *trouble) {
    Rows rows = select_rows(feed, owner, query, trouble);
    const int width = query->column_count > 0 ? query->column_count : PATCH_COLUMNS;
    if (rows.count > 0 && rows.width != width) {
        char cause[128];
        snprintf(cause, sizeof cause, "%s needs %d columns, and its query gives %d", query->name, width, rows.width);
        query_fail(owner, query, cause, trouble);
    } else if (!troubled(trouble)) {
        fprintf(stream, "\n%s_count = %d\n", query->name, rows.count);
        if (query->kind == QUERY_LIST) {
            write_list(stream, query, &rows);
        } else if (query->kind == QUERY_SERIES) {
            write_series(stream, query, &rows);
        } else if (query->kind == QUERY_MESH) {
            write_edges(stream, query->name, &rows, trouble);
        } else {
            char image[NAME_MAX + MAX_NAME + 16];
            snprintf(image, sizeof image, "data/%s.%s.bin", figure, query->name);
            write_fields(stream, query->name, &rows, feed->folder, image, trouble);
        }
    }
    rows_free(&rows);
}

static void write_queries(const Feed *feed, const Script *owner, const char *figure, FILE *stream, Trouble *trouble) {
    for (int i = 0; i < owner->query_count && !troubled(trouble); i++) {
        if (owner->queries[i].kind != QUERY_WHEN && owner->queries[i].kind != QUERY_VIEW) {
            write_query(feed, owner, &owner->queries[i], figure, stream, trouble);
        }
    }
}

bool feed_write(const Feed *feed, const Script *script, const char *figure, Trouble *trouble) {
    char name[NAME_MAX + 16];
    char path[PATH_MAX];
    snprintf(name, sizeof name, "data/%s.gp", figure);
    WholeFile file;
    if (!path_join(path, feed->folder, name, trouble) || !whole_file_open(&file, path, trouble)) {
        return false;
    }
    fputs("# Written from results.db by `monoverify plot`, which overwrites it.\n", file.stream);
    write_queries(feed, feed->common, figure, file.stream, trouble);
    write_queries(feed, script, figure, file.stream, trouble);
    return whole_file_close(&file, trouble);
}
