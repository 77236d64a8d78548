#include "solver/formats/notices.h"

#include <stdarg.h>
#include <stdio.h>

void mesh_notice(MeshNotices *notices, const char *format, ...) {
    if (notices->count < MAX_MESH_NOTICES) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(notices->lines[notices->count++], sizeof *notices->lines, format, arguments);
        va_end(arguments);
    }
}
