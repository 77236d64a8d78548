/* Meshes from files: Gmsh MSH 2.2, 4.0 and 4.1, and openCARP. docs/meshes.md says what is taken and what refused. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/mesh/mesh.h"

#include <stdio.h>

/* A path that ends in .pts, .elem or .lon, or is the stem of a .pts file, names an openCARP mesh; any other a Gmsh
 * file. Coordinates are multiplied by `scale`. The mesh is whole and finished, or NULL with the file, place and cause.
 */
Mesh *mesh_file_read(const char *path, double scale, MeshNotices *notices, Failure *failure);

/* Prints the lines `dimension`, `nodes`, `cells` and `measure`, then the regions and the quality. */
bool mesh_describe(const Mesh *mesh, FILE *file, Failure *failure);
