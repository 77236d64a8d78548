/* The flux M∇u·ν that an exact solution prescribes, at quadrature points of the boundary. */
#pragma once

#include "solver/mesh/locate.h"
#include "solver/problem/problem.h"

/* The arrays are owned. A problem without an exact solution has no points. */
typedef struct {
    const Problem *problem;
    int count;
    Location *locations; /* [count] */
    Point *conormals;    /* [count] Mν times the point's weight */
    double *positions;   /* [dimension][count] */
    double *gradients;   /* [dimension][count] work */
    double *values;      /* [count] the flux times the point's weight */
} Flux;

/* On failure too, flux_release frees what it holds. */
bool flux_prepare(Flux *flux, const Mesh *mesh, const Problem *problem, Failure *failure);
void flux_release(Flux *flux);

/* Sets the values. */
void flux_evaluate(const Flux *flux, double t);
