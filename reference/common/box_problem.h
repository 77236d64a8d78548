/* A problem that the cosines diagonalise. */
#pragma once

#include "solver/mesh/box.h"
#include "solver/problem/problem.h"

typedef struct {
    const Problem *problem;
    const Box *box;
    Point conductivity; /* the diagonal of M */
    double end_time;
} BoxProblem;

/* Why the problem is not such a one; or NULL, and then it sets the conductivity. `box` may be NULL. */
const char *box_problem_obstacle(BoxProblem *problem, Failure *failure);
