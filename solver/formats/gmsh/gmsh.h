/* Gmsh's MSH format, versions 2.2, 4.0 and 4.1, as text or binary, after the Gmsh reference manual. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/formats/scanner.h"
#include "solver/mesh/mesh.h"

/* A failure goes to the scanner's. */
Mesh *gmsh_read(Scanner *scanner, double scale, MeshNotices *notices);
