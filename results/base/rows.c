#include "results/base/rows.h"

static bool owns_memory(Value value) {
    return value.kind == VALUE_TEXT || value.kind == VALUE_BYTES;
}

bool rows_add(Rows *rows, Values values, Failure *failure) {
    for (int i = 0; i < values.count; i++) {
        Value value = values.items[i];
        Value *cell = APPEND(rows->cells, rows->cell_count, failure);
        if (cell == NULL) {
            return false;
        }
        if (owns_memory(value)) {
            const size_t size = value.kind == VALUE_TEXT ? strlen(value.text) + 1 : value.size;
            void *copy = memory_allocate(size, 1, failure);
            if (copy == NULL) {
                return false;
            }
            value.bytes = memcpy(copy, value.bytes, size);
        }
        *cell = value;
        rows->count = rows->cell_count / rows->width;
    }
    return true;
}

void rows_free(Rows *rows) {
    for (int i = 0; i < rows->cell_count; i++) {
        if (owns_memory(rows->cells[i])) {
            free((void *)rows->cells[i].bytes);
        }
    }
    free(rows->cells);
    *rows = (Rows){0};
}

Values rows_row(const Rows *rows, int row) {
    return (Values){&rows->cells[row * rows->width], rows->width};
}

Value rows_value(const Rows *rows, int row, int column) {
    return row < rows->count ? rows->cells[row * rows->width + column] : NO_VALUE;
}

double value_number(Value value) {
    return value.kind == VALUE_REAL ? value.real : value.kind == VALUE_INTEGER ? (double)value.integer : NAN;
}

double rows_number(const Rows *rows, int row, int column) {
    return value_number(rows_value(rows, row, column));
}

int64_t rows_integer(const Rows *rows, int row, int column) {
    const Value value = rows_value(rows, row, column);
    return value.kind == VALUE_INTEGER ? value.integer : 0;
}

const char *rows_text(const Rows *rows, int row, int column) {
    const Value value = rows_value(rows, row, column);
    return value.kind == VALUE_TEXT ? value.text : "";
}
