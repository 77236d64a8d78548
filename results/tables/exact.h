/* Tables for programs: every column and every digit. */
#pragma once

#include "results/tables/table.h"

void csv_write_row(Values values, FILE *stream);
void table_write_csv(const Table *table, FILE *stream);
void table_write_json(const Table *table, FILE *stream);
