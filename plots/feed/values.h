/* Rows as gnuplot reads them. Text only ever stands in a quoted string, never in a data block. */
#pragma once

#include "plots/script.h"
#include "results/base/rows.h"

#include <stdio.h>

/* An array Name_column for each column. Like the next, it adds Name_column_min, _max and _least (above zero). */
void write_list(FILE *stream, const Query *query, const Rows *rows);

/* The data block $Name, in which `index block(k)` finds the rows whose first column is k. A long block is thinned to
 * what a figure can show: its ends, and the extremes of every column in each of some hundred stretches. */
void write_series(FILE *stream, const Query *query, const Rows *rows);

/* Opens block k of a data block. */
void begin_block(FILE *stream, int64_t k, bool is_first);
