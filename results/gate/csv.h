/* Lines and numbers of a CSV file, in the dialects that people and spreadsheets write. */
#pragma once

#include "results/base/rows.h"

#define CSV_DELIMITERS ",;\t|"

enum { MAX_CSV_CELLS = 5000 };

/* Up to the first line break that is not inside a quoted cell. */
size_t csv_record_length(const char *text);

/* Splits a record into trimmed text cells, one to a row, without the empty ones at its end. Outside quotes, `#` after a
 * value or at the line's start begins a comment, and so does `;` unless it is the delimiter; but not in the columns
 * marked in is_free_text, [MAX_CSV_CELLS] or NULL. False when a quote is left open, and beyond MAX_CSV_CELLS. */
bool csv_split(const char *line, char delimiter, const bool *is_free_text, Rows *cells, Failure *failure);

typedef enum { MARK_UNKNOWN, MARK_POINT, MARK_COMMA } DecimalMark;

/* The decimal mark that a number reveals: none for "12", nor for "1,234", whose comma may group thousands. */
DecimalMark csv_decimal_mark(const char *text);

/* Reads a number with either decimal mark and any grouping of thousands. `usual` settles "1,234" and "1.234", which
 * without it are refused. */
bool csv_number(const char *text, DecimalMark usual, double *number);
