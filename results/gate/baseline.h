/* A baseline: one line for each row of the sweep, with its number, inputs, results and the study's parameters. */
#pragma once

#include "results/analysis/summary.h"

#define PARAMETER_PREFIX "parameter."

typedef struct {
    Rows names; /* of the columns, one to a row; the first is "run" */
    Rows rows;  /* numbers; text for parameters that are none, and for "NaN"; NULL for what does not apply */
} Baseline;

/* What the store holds now. Free each baseline in any case. */
bool baseline_collect(Store *store, const Summary *summary, Baseline *baseline, Failure *failure);
void baseline_free(Baseline *baseline);

/* Reads decoded text, which it changes. `name` is for messages. */
bool baseline_parse(char *text, const char *name, Baseline *baseline, Failure *failure);

/* A column's name in small letters, with _ for a space. */
Label baseline_plain_name(const char *name);

/* Adds a column under its plain name. */
bool baseline_add_name(Baseline *baseline, const char *name, Failure *failure);

/* Each gives -1 when there is none. */
int baseline_column(const Baseline *baseline, const char *name);
int baseline_row(const Baseline *baseline, int64_t run);

bool baseline_is_parameter(const char *name);

/* A file holds one table; or, shared by several studies, one for each after a line `study,NAME`.
 * False without a failure when the file, or the study's part of it, is missing. Free the baseline in any case. */
bool baseline_read(const char *path, const char *study, Baseline *baseline, Failure *failure);

/* A file that is shared already stays so, and keeps the other studies' tables. */
bool baseline_write(const Baseline *baseline, const char *path, const char *study, bool is_shared, Failure *failure);
