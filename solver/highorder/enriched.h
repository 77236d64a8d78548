/* The problem on one mesh, discretised more richly than the run. A vector holds u in P2 and then the states at the
 * Gauss points. The run's own P1 functions are a subspace, in which the first node_count entries determine u. */
#pragma once

#include "solver/element/face.h"
#include "solver/element/space.h"
#include "solver/highorder/gauss_kernels.h"

typedef enum { LINEAR, QUADRATIC, DEGREE_COUNT } Degree;

typedef struct {
    Sparse *mass, *laplacian, *stiffness; /* on one pattern */
    Sliced *fast_mass, *fast_laplacian, *fast_stiffness;
} Operators;

/* Everything but the problem and the kernels is owned. */
typedef struct {
    const Problem *problem;
    const SumKernels *kernels;
    const GaussKernels *gauss_kernels;
    Mesh *mesh; /* the space's */
    Quadratic *space;
    GaussPoints *gauss;
    Quadrature *flux_rule; /* on the boundary; NULL unless an exact solution prescribes a flux */
    Operators operators[DEGREE_COUNT];
    int offset;             /* of the states in a vector */
    int size;               /* of a vector */
    double *mass_diagonal;  /* [offset] */
    double *linear_work;    /* [2][node_count] */
    SpdSolver *linear_mass; /* made on first use */
} Enriched;

/* Keeps nothing of the run's space but its mesh and its problem. */
Enriched *enriched_create(const Space *run, Failure *failure);
void enriched_destroy(Enriched *enriched);

/* From the run's nodal values. */
void enriched_lift(const Enriched *enriched, const double *nodal, double *vector);

static inline BoundaryFlux enriched_flux(const Enriched *enriched, double t) {
    return (BoundaryFlux){{.problem = enriched->problem, .mesh = enriched->mesh}, enriched->flux_rule, .t = t};
}

/* The kernels' `react`, with the boundary flux added to u's loads. The flux's are in P2 even for a linear
 * evaluation, whose loads then need quadratic_restrict. */
void enriched_react(const Enriched *enriched, const Evaluation *evaluation, double *out);

/* The evaluation at one vector that gives −g for the states. */
static inline Evaluation evaluation_of(const Enriched *enriched, double t, const double *vector) {
    return (Evaluation){.t = t, .u = vector, .offset = enriched->offset, .point = {1, {vector}, {1}}, .scale = 1};
}

static inline void enriched_sources(const Enriched *enriched, double t, const double *vector, double *sources) {
    const Evaluation evaluation = evaluation_of(enriched, t, vector);
    enriched_react(enriched, &evaluation, sources);
}

/* Replaces the states by their L2 projections on P1, plus those of `base` unless it is NULL. */
bool enriched_confine_states(Enriched *enriched, const double *base, double *vector, Failure *failure);

/* The L2 norm of all fields. */
double enriched_magnitude(const Enriched *enriched, const double *vector);

/* cells: [cell_count] ‖u‖²_H1 + ‖w‖²_L2 on each cell. */
void enriched_cell_squares(const Enriched *enriched, const double *vector, double *cells);

/* The initial data: u's L2 projection, and the states' values. `missed` receives the square of the full norm, up to the
 * end time, of what the projection leaves out. */
bool enriched_initial(const Enriched *enriched, double end_time, double *vector, double *missed, Failure *failure);

/* Interpolates `count` vectors to another mesh of the same domain; exact where that refines the first. */
bool enriched_transfer(const Enriched *from, const Enriched *to, int count, const double *const *vectors,
                       double *const *results, Failure *failure);

static inline void enriched_combine(const Enriched *enriched, const Sum *sum, double *out) {
    enriched->kernels->combine(sum, enriched->size, out);
}

/* (M∇φ_i, ∇φ_i) + (φ_i, φ_i)/time. */
static inline double enriched_diagonal(const Enriched *enriched, int i, double time) {
    const Sparse *stiffness = enriched->operators[QUADRATIC].stiffness;
    return stiffness->value[sparse_find(stiffness, i, i)] + enriched->mass_diagonal[i] / time;
}
