/* Turns a flat surface into the xy plane, and a straight line onto the x axis, with their fibres. Fibres and sheets
 * become unit vectors, or zero. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/mesh/mesh.h"

void mesh_flatten(Mesh *mesh, MeshNotices *notices);
