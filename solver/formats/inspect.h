/* Faults of a finished mesh that only a file can have. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/mesh/mesh.h"

/* Refuses cells as thin as rounding and folded neighbours, and gives notice of a mesh in several pieces. */
bool mesh_inspect(const Mesh *mesh, MeshNotices *notices, Failure *failure);
