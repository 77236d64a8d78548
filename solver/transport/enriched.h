/* The problem on one mesh, discretised more richly than the run. A vector holds u in P2 and then the states at the
 * cloud's points. The run's own P1 functions are a subspace, in which the first node_count entries determine u. */
#pragma once

#include "solver/element/space.h"
#include "solver/transport/flux.h"
#include "solver/transport/kernels.h"

typedef enum { LINEAR, QUADRATIC, DEGREE_COUNT } Degree;

/* On one pattern. */
typedef struct {
    Sparse *mass, *laplacian, *stiffness;
} Operators;

/* Everything but the problem and the kernels is owned. */
typedef struct {
    const Problem *problem;
    const TransportKernels *kernels;
    Mesh *mesh; /* the space's */
    Quadratic *space;
    Cloud *cloud;
    Flux flux;
    Operators operators[DEGREE_COUNT];
    int offset;             /* of the states in a vector */
    int size;               /* of a vector */
    double *mass_diagonal;  /* [space->size] */
    double *linear_work;    /* [2][node_count] */
    SpdSolver *linear_mass; /* made on first use */
} Enriched;

/* Keeps nothing of the run's space but its mesh and its problem. */
Enriched *enriched_create(const Space *run, Failure *failure);
void enriched_destroy(Enriched *enriched);

/* From the run's nodal values. */
void enriched_lift(const Enriched *enriched, const double *nodal, double *vector);

/* The terms without a derivative: −(f, φ_i) plus the boundary flux in place of u, and −g in place of the states. */
void enriched_sources(const Enriched *enriched, double t, const double *vector, double *sources);

/* Replaces the states by their L2 projections on P1. */
bool enriched_confine_states(Enriched *enriched, double *vector, Failure *failure);

/* A norm of each of the sums that is within a small factor of L2's, and needs no matrix. */
void enriched_magnitudes(const Enriched *enriched, const ModeSum *sum, double magnitudes[MODES]);

/* cells: [cell_count] ‖u‖²_H1 + ‖w‖²_L2 on each cell. */
void enriched_cell_squares(const Enriched *enriched, const double *vector, double *cells);

/* The initial data: u's L2 projection, and the states' values. `missed` receives the square of the full norm, up to the
 * end time, of what the projection leaves out. */
bool enriched_initial(const Enriched *enriched, double end_time, double *vector, double *missed, Failure *failure);

/* Interpolates `count` vectors to another mesh of the same domain; exact where that refines the first. */
bool enriched_transfer(const Enriched *from, const Enriched *to, int count, const double *const *vectors,
                       double *const *results, Failure *failure);

static inline void enriched_combine(const Enriched *enriched, const Sum *sum, double *out) {
    enriched->kernels->combine(sum, 0, enriched->size, out);
}

/* (M∇φ_i, ∇φ_i) + (φ_i, φ_i)/time. */
static inline double enriched_diagonal(const Enriched *enriched, int i, double time) {
    const Sparse *stiffness = enriched->operators[QUADRATIC].stiffness;
    return stiffness->value[sparse_find(stiffness, i, i)] + enriched->mass_diagonal[i] / time;
}
