/* Computes a fine reference into its cache. */
#pragma once

#include "reference/fine/cache.h"

/* Opens the cache if it is whole. Otherwise builds it, from a checkpoint if there is one, or waits for the process that
 * is building it. */
bool build_or_open(Cache *cache, Failure *failure);
