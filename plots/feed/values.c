#include "plots/feed/values.h"

#include "results/text/escape.h"

#include <inttypes.h>

/* A panel is some 400 pixels wide. */
enum { STRETCHES = 400 };

static void write_number(FILE *stream, double number) {
    char text[32];
    snprintf(text, sizeof text, "%.10g", number);
    /* Without a point gnuplot would take it for an integer, and divide it as one. */
    fprintf(stream, "%s%s", isfinite(number) ? text : "NaN", isfinite(number) && !strpbrk(text, ".e") ? ".0" : "");
}

static void write_ranges(FILE *stream, const Query *query, const Rows *rows) {
    static const char *const SUFFIXES[] = {"min", "max", "least"};
    for (int column = 0; column < query->column_count; column++) {
        double range[] = {NAN, NAN, NAN};
        for (int row = 0; row < rows->count; row++) {
            const double number = rows_number(rows, row, column);
            if (isfinite(number)) {
                range[0] = fmin(range[0], number);
                range[1] = fmax(range[1], number);
                range[2] = number > 0 ? fmin(range[2], number) : range[2];
            }
        }
        for (int i = 0; i < COUNT_OF(range); i++) {
            fprintf(stream, "%s_%s_%s = ", query->name, query->columns[column], SUFFIXES[i]);
            write_number(stream, range[i]);
            fputs(i + 1 < COUNT_OF(range) ? "; " : "\n", stream);
        }
    }
}

void write_list(FILE *stream, const Query *query, const Rows *rows) {
    /* gnuplot has no empty arrays. */
    for (int column = 0; column < query->column_count && rows->count > 0; column++) {
        fprintf(stream, "array %s_%s[%d] = [", query->name, query->columns[column], rows->count);
        for (int row = 0; row < rows->count; row++) {
            const Value value = rows_value(rows, row, column);
            if (value.kind == VALUE_TEXT) {
                escape_write(stream, ESCAPE_GNUPLOT, value.text);
            } else if (value.kind == VALUE_INTEGER) {
                fprintf(stream, "%" PRId64, value.integer);
            } else {
                write_number(stream, rows_number(rows, row, column));
            }
            fputs(row + 1 < rows->count ? ", " : "]\n", stream);
        }
    }
    write_ranges(stream, query, rows);
}

void begin_block(FILE *stream, int64_t k, bool is_first) {
    fprintf(stream, "%s# block %" PRId64 ".\n", is_first ? "" : "\n\n", k);
}

static void write_row(FILE *stream, const Rows *rows, int row) {
    for (int column = 0; column < rows->width; column++) {
        const double number = rows_number(rows, row, column);
        fprintf(stream, isfinite(number) ? "%.9g" : "NaN", number);
        fputc(column + 1 < rows->width ? ' ' : '\n', stream);
    }
}

/* Of rows [first, end): both ends, and where a column is least or greatest. */
static void write_stretch(FILE *stream, const Rows *rows, int first, int end) {
    int lowest[MAX_QUERY_COLUMNS];
    int highest[MAX_QUERY_COLUMNS];
    for (int column = 0; column < rows->width; column++) {
        lowest[column] = highest[column] = first;
        for (int row = first + 1; row < end; row++) {
            const double number = rows_number(rows, row, column);
            const bool is_unset = isnan(rows_number(rows, lowest[column], column));
            lowest[column] = is_unset || number < rows_number(rows, lowest[column], column) ? row : lowest[column];
            highest[column] = is_unset || number > rows_number(rows, highest[column], column) ? row : highest[column];
        }
    }
    for (int row = first; row < end; row++) {
        bool is_kept = row == first || row == end - 1;
        for (int column = 0; column < rows->width; column++) {
            is_kept = is_kept || row == lowest[column] || row == highest[column];
        }
        if (is_kept) {
            write_row(stream, rows, row);
        }
    }
}

void write_series(FILE *stream, const Query *query, const Rows *rows) {
    write_ranges(stream, query, rows);
    fprintf(stream, "$%s << END\n# columns:", query->name);
    for (int column = 0; column < query->column_count; column++) {
        fprintf(stream, " %s", query->columns[column]);
    }
    fputc('\n', stream);
    for (int first = 0, end = 0; first < rows->count; first = end) {
        const int64_t k = rows_integer(rows, first, 0);
        while (end < rows->count && rows_integer(rows, end, 0) == k) {
            end++;
        }
        begin_block(stream, k, first == 0);
        const int length = (end - first + STRETCHES - 1) / STRETCHES;
        for (int start = first; start < end; start += length) {
            write_stretch(stream, rows, start, start + length < end ? start + length : end);
        }
    }
    fputs("END\n", stream);
}
