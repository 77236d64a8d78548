/* Threaded loops over tasks that may be few, and that do not vectorise. */
#pragma once

#include "solver/algebra/vector.h"

/* Runs the statements for each task from 0 to count − 1, on threads if that is worth it for `work` light items. */
#define FOR_TASKS(work, count, task, ...)                                                                              \
    do {                                                                                                               \
        const int count_ = (count);                                                                                    \
        if (worth_threads(work)) {                                                                                     \
            _Pragma("omp parallel for") for (int task = 0; task < count_; task++) { /* NOLINT: a bare name */          \
                __VA_ARGS__;                                                                                           \
            }                                                                                                          \
        } else {                                                                                                       \
            for (int task = 0; task < count_; task++) { /* NOLINT */                                                   \
                __VA_ARGS__;                                                                                           \
            }                                                                                                          \
        }                                                                                                              \
    } while (0)
