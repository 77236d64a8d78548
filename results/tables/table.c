#include "results/tables/table.h"

#include <assert.h>
#include <stdarg.h>
#include <strings.h>

void table_add_column(Table *table, Column column) {
    assert(table->rows.width < MAX_COLUMNS && table->rows.cell_count == 0);
    table->columns[table->rows.width++] = column;
}

void table_free(Table *table) {
    rows_free(&table->rows);
    rows_free(&table->orders);
    rows_free(&table->notes);
}

void table_note(Table *table, Failure *failure, const char *format, ...) {
    char note[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    for (int i = 0; i < table->notes.count; i++) {
        if (strcmp(rows_text(&table->notes, i, 0), note) == 0) {
            return;
        }
    }
    table->notes.width = 1;
    rows_add(&table->notes, VALUES(as_text(note)), failure);
}

bool table_format_find(const char *name, TableFormat *format, Failure *failure) {
    static const char *const NAMES[] = {[FORMAT_TEXT] = "text",
                                        [FORMAT_CSV] = "csv",
                                        [FORMAT_MARKDOWN] = "markdown",
                                        [FORMAT_LATEX] = "latex",
                                        [FORMAT_JSON] = "json"};
    for (int i = 0; i < COUNT_OF(NAMES); i++) {
        if (strcasecmp(name, NAMES[i]) == 0) {
            *format = (TableFormat)i;
            return true;
        }
    }
    return FAIL(failure, FAILURE_INPUT, "unknown format '%s': use text, csv, markdown, latex or json", name);
}
