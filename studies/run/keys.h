/* The keys by which stored runs and checkpoints are recognised. */
#pragma once

#include "studies/run/plan.h"

/* Sets `key` and `run_keys`. A run's key does not depend on the other rows, so a longer sweep keeps what is stored. */
bool plan_set_keys(Plan *plan, Failure *failure);

uint64_t key_with_number(uint64_t key, double number);
uint64_t key_with_text(uint64_t key, const char *text);
