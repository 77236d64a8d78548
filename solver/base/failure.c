#include "solver/base/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void failure_record(Failure *failure, FailureKind kind, const char *format, ...) {
    if (failed(failure)) {
        return;
    }
    failure->kind = kind;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
}

void failure_prefix(Failure *failure, const char *format, ...) {
    const Failure cause = *failure;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->message, sizeof failure->message, format, arguments);
    va_end(arguments);
    strncat(failure->message, ": ", sizeof failure->message - 1 - strlen(failure->message));
    const size_t used = strlen(failure->message);
    const size_t kept = strnlen(cause.message, sizeof failure->message - 1 - used);
    memcpy(failure->message + used, cause.message, kept);
    failure->message[used + kept] = '\0';
}
