/* Meshes from files. docs/meshes.md says what is taken and what refused. */
#pragma once

#include "solver/formats/tissue_arrays.h"

#include <stdio.h>

typedef struct {
    double scale; /* multiplies the coordinates */
    ArrayNames arrays;
    const char *excluded; /* the tags or names of regions that are not tissue, with commas between; or NULL */
} MeshChoices;

/* The mesh is whole and finished, or NULL with the file, place and cause. */
Mesh *mesh_file_read(const char *path, const MeshChoices *choices, MeshNotices *notices, Failure *failure);

/* Its cells are the simplices of the elements of the highest dimension. The dataset is cleared, to make room. */
Mesh *mesh_of_dataset(Dataset *dataset, const MeshChoices *choices);

/* Prints the lines `dimension`, `nodes`, `cells` and `measure`, then the regions and the quality. */
bool mesh_describe(const Mesh *mesh, FILE *file, Failure *failure);
