/* How often long work saves its state. */
#pragma once

#include <math.h>
#include <stdlib.h>

/* Seconds from one checkpoint to the next: ten, or as many as keep checkpoints under 2% of the time. */
static inline double checkpoint_interval(double last_cost) {
    const char *setting = getenv("MONOVERIFY_CHECKPOINT_SECONDS");
    return setting != NULL ? strtod(setting, NULL) : fmax(10, 50 * last_cost);
}
