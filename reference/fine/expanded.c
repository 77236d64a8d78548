#include "reference/fine/expanded.h"

#include "reference/common/dense.h"
#include "solver/base/memory.h"

#include <float.h>

/* Of a product, relative to the norms of its factors. */
static const double ROUNDING = 16 * DBL_EPSILON;
/* The share of the squared dual norm of the error that may be left in doubt to save a solve. */
static const double DUAL_DOUBT = 2e-7;

/* [field][form][2j] the product of basis function j with the run's previous level, and [2j + 1] with its change. */
typedef struct {
    int first_step; /* of the window that they belong to */
    double dots[MAX_FIELDS][FORMS][2 * MAX_RANK];
} Crossed;

static bool cross(Pairing *pairing, Crossed *crossed, Failure *failure) {
    if (crossed->first_step == pairing->window.first_step) {
        return true;
    }
    if (!pairing_load(pairing, failure)) {
        return false;
    }
    crossed->first_step = pairing->window.first_step;
    const DenseKernels *dense = SIMD_PICK(dense_kernels);
    const int nodes = pairing->coupling.mass->rows;
    for (int field = 0; field < pairing->window.fields; field++) {
        for (int form = 0; form < forms_of_field(field); form++) {
            dense->dot_pairs(&(DotPairs){pairing->window.field[field].rank, nodes, pairing->loads[field][form],
                                         pairing->previous + field * nodes, pairing->change + field * nodes,
                                         crossed->dots[field][form]});
        }
    }
    return true;
}

/* A squared norm, and the size of the terms that cancelled in it. */
typedef struct {
    double square, size;
} Square;

/* The function `level` × (the step's first level) + `change` × (its change), on each side. */
typedef struct {
    double level, changes[SIDES];
} Combination;

/* Adds ‖a‖² − 2(a, b). */
static void add_terms(const Pairing *pairing, const Crossed *crossed, const SharedTime *interval, int field, Form form,
                      Combination blend, Square *sum) {
    const int rank = pairing->window.field[field].rank;
    const double *gram = pairing->window.field[field].grams[form], *dots = crossed->dots[field][form];
    const double *change = pairing_change(pairing, interval, field);
    double a[MAX_RANK], size = 0;
    long double square = 0;
    for (int i = 0; i < rank; i++) {
        a[i] = blend.level * pairing->levels[field][i] + blend.changes[SIDE_FINE] * change[i];
        double row = 0.5 * gram[i * rank + i] * a[i];
        for (int j = i - 1; j >= 0; j--) {
            row += gram[i * rank + j] * a[j];
        }
        square += 2 * a[i] * (row - blend.level * dots[2 * i] - blend.changes[SIDE_RUN] * dots[2 * i + 1]);
        size += fabs(a[i]) * sqrt(fabs(gram[i * rank + i]));
    }
    *sum = (Square){sum->square + (double)square, sum->size + size * size};
}

static Square own_square(double square) {
    return (Square){square, square};
}

static void add_interval(const Pairing *pairing, const Crossed *crossed, const SharedTime *interval,
                         const StepNorms *own, NoisyError *total) {
    const double length = interval->end - interval->start;
    /* Simpson's rule is exact, and the L2 norm, being convex, is largest at an end. */
    for (int point = 0; point < 3; point++) {
        const Combination at = {1,
                                {interval->from[SIDE_FINE] + 0.5 * point * interval->length[SIDE_FINE],
                                 interval->from[SIDE_RUN] + 0.5 * point * interval->length[SIDE_RUN]}};
        Square u = own_square(linear_norm_at(own->u, at.changes[SIDE_RUN]));
        Square gradient = own_square(linear_norm_at(own->gradient, at.changes[SIDE_RUN]));
        Square w = own_square(linear_norm_at(own->w, at.changes[SIDE_RUN]));
        add_terms(pairing, crossed, interval, 0, FORM_GRADIENT, at, &gradient);
        for (int field = 0; field < pairing->window.fields; field++) {
            add_terms(pairing, crossed, interval, field, FORM_L2, at, field == 0 ? &u : &w);
        }
        const double weight = length * (point == 1 ? 4 : 1) / 6;
        error_extend(&total->error, &(ErrorSquares){.u_l2h1 = weight * (u.square + gradient.square),
                                                    .u_linf_l2 = u.square,
                                                    .w_linf_l2 = w.square});
        error_extend(&total->noise, &(ErrorSquares){.u_l2h1 = ROUNDING * weight * (u.size + gradient.size),
                                                    .u_linf_l2 = ROUNDING * u.size,
                                                    .w_linf_l2 = ROUNDING * w.size});
    }
    const Combination rate = {0, {1 / interval->taus[SIDE_FINE], 1 / interval->taus[SIDE_RUN]}};
    Square u = {0}, w = own_square(own->w.dd * rate.changes[SIDE_RUN] * rate.changes[SIDE_RUN]);
    for (int field = 0; field < pairing->window.fields; field++) {
        add_terms(pairing, crossed, interval, field, field == 0 ? FORM_DUAL : FORM_L2, rate, field == 0 ? &u : &w);
    }
    error_extend(&total->error, &(ErrorSquares){.ut_l2_dual = length * u.square, .wt_l2l2 = length * w.square});
    error_extend(&total->noise, &(ErrorSquares){.ut_l2_dual = RIESZ_TOLERANCE * length * u.size,
                                                .wt_l2l2 = ROUNDING * length * w.size});
}

/* The term ‖b‖² of the dual norm. */
static bool add_own_dual(Pairing *pairing, const Step *step, const ErrorSquares *so_far, NoisyError *total,
                         Failure *failure) {
    const double tau = pairing->end - pairing->start;
    DualEstimate own = dual_estimate(pairing->dual, step->space->mass, pairing->change);
    const double error = fmax(total->error.ut_l2_dual + own.square / tau,
                              so_far->ut_l2_dual * tau / pairing->cache->setup->march.end_time);
    if (own.doubt / tau > DUAL_DOUBT * error && !dual_settle(pairing->dual, step->space->mass, &pairing->coupling,
                                                             &pairing->dual_norm, pairing->change, &own, failure)) {
        return false;
    }
    total->error.ut_l2_dual += own.square / tau;
    total->noise.ut_l2_dual += RIESZ_TOLERANCE * own.square / tau;
    return true;
}

bool expanded_error(Pairing *pairing, const Step *step, const ErrorSquares *so_far, NoisyError *result,
                    Failure *failure) {
    const StepNorms own = step_norms(step);
    Crossed crossed = {.first_step = -1};
    SharedTime interval = {.end = pairing->start};
    *result = (NoisyError){0};
    do {
        if (!pairing_interval(pairing, interval.end, &interval, failure) || !cross(pairing, &crossed, failure)) {
            return false;
        }
        add_interval(pairing, &crossed, &interval, &own, result);
    } while (interval.end < pairing->end);
    return step->index == 0 || add_own_dual(pairing, step, so_far, result, failure);
}
