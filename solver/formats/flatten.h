/* Files give three coordinates whatever the dimension of their cells. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/mesh/mesh.h"

/* Before mesh_finish: takes a straight line onto the x axis, or a flat surface into the xy plane, with its fibres, and
 * makes fibres and sheets orthonormal. Refuses what is curved. */
bool mesh_flatten(Mesh *mesh, MeshNotices *notices, Failure *failure);
