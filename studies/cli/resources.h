/* The threads and the memory that the process may use. */
#pragma once

/* 0 leaves OpenMP's choice: OMP_NUM_THREADS, or every core. */
void resources_set_threads(int threads);

/* OpenMP's threads spin while they wait, which on a busy machine makes a run ten times slower than on one thread.
 * Its policy is fixed as a program loads, so when cores are short this starts the program again, with threads that
 * sleep. Call it before any output. */
void resources_share_cores(char *const *arguments);

/* Linux grants memory that it does not have, and kills the process that uses it. With the process limited to what the
 * machine or its container holds, the allocation fails instead, and that can be reported. */
void resources_limit_memory(void);
