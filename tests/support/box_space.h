/* A problem and its P1 space on the unit box, for tests of the solver. */
#pragma once

#include "solver/element/space.h"
#include "solver/mesh/box.h"
#include "tests/support/problem_text.h"

typedef struct {
    Mesh *mesh;
    Problem *problem;
    Space *space;
} BoxSpace;

/* The test fails if it cannot be made. */
BoxSpace box_space(int dimension, Pattern pattern, double h, const char *problem_text);
void box_space_release(BoxSpace *box);

/* Nodal values with u from a function and zero states. Release with free(). */
double *box_values(const BoxSpace *box, double (*u)(const double *x));

/* xᵀ A y, with x and y read at every `stride`-th place. */
double sparse_form(const Sparse *matrix, const double *x, const double *y, int stride);
