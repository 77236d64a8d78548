/* Writes a run's steps, estimates and other lists, inside the caller's transaction. */
#pragma once

#include "results/store/store.h"

void details_add(Store *store, int64_t result, const RunRecord *run, Trouble *trouble);
