/* What was done to a mesh file that its user should know, such as reading second-order cells by their corners. */
#pragma once

enum { MAX_MESH_NOTICES = 24 };

typedef struct {
    int count;
    char lines[MAX_MESH_NOTICES][400]; /* without the file's name or a newline */
} MeshNotices;

void mesh_notice(MeshNotices *notices, const char *format, ...) __attribute__((format(printf, 2, 3)));
