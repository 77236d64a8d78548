/* Turns a finished run into its record, and stores that. */
#pragma once

#include "results/store/store.h"
#include "studies/run/run.h"

/* Threads may call it at once. A run that missed its target is stored, and then is a failure. */
bool run_store(Run *run, Store *store, Failure *failure);
