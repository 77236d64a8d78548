#include "plots/feed/feed.h"

#include "plots/feed/edges.h"
#include "plots/feed/field.h"
#include "plots/feed/values.h"
#include "solver/base/file.h"
#include "solver/base/text.h"

/* Appends the script's views to a WITH clause. */
static char *add_views(char *clause, const Script *script, Failure *failure) {
    for (int i = 0; i < script->query_count && clause != NULL; i++) {
        const Query *view = &script->queries[i];
        if (view->kind != QUERY_VIEW) {
            continue;
        }
        char columns[MAX_QUERY_COLUMNS * (MAX_NAME + 1)] = "";
        for (int c = 0; c < view->column_count; c++) {
            text_append(columns, sizeof columns, ",", "%s", view->columns[c]);
        }
        char *longer = text_format(failure, "%s, %s(%s) AS (%s)", clause, view->name, columns, view->sql);
        free(clause);
        clause = longer;
    }
    return clause;
}

/* `owner` is the script that holds the query: the figure's or the common one. */
static Rows select_rows(const Feed *feed, const Script *owner, const Query *query, Failure *failure) {
    /* The first view makes every query take the study's name as ?1. */
    char *clause =
        add_views(text_format(failure, "WITH this(study) AS (SELECT ?1), %s", feed->views), feed->common, failure);
    clause = owner != feed->common ? add_views(clause, owner, failure) : clause;
    char *sql = clause != NULL ? text_format(failure, "%s SELECT * FROM (%s)", clause, query->sql) : NULL;
    const bool is_composed = !failed(failure);
    const Rows rows = store_select(feed->store, sql, VALUES(as_text(feed->study)), failure);
    if (is_composed && failed(failure)) {
        failure_prefix(failure, "%s:%d", owner->path, query->line);
    }
    free(clause);
    free(sql);
    return rows;
}

bool feed_applies(const Feed *feed, const Script *script, Failure *failure) {
    bool applies = !failed(failure);
    for (int i = 0; i < script->query_count && applies; i++) {
        if (script->queries[i].kind == QUERY_WHEN) {
            Rows rows = select_rows(feed, script, &script->queries[i], failure);
            applies = rows.count > 0;
            rows_free(&rows);
        }
    }
    return applies && !failed(failure);
}

static void write_query(const Feed *feed, const Script *owner, const Query *query, const char *figure, FILE *stream,
                        Failure *failure) {
    Rows rows = select_rows(feed, owner, query, failure);
    const int width = query->column_count > 0 ? query->column_count : PATCH_COLUMNS;
    if (rows.count > 0 && rows.width != width) {
        char cause[128];
        snprintf(cause, sizeof cause, "%s needs %d columns, and its query gives %d", query->name, width, rows.width);
        query_fail(owner, query, cause, failure);
    } else if (!failed(failure)) {
        fprintf(stream, "\n%s_count = %d\n", query->name, rows.count);
        if (query->kind == QUERY_LIST) {
            write_list(stream, query, &rows);
        } else if (query->kind == QUERY_SERIES) {
            write_series(stream, query, &rows);
        } else if (query->kind == QUERY_MESH) {
            write_edges(stream, query->name, &rows, failure);
        } else {
            char image[NAME_MAX + MAX_NAME + 16];
            snprintf(image, sizeof image, "data/%s.%s.bin", figure, query->name);
            write_fields(stream, query->name, &rows, feed->folder, image, failure);
        }
    }
    rows_free(&rows);
}

static void write_queries(const Feed *feed, const Script *owner, const char *figure, FILE *stream, Failure *failure) {
    for (int i = 0; i < owner->query_count && !failed(failure); i++) {
        if (owner->queries[i].kind != QUERY_WHEN && owner->queries[i].kind != QUERY_VIEW) {
            write_query(feed, owner, &owner->queries[i], figure, stream, failure);
        }
    }
}

bool feed_write(const Feed *feed, const Script *script, const char *figure, Failure *failure) {
    char name[NAME_MAX + 16];
    char path[PATH_MAX];
    snprintf(name, sizeof name, "data/%s.gp", figure);
    WholeFile file;
    if (!path_join(path, feed->folder, name, failure) || !whole_file_open(&file, path, failure)) {
        return false;
    }
    fputs("# Written from results.db by `monoverify plot`, which overwrites it.\n", file.stream);
    write_queries(feed, feed->common, figure, file.stream, failure);
    write_queries(feed, script, figure, file.stream, failure);
    return whole_file_close(&file, failure);
}
