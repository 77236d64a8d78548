/* A baseline file. It holds one table; or, shared by several studies, one for each after a line `study,NAME`. */
#pragma once

#include "results/gate/baseline.h"

/* False without a failure when the file, or the study's part of it, is missing. Free the baseline in any case. */
bool baseline_read(const char *path, const char *study, Baseline *baseline, Failure *failure);

/* A file that is shared already stays so, and keeps the other studies' tables. */
bool baseline_write(const Baseline *baseline, const char *path, const char *study, bool is_shared, Failure *failure);
