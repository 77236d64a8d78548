/* Matches sections such as [tissue 3] and [stimulus apex] with the regions of a mesh. */
#pragma once

#include "solver/problem/problem.h"

/* NULL where the region has none. */
typedef struct {
    const Section *tissue, *stimulus;
} RegionSections;

/* Gives each region that has a section a material, from 1 on, and returns the number of materials. Fails on a region
 * that the mesh lacks, or that has two sections of one kind. */
int regions_match(const ProblemSpec *spec, const Mesh *mesh, Material *materials, RegionSections *sections,
                  Failure *failure);
