/* The loads of cubic terms in closed form. For *.simd.c files. On a simplex with n corners, the mean of uᵏ λ_i is
 *     k! (n − 1)!/(n + k)! × h_k(u_1, ..., u_n, u_i),
 * where h_k is the sum of all monomials of degree k, and h_k(..., x) = h_k(...) + x h_{k−1}(..., x). */
#pragma once

#include "solver/element/assembly.h"
#include "solver/element/packs.h"

/* A value, and its derivative along the direction. The compiler drops what a kind of load does not use. */
typedef struct {
    Pack value, slope;
} Dual;

SPECIALISED Dual dual_sum(Dual a, Dual b) {
    return (Dual){a.value + b.value, a.slope + b.slope};
}

SPECIALISED Dual dual_product(Dual a, Dual b) {
    return (Dual){a.value * b.value, a.value * b.slope + a.slope * b.value};
}

SPECIALISED Dual dual_add_product(Dual sum, Dual a, Dual b) {
    return (Dual){sum.value + a.value * b.value, sum.slope + a.value * b.slope + a.slope * b.value};
}

SPECIALISED Pack dual_part(Dual dual, LoadKind kind) {
    if (kind == LOAD_LINEARISED) {
        return dual.value + dual.slope;
    }
    return kind == LOAD_VALUE ? dual.value : dual.slope;
}

/* Over a list of corners: h_1 to h_3 of u, and the sums of w and of u w. */
typedef struct {
    Dual h1, h2, h3, w, uw;
} CornerSums;

SPECIALISED CornerSums sums_with(CornerSums sums, Dual u, Dual w) {
    const Dual h1 = dual_sum(sums.h1, u);
    const Dual h2 = dual_add_product(sums.h2, u, h1);
    return (CornerSums){h1, h2, dual_add_product(sums.h3, u, h2), dual_sum(sums.w, w), dual_add_product(sums.uw, u, w)};
}

/* The term with the factorials in its coefficients. */
SPECIALISED CubicTerm cubic_for_loads(const CubicTerm *term, int corners, LoadKind kind) {
    const double m0 = 1.0 / corners, m1 = m0 / (corners + 1), m2 = m1 / (corners + 2), m3 = m2 / (corners + 3);
    return (CubicTerm){
        {kind == LOAD_DERIVATIVE ? 0 : m0 * term->a[0], m1 * term->a[1], 2 * m2 * term->a[2], 6 * m3 * term->a[3]},
        {m1 * term->b[0], m2 * term->b[1]}};
}

/* Sets the means of term × λ_i, for terms from cubic_for_loads. */
SPECIALISED void cubic_loads(const CubicTerm terms[2], int corners, LoadKind kind, const CornerValues *state,
                             const CornerValues *direction, CornerValues *loads) {
    Dual u[MAX_CORNERS], w[MAX_CORNERS];
#pragma GCC unroll 4
    for (int i = 0; i < corners; i++) {
        u[i] = (Dual){state->at[i][0], kind == LOAD_VALUE ? (Pack){0} : direction->at[i][0]};
        w[i] = (Dual){state->at[i][1], kind == LOAD_VALUE ? (Pack){0} : direction->at[i][1]};
    }
    const Dual square = dual_product(u[0], u[0]);
    CornerSums all = {u[0], square, dual_product(square, u[0]), w[0], dual_product(u[0], w[0])};
#pragma GCC unroll 4
    for (int i = 1; i < corners; i++) {
        all = sums_with(all, u[i], w[i]);
    }
#pragma GCC unroll 4
    for (int i = 0; i < corners; i++) {
        const CornerSums sums = sums_with(all, u[i], w[i]);
        const Pack mixed = dual_part(dual_add_product(sums.uw, sums.h1, sums.w), kind);
#pragma GCC unroll 2
        for (int field = 0; field < 2; field++) {
            const CubicTerm *term = &terms[field];
            loads->at[i][field] = term->a[0] + term->a[1] * dual_part(sums.h1, kind) +
                                  term->a[2] * dual_part(sums.h2, kind) + term->a[3] * dual_part(sums.h3, kind) +
                                  term->b[0] * dual_part(sums.w, kind) + term->b[1] * mixed;
        }
    }
}
