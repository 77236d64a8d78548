/* Spectral elements on a grid of intervals or rectangles: Lagrange polynomials on Gauss-Lobatto points, which are also
 * the quadrature, so that the mass matrix is diagonal. A field is held at every element's own points, so that data and
 * states may jump at the grid's lines; u has one value at all the points of a node. */
#pragma once

#include "solver/algebra/cholesky.h"
#include "solver/problem/problem.h"

enum { MAX_DEGREE = 16, MAX_SHAPES = (MAX_DEGREE + 1) * (MAX_DEGREE + 1), MAX_LINES = 2000 };

/* The lines of the grid, ascending along each axis. A cable has the lines 0 and 1 in y. */
typedef struct {
    int count[2];
    double lines[2][MAX_LINES];
} Grid;

typedef struct {
    Point lower, upper;
} Rectangle;

/* All arrays and matrices are owned. */
typedef struct {
    int dimension, degree;
    double lobatto[MAX_DEGREE + 1], lobatto_weights[MAX_DEGREE + 1]; /* on (0, 1) */
    int count, shapes;                                               /* elements, and the points of each */
    int points, nodes;
    Rectangle *rectangles; /* [count] */
    int *node;             /* [points] */
    double *x[2];          /* [points] a hair inside the element, so that a jump has the element's own side */
    double *weight;        /* [points] */
    double *mass;          /* [nodes] */
    Sparse *stiffness, *laplacian;
} Elements;

/* The rectangles of the grid whose centres lie in the mesh. */
Elements *elements_create(const Grid *grid, int degree, const Problem *problem, const Mesh *mesh, Failure *failure);
void elements_destroy(Elements *elements);

typedef struct {
    double value[MAX_SHAPES];
    double gradient[2][MAX_SHAPES];
} Shapes;

void elements_shapes(const Elements *elements, int element, Point at, Shapes *shapes);

/* load[nodes] = (field, φ_i). */
void elements_load(const Elements *elements, const double *field, double *load);

/* From [nodes] to [points], and back for a continuous field. */
void elements_spread(const Elements *elements, const double *nodal, double *field);
void elements_gather(const Elements *elements, const double *field, double *nodal);

/* The factor of mass + scale × matrix. */
Cholesky *elements_factor(const Elements *elements, double scale, const Sparse *matrix, Failure *failure);
