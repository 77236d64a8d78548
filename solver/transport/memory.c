/* What a Transport will take, from the counts of its vectors and matrices. */
#include "solver/transport/state.h"

/* The refined march is not made beyond this. It is fixed, so that a verdict does not depend on the machine. */
#define MOST_REFINED_BYTES 2e9

enum {
    WORKSPACE_VECTORS = 6, /* three stages, the stiff states' factors, and the ends of the run's step */
    CURVE_VECTORS = 3,
};

/* For each cell: P2's matrices, solvers and vectors of u alone. Measured on unstructured meshes; boxes take less. */
static const double OPERATOR_BYTES[MAX_DIMENSION] = {2000, 4000, 6000};

static double bytes_of(const Problem *problem, double cells, int curves) {
    const int points = gauss_point_count(problem, (long)cells);
    const double vector = (double)sizeof(double) * points * (problem->fields - 1);
    return cells *
           (OPERATOR_BYTES[problem->cell_dimension - 1] + (WORKSPACE_VECTORS + CURVE_VECTORS * curves) * vector);
}

static double refined_bytes(const Problem *problem, long cells) {
    return bytes_of(problem, ldexp((double)cells, problem->cell_dimension), 1);
}

bool transport_affords_refining(const Problem *problem, long cells) {
    const double refined = refined_bytes(problem, cells);
    return refined <= MOST_REFINED_BYTES && bytes_of(problem, (double)cells, 3) + refined <= memory_limit();
}

bool transport_check_memory(const Problem *problem, long cells, Failure *failure) {
    const double bytes = bytes_of(problem, (double)cells, 3), limit = memory_limit();
    return bytes <= limit ||
           FAIL(failure, FAILURE_MACHINE,
                "transport would take about %.3g GB for %ld cells with %d states, and this process may have %.3g GB. "
                "Use a coarser mesh or a part of it, or take transport out of [estimate] variants",
                bytes / 1e9, cells, problem->fields - 1, limit / 1e9);
}
