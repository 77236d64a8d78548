/* Matches [tissue N] and [tissue name] sections with the regions of a mesh. */
#pragma once

#include "solver/problem/problem.h"

/* Sets the region of materials 1 onwards. Fails on a region that the mesh lacks, or that has two sections. */
bool regions_match(const ProblemSpec *spec, const Mesh *mesh, Material *materials, Failure *failure);
