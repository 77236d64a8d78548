/* Write ‖v‖²_* = vᵀSv. The memory holds directions q_j, orthonormal in L2, with their images Sq_j. For v = Qc + r,
 *
 *     vᵀSv = (SQc)ᵀ(v + r) + rᵀSr,    0 ≤ rᵀSr ≤ ‖r‖²_L2,
 *
 * so what is not known is of second order in the remainder r. */
#include "reference/fine/dual_memory.h"

#include "reference/common/dense.h"
#include "solver/base/memory.h"

#include <math.h>

enum { MOST_DIRECTIONS = 24 };

/* Arrays are owned. */
struct DualMemory {
    int nodes, fine_nodes;
    int count;
    const DenseKernels *dense;
    double *directions, *images; /* [MOST_DIRECTIONS][nodes] */
    double *remainder, *work;    /* [nodes] */
    double *loads, *z;           /* [fine_nodes] */
};

DualMemory *dual_create(int nodes, int fine_nodes, Failure *failure) {
    DualMemory *dual = ALLOCATE(DualMemory, 1, failure);
    if (dual == NULL) {
        return NULL;
    }
    *dual = (DualMemory){nodes, fine_nodes, .dense = SIMD_PICK(dense_kernels)};
    dual->directions = ALLOCATE(double, (long)MOST_DIRECTIONS *nodes, failure);
    dual->images = ALLOCATE(double, (long)MOST_DIRECTIONS *nodes, failure);
    dual->remainder = ALLOCATE(double, nodes, failure);
    dual->work = ALLOCATE(double, nodes, failure);
    dual->loads = ALLOCATE(double, fine_nodes, failure);
    dual->z = ALLOCATE(double, fine_nodes, failure);
    if (failed(failure)) {
        dual_destroy(dual);
        return NULL;
    }
    return dual;
}

void dual_destroy(DualMemory *dual) {
    if (dual != NULL) {
        free(dual->directions);
        free(dual->images);
        free(dual->remainder);
        free(dual->work);
        free(dual->loads);
        free(dual->z);
        free(dual);
    }
}

static double dot(const DualMemory *dual, const double *x, const double *y) {
    double dots[2];
    dual->dense->dot_pairs(&(DotPairs){1, dual->nodes, x, y, y, dots});
    return dots[0];
}

/* Takes the directions out of the remainder; c receives how much of each. */
static void reduce(DualMemory *dual, const Sparse *mass, double *c) {
    double dots[2 * MOST_DIRECTIONS], negated[MOST_DIRECTIONS];
    sparse_apply(mass, dual->remainder, dual->work);
    dual->dense->dot_pairs(&(DotPairs){dual->count, dual->nodes, dual->directions, dual->work, dual->work, dots});
    for (int j = 0; j < dual->count; j++) {
        c[j] += dots[2 * j];
        negated[j] = -dots[2 * j];
    }
    dual->dense->multiply(&(Product){1, dual->nodes, dual->count, .a = negated, .a_depth_stride = 1,
                                     .b = dual->directions, .b_stride = dual->nodes, .c = dual->remainder,
                                     .adds = true});
}

static DualEstimate estimate_in_passes(DualMemory *dual, const Sparse *mass, const double *change, int passes) {
    double c[MOST_DIRECTIONS] = {0}, dots[2 * MOST_DIRECTIONS];
    COPY(dual->remainder, change, dual->nodes);
    for (int pass = 0; pass < passes; pass++) {
        reduce(dual, mass, c);
    }
    dual->dense->dot_pairs(&(DotPairs){dual->count, dual->nodes, dual->images, change, dual->remainder, dots});
    sparse_apply(mass, dual->remainder, dual->work);
    DualEstimate estimate = {.doubt = dot(dual, dual->remainder, dual->work)};
    for (int j = 0; j < dual->count; j++) {
        estimate.square += c[j] * (dots[2 * j] + dots[2 * j + 1]);
    }
    return estimate;
}

DualEstimate dual_estimate(DualMemory *dual, const Sparse *mass, const double *change) {
    return estimate_in_passes(dual, mass, change, 1);
}

bool dual_settle(DualMemory *dual, const Sparse *mass, const Coupling *coupling, DualNorm *norm, const double *change,
                 DualEstimate *estimate, Failure *failure) {
    dual->count %= MOST_DIRECTIONS;
    /* A new direction must be orthogonal to the others despite rounding, which takes a second pass. */
    *estimate = estimate_in_passes(dual, mass, change, 2);
    if (!(estimate->doubt > 0)) {
        return true;
    }
    double *direction = dual->directions + (long)dual->count * dual->nodes;
    double *image = dual->images + (long)dual->count * dual->nodes;
    vector_combine(dual->nodes, 1 / sqrt(estimate->doubt), dual->remainder, 0, dual->remainder, direction);
    CLEAR(dual->loads, dual->fine_nodes);
    coupling_add_loads(coupling, 1, direction, dual->loads);
    if (!dual_norm_solve(norm, dual->loads, dual->z, RIESZ_TOLERANCE, failure)) {
        return false;
    }
    sparse_apply(coupling->mass, dual->z, image);
    dual->count++;
    *estimate = (DualEstimate){.square = estimate->square + estimate->doubt * dot(dual, direction, image)};
    return true;
}

void dual_persist(DualMemory *dual, Archive *archive) {
    ARCHIVE_VALUE(archive, dual->count);
    ARCHIVE_ARRAY(archive, dual->directions, (long)dual->count * dual->nodes);
    ARCHIVE_ARRAY(archive, dual->images, (long)dual->count * dual->nodes);
}
