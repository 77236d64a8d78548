#pragma once

#include "solver/mesh/mesh.h"

/* The region that a tag or a name stands for. A failure opens with `place`, and lists the regions. */
bool mesh_find_region(const Mesh *mesh, const char *text, const char *place, int *tag, Failure *failure);
