/* Meshes for tests, and what every mesh must satisfy. A failure to make one fails the test. */
#pragma once

#include "solver/mesh/box.h"

/* Seeded, and the same on every machine. In [0, 1). */
double random_share(uint64_t *seed);

Mesh *unit_box(int dimension, double h);

/* The unit box with its inner nodes moved by up to h/8 along each axis, region 1 left of x = ½ and 2 right of it, and
 * a different fibre in every cell. */
Mesh *irregular_box(int dimension, double h, uint64_t *seed);

/* The same cells, with nodes, cells and corners in a random order. */
Mesh *shuffled_mesh(const Mesh *mesh, uint64_t *seed);

double total_measure(const Mesh *mesh);

/* Of the faces without a neighbour, among which a hanging node would leave some inside. */
double boundary_measure(const Mesh *mesh);

/* The lowest ratio of a cell's inradius to its diameter. It bounds every angle. */
double worst_shape(const Mesh *mesh);

/* The cells fill the unit box, and only faces on its boundary lack a neighbour. */
void assert_fills_unit_box(const Mesh *mesh);

/* Every cell lies in one of `coarse`, and has its region and fibre. */
void assert_refines(const Mesh *fine, const Mesh *coarse);
