/* A grid of typed values: what a query gives and what a table shows. */
#pragma once

#include "solver/base/memory.h"

#include <math.h>
#include <stdint.h>

typedef enum { VALUE_NULL, VALUE_INTEGER, VALUE_REAL, VALUE_TEXT, VALUE_BYTES } ValueKind;

typedef struct {
    ValueKind kind;
    union {
        int64_t integer;
        double real;
        const char *text;
        const void *bytes;
    };
    size_t size; /* of the bytes */
} Value;

static inline Value as_integer(int64_t integer) {
    return (Value){.kind = VALUE_INTEGER, .integer = integer};
}

/* NaN and NULL pointers become VALUE_NULL. */
static inline Value as_real(double real) {
    return (Value){.kind = isnan(real) ? VALUE_NULL : VALUE_REAL, .real = real};
}

static inline Value as_text(const char *text) {
    return (Value){.kind = text == NULL ? VALUE_NULL : VALUE_TEXT, .text = text};
}

static inline Value as_bytes(const void *bytes, size_t size) {
    return (Value){.kind = bytes == NULL ? VALUE_NULL : VALUE_BYTES, .bytes = bytes, .size = size};
}

typedef struct {
    const Value *items;
    int count;
} Values;

#define VALUES(...) ((Values){(const Value[]){__VA_ARGS__}, COUNT_OF(((const Value[]){__VA_ARGS__}))})
#define NO_VALUE ((Value){.kind = VALUE_NULL})
#define NO_VALUES ((Values){NULL, 0})

typedef struct {
    int count; /* of complete rows */
    int width;
    int cell_count;
    Value *cells; /* [cell_count] row by row; their text and bytes are owned */
} Rows;

/* Appends copies to the last row, or begins the next. */
bool rows_add(Rows *rows, Values values, Failure *failure);
void rows_free(Rows *rows);

/* The values of one row, which the rows still own. */
Values rows_row(const Rows *rows, int row);

/* Past the last row every value is NULL. */
Value rows_value(const Rows *rows, int row, int column);
double value_number(Value value);                             /* NaN for anything but a number */
double rows_number(const Rows *rows, int row, int column);    /* NaN for anything but a number */
int64_t rows_integer(const Rows *rows, int row, int column);  /* 0 for anything but an integer */
const char *rows_text(const Rows *rows, int row, int column); /* "" for anything but text */
