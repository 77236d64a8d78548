/* openCARP's text files: nodes (.pts), elements (.elem), and fibres and sheets (.lon). */
#pragma once

#include "solver/formats/notices.h"
#include "solver/formats/scanner.h"
#include "solver/mesh/mesh.h"

/* `directions` may be NULL. The scanners share one Failure. */
Mesh *opencarp_read(Scanner *points, Scanner *elements, Scanner *directions, double scale, MeshNotices *notices);
