#include "results/base/trouble.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void trouble_record(Trouble *trouble, TroubleKind kind, const char *format, ...) {
    if (troubled(trouble)) {
        return;
    }
    trouble->kind = kind;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(trouble->message, sizeof trouble->message, format, arguments);
    va_end(arguments);
}

void *trouble_allocate(size_t count, size_t size, Trouble *trouble) {
    void *memory = calloc(count > 0 ? count : 1, size);
    if (memory == NULL) {
        trouble_record(trouble, TROUBLE_MACHINE, "out of memory");
    }
    return memory;
}

void *trouble_append(void *array, int *count, size_t size, Trouble *trouble) {
    if (troubled(trouble)) {
        return array;
    }
    const size_t used = (size_t)*count;
    /* The capacity is the next power of two, so it need not be stored. */
    if ((used & (used - 1)) == 0) {
        void *longer = realloc(array, (used > 0 ? 2 * used : 1) * size);
        if (longer == NULL) {
            trouble_record(trouble, TROUBLE_MACHINE, "out of memory");
            return array;
        }
        array = longer;
    }
    memset((char *)array + used * size, 0, size);
    ++*count;
    return array;
}
