/* The threads and the memory that the process may use. */
#pragma once

/* 0 leaves OpenMP's choice: OMP_NUM_THREADS, or every core. */
void resources_set_threads(int threads);

/* Linux grants memory that it does not have, and kills the process that uses it. With the process limited to what the
 * machine or its container holds, the allocation fails instead, and that can be reported. */
void resources_limit_memory(void);
