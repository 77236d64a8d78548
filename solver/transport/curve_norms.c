/* On a stretch of length L, with s from −1 to 1, e = c0 + c1 s + c2 (3s² − 1)/2, so that
 *     ∫‖e‖² = L (‖c0‖² + ‖c1‖²/3 + ‖c2‖²/5)   and   ∫‖∂t e‖² = (4/L) (‖c1‖² + 3‖c2‖²).
 * The dual norm is taken in P1: what P2 adds to it is smaller by a factor of h. */
#include "solver/transport/curve_norms.h"

#include "solver/base/memory.h"

enum { PEAK_INTERVALS = 8 }; /* between the times at which the L∞ norms are sampled */

/* When c2 adds less than this share in L2, its dual norm is taken to be in the same ratio to L2 as that of c1. */
#define SMALL_SHARE 0.01

struct CurveNorms {
    const Enriched *enriched;
    DualNorm dual;
    double *modes[MODES], *loads[MODES]; /* [enriched->offset] */
    double *linear_loads;                /* [node_count] */
};

CurveNorms *curve_norms_create(const Enriched *enriched, Failure *failure) {
    CurveNorms *norms = ALLOCATE(CurveNorms, 1, failure);
    if (norms == NULL) {
        return NULL;
    }
    const Operators *linear = &enriched->operators[LINEAR];
    norms->enriched = enriched;
    norms->dual = (DualNorm){linear->mass, linear->laplacian, .dimension = enriched->mesh->dimension};
    for (int m = 0; m < MODES; m++) {
        norms->modes[m] = ALLOCATE(double, enriched->offset, failure);
        norms->loads[m] = ALLOCATE(double, enriched->offset, failure);
    }
    norms->linear_loads = ALLOCATE(double, enriched->mesh->node_count, failure);
    if (failed(failure)) {
        curve_norms_destroy(norms);
        return NULL;
    }
    return norms;
}

void curve_norms_destroy(CurveNorms *norms) {
    if (norms != NULL) {
        dual_norm_release(&norms->dual);
        for (int m = 0; m < MODES; m++) {
            free(norms->modes[m]);
            free(norms->loads[m]);
        }
        free(norms->linear_loads);
        free(norms);
    }
}

/* θ = middle + radius · s. */
static void add_curve(ModeSum *sum, double sign, const Curve *curve, double start, double end) {
    const double length = curve->end - curve->start;
    const double middle = length > 0 ? ((start + end) / 2 - curve->start) / length : 1;
    const double radius = length > 0 ? (end - start) / 2 / length : 0;
    mode_sum_add(sum, curve->last, sign * middle, sign * radius, 0);
    mode_sum_add(sum, curve->first, sign * (1 - middle), -sign * radius, 0);
    if (curve->bend != NULL) {
        const double square = sign * radius * radius / 3;
        mode_sum_add(sum, curve->bend, sign * middle * (middle - 1) + square, sign * (2 * middle - 1) * radius,
                     2 * square);
    }
}

static double peak(const Gram *gram) {
    double largest = 0;
    for (int sample = 0; sample <= PEAK_INTERVALS; sample++) {
        const double s = 2.0 * sample / PEAK_INTERVALS - 1;
        const double legendre[MODES] = {1, s, (3 * s * s - 1) / 2};
        double square = 0;
        for (int m = 0; m < MODES; m++) {
            for (int n = 0; n <= m; n++) {
                square += (m == n ? 1 : 2) * legendre[m] * legendre[n] * gram->products[m][n];
            }
        }
        largest = fmax(largest, square);
    }
    return largest;
}

static double dual_square(CurveNorms *norms, Degree degree, int mode, Failure *failure) {
    const double *loads = norms->loads[mode];
    if (degree == QUADRATIC) {
        quadratic_restrict(norms->enriched->space, loads, norms->linear_loads);
        loads = norms->linear_loads;
    }
    return dual_norm_squared(&norms->dual, loads, DUAL_ESTIMATE_TOLERANCE, failure);
}

static void extend(CurveNorms *norms, const Difference *difference, const ModeSum *sum, Gram w, double length,
                   Failure *failure) {
    const Operators *operators = &norms->enriched->operators[difference->degree];
    const Gram u = norms->enriched->kernels->nodal_gram(operators->fast_mass, sum, norms->modes, norms->loads);
    ErrorSquares *squares = difference->squares;
    squares->u_linf_l2 = fmax(squares->u_linf_l2, peak(&u));
    squares->w_linf_l2 = fmax(squares->w_linf_l2, peak(&w));
    if (length == 0) {
        return;
    }
    for (int m = 0; m < MODES; m++) {
        squares->u_l2h1 += length *
                           (u.products[m][m] + fmax(sliced_form(operators->fast_laplacian, norms->modes[m]), 0)) /
                           (2 * m + 1);
    }
    squares->wt_l2l2 += 4 / length * (w.products[1][1] + 3 * w.products[2][2]);
    const double linear = u.products[1][1], quadratic = u.products[2][2];
    const double slope = dual_square(norms, difference->degree, 1, failure);
    const double curve = 3 * quadratic < SMALL_SHARE * linear ? slope / linear * quadratic
                         : quadratic > 0                      ? dual_square(norms, difference->degree, 2, failure)
                                                              : 0;
    squares->ut_l2_dual += 4 / length * (slope + 3 * curve);
}

bool curve_norms_extend(CurveNorms *norms, int count, const Difference *differences, double start, double end,
                        Failure *failure) {
    const Enriched *enriched = norms->enriched;
    ModeSum sums[MAX_GRAMS] = {0};
    for (int k = 0; k < count; k++) {
        for (int i = 0; i < MAX_CURVES && differences[k].curves[i] != NULL; i++) {
            add_curve(&sums[k], i == 0 ? 1 : -1, differences[k].curves[i], start, end);
        }
    }
    Gram states[MAX_GRAMS];
    enriched->kernels->state_grams(enriched->gauss, count, sums, enriched->offset, states);
    for (int k = 0; k < count && !failed(failure); k++) {
        extend(norms, &differences[k], &sums[k], states[k], end - start, failure);
    }
    return !failed(failure);
}
