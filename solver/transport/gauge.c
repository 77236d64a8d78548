/* On a stretch of length L, with s from −1 to 1, e = c0 + c1 s + c2 (3s² − 1)/2, so that
 *     ∫‖e‖² = L (‖c0‖² + ‖c1‖²/3 + ‖c2‖²/5)   and   ∫‖∂t e‖² = (4/L) (‖c1‖² + 3‖c2‖²).
 * The dual norm is taken in P1: what P2 adds to it is smaller by a factor of h. */
#include "solver/transport/gauge.h"

#include "solver/base/memory.h"

enum { PEAK_INTERVALS = 8 }; /* between the times at which the L∞ norms are sampled */

struct Gauge {
    const Enriched *enriched;
    DualNorm *dual;
    Modes *modes;         /* [P2 size] */
    double *loads;        /* [MODES − 1][P2 size] */
    double *linear_loads; /* [node_count] */
};

Gauge *gauge_create(const Enriched *enriched, Failure *failure) {
    Gauge *gauge = ALLOCATE(Gauge, 1, failure);
    if (gauge == NULL) {
        return NULL;
    }
    const Operators *linear = &enriched->operators[LINEAR];
    gauge->enriched = enriched;
    gauge->dual = dual_norm_create(linear->mass, linear->laplacian, enriched->mesh->dimension, failure);
    gauge->modes = ALLOCATE(Modes, enriched->space->size, failure);
    gauge->loads = ALLOCATE(double, (MODES - 1) * enriched->space->size, failure);
    gauge->linear_loads = ALLOCATE(double, enriched->mesh->node_count, failure);
    if (failed(failure)) {
        gauge_destroy(gauge);
        return NULL;
    }
    return gauge;
}

void gauge_destroy(Gauge *gauge) {
    if (gauge != NULL) {
        dual_norm_destroy(gauge->dual);
        free(gauge->modes);
        free(gauge->loads);
        free(gauge->linear_loads);
        free(gauge);
    }
}

/* θ = middle + radius · s. */
static void add_path(ModeSum *sum, double sign, const Path *path, double start, double end) {
    const double length = path->end - path->start;
    const double middle = length > 0 ? ((start + end) / 2 - path->start) / length : 1;
    const double radius = length > 0 ? (end - start) / 2 / length : 0;
    mode_sum_add(sum, path->last, sign * middle, sign * radius, 0);
    mode_sum_add(sum, path->first, sign * (1 - middle), -sign * radius, 0);
    if (path->bend != NULL) {
        const double square = sign * radius * radius / 3;
        mode_sum_add(sum, path->bend, sign * middle * (middle - 1) + square, sign * (2 * middle - 1) * radius,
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

static double dual_square(Gauge *gauge, Degree degree, int mode, Failure *failure) {
    const double *loads = gauge->loads + (mode - 1) * gauge->enriched->operators[degree].mass->rows;
    if (degree == QUADRATIC) {
        quadratic_restrict(gauge->enriched->space, loads, gauge->linear_loads);
        loads = gauge->linear_loads;
    }
    return dual_norm_squared(gauge->dual, loads, failure);
}

bool gauge_extend(Gauge *gauge, const Difference *difference, double start, double end, ErrorSquares *squares,
                  Failure *failure) {
    const Enriched *enriched = gauge->enriched;
    const Operators *operators = &enriched->operators[difference->degree];
    ModeSum sum = {0};
    for (int i = 0; i < COUNT_OF(difference->paths) && difference->paths[i] != NULL; i++) {
        add_path(&sum, i == 0 ? 1 : -1, difference->paths[i], start, end);
    }
    const ModeForms u =
        enriched->kernels->nodal_forms(operators->mass, operators->laplacian, &sum, gauge->modes, gauge->loads);
    const Gram w = enriched->kernels->state_gram(enriched->cloud, &sum, enriched->offset);
    squares->u_linf_l2 = fmax(squares->u_linf_l2, peak(&u.mass));
    squares->w_linf_l2 = fmax(squares->w_linf_l2, peak(&w));
    const double length = end - start;
    if (length == 0) {
        return true;
    }
    for (int m = 0; m < MODES; m++) {
        squares->u_l2h1 += length * (u.mass.products[m][m] + fmax(u.gradient[m], 0)) / (2 * m + 1);
    }
    squares->wt_l2l2 += 4 / length * (w.products[1][1] + 3 * w.products[2][2]);
    squares->ut_l2_dual += 4 / length * dual_square(gauge, difference->degree, 1, failure);
    if (u.mass.products[2][2] > 0) {
        squares->ut_l2_dual += 12 / length * dual_square(gauge, difference->degree, 2, failure);
    }
    return !failed(failure);
}
