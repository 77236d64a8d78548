/* solver/ and results/ know nothing of each other, so each has its own kind of error. The runner reports Failures. */
#pragma once

#include "results/base/trouble.h"
#include "solver/base/failure.h"

/* Records the trouble, if any, and gives true when nothing has failed. */
static inline bool relay(const Trouble *trouble, Failure *failure) {
    if (troubled(trouble)) {
        failure_record(failure, trouble->kind == TROUBLE_INPUT ? FAILURE_INPUT : FAILURE_MACHINE, "%s",
                       trouble->message);
    }
    return !failed(failure);
}
