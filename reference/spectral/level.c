/* By Parseval the squared error is a sum over the level's modes, plus the tail: the run's own norm less that of its
 * moments. The cosines are orthogonal in L2, in H1 and in the dual norm, with weights 1, 1 + λ and 1/(1 + λ). */
#include "reference/spectral/level.h"

#include "reference/spectral/parseval.h"
#include "solver/base/memory.h"

/* Instants per piece at which the L∞ norms are sought. */
enum { SAMPLES = 128 };
/* A march that takes longer shows its progress, and can be interrupted. */
static const double QUIET_SECONDS = 0.3;

struct Level {
    const BoxProblem *problem;
    const Monitor *monitor;
    Modes modes;
    int fields;
    ModalKernel *add_modal_error;
    /* Owned: */
    Galerkin *galerkin;
    double *eigenvalues;        /* [stride] of −Δ */
    double *previous, *current; /* [fields][stride] the run's moments */
};

Level *level_create(const BoxProblem *problem, int index, const Monitor *monitor, Failure *failure) {
    Level *level = ALLOCATE(Level, 1, failure);
    if (level == NULL) {
        return NULL;
    }
    *level = (Level){problem, monitor, modes_at_level(problem->box, index), problem->problem->fields,
                     .add_modal_error = SIMD_PICK(add_modal_error)};
    const int size = level->fields * level->modes.stride;
    level->eigenvalues = modes_eigenvalues(&level->modes, (Point){{1, 1, 1}}, failure);
    level->previous = ALLOCATE(double, size, failure);
    level->current = ALLOCATE(double, size, failure);
    level->galerkin = galerkin_create(problem, index, failure);
    if (failed(failure)) {
        level_destroy(level);
        return NULL;
    }
    return level;
}

void level_destroy(Level *level) {
    if (level != NULL) {
        galerkin_destroy(level->galerkin);
        free(level->eigenvalues);
        free(level->previous);
        free(level->current);
        free(level);
    }
}

/* Marches until the span ends after t, or at the end time. `since` is when the caller began to wait. */
static bool march_past(Level *level, double t, double since, Failure *failure) {
    const Span *span = galerkin_span(level->galerkin);
    const double end_time = level->problem->end_time;
    while (span->end <= t && span->end < end_time) {
        if ((clock_seconds() - since > QUIET_SECONDS &&
             !monitor_report(level->monitor, "spectral reference", span->end / end_time, failure)) ||
            !galerkin_advance(level->galerkin, failure)) {
            return false;
        }
    }
    return true;
}

/* Subtracts one field's modes from the norm, the smallest first. */
static void remove_modes(const Level *level, int field, const double *weights, LinearNorm *norm) {
    const double *previous = level->previous + field * level->modes.stride;
    const double *current = level->current + field * level->modes.stride;
    LinearNorm sum = {0};
    for (int mode = level->modes.count - 1; mode >= 0; mode--) {
        const double weight = weights != NULL ? weights[mode] : 1, p = previous[mode], d = current[mode] - p;
        sum = (LinearNorm){sum.pp + weight * p * p, sum.pd + weight * p * d, sum.dd + weight * d * d};
    }
    *norm = (LinearNorm){norm->pp - sum.pp, norm->pd - sum.pd, norm->dd - sum.dd};
}

static StepNorms take_moments(Level *level, const ModalStep *step) {
    StepNorms tail = step->norms;
    for (int field = 0; field < level->fields; field++) {
        const int from = field * step->modes->stride, to = field * level->modes.stride;
        modes_restrict(step->modes, step->previous + from, &level->modes, level->previous + to);
        modes_restrict(step->modes, step->current + from, &level->modes, level->current + to);
        remove_modes(level, field, NULL, field == 0 ? &tail.u : &tail.w);
    }
    remove_modes(level, 0, level->eigenvalues, &tail.gradient);
    return tail;
}

static double largest_square(const ModalError *error, LinearNorm tail, const ModalPiece *piece) {
    double largest = 0;
    for (int sample = 0; sample <= SAMPLES; sample++) {
        const double s = 2.0 * sample / SAMPLES - 1;
        double square = 0;
        for (int n = SQUARE_TERMS - 1; n >= 0; n--) {
            square = square * s + error->square[n];
        }
        square += not_negative(linear_norm_at(tail, piece->middle + s * piece->half_length));
        largest = square <= largest ? largest : square;
    }
    return largest;
}

/* Over a piece that lies in the step and in the span. Only the L∞ parts include the tail. */
static ErrorSquares piece_error(const Level *level, const ModalStep *step, const StepNorms *tail, double start,
                                double end) {
    const Span *span = galerkin_span(level->galerkin);
    const double half = 0.5 * (end - start), tau = step->end - step->start;
    ModalPiece piece = {.stride = level->modes.stride,
                        .weights = span_weights(span, start + half, half),
                        .middle = (start + half - step->start) / tau,
                        .half_length = half / tau};
    ModalError u = {0}, w = {0};
    for (int field = 0; field < level->fields; field++) {
        for (int i = 0; i < SPAN_LEVELS; i++) {
            piece.levels[i] = span->levels[i] + field * piece.stride;
        }
        piece.previous = level->previous + field * piece.stride;
        piece.current = level->current + field * piece.stride;
        piece.eigenvalues = field == 0 ? level->eigenvalues : NULL;
        level->add_modal_error(&piece, field == 0 ? &u : &w);
    }
    double integral = u.gradient;
    for (int n = 0; n < SQUARE_TERMS; n += 2) {
        integral += 2 * u.square[n] / (n + 1);
    }
    return (ErrorSquares){.u_l2h1 = half * integral,
                          .u_linf_l2 = largest_square(&u, tail->u, &piece),
                          .ut_l2_dual = u.rate / half,
                          .w_linf_l2 = largest_square(&w, tail->w, &piece),
                          .wt_l2l2 = w.rate / half};
}

bool level_error(Level *level, const ModalStep *step, ErrorSquares *error, Failure *failure) {
    const StepNorms tail = take_moments(level, step);
    const double tau = step->end - step->start, since = clock_seconds();
    /* The tail's dual norm is at least ‖·‖²_L2/‖·‖_H1, with equality when it has one wavelength, as it nearly does. */
    const double l2 = not_negative(tail.u.dd), h1 = l2 + not_negative(tail.gradient.dd);
    *error = (ErrorSquares){.u_l2h1 = tau * (linear_norm_mean(tail.u) + linear_norm_mean(tail.gradient)),
                            .ut_l2_dual = h1 > 0 ? l2 * (l2 / h1) / tau : 0,
                            .wt_l2l2 = not_negative(tail.w.dd) / tau};
    const double stop = fmin(step->end, level->problem->end_time);
    for (double start = step->start; start < stop;) {
        if (!march_past(level, start, since, failure)) {
            return false;
        }
        const double end = fmin(stop, galerkin_span(level->galerkin)->end);
        const ErrorSquares piece = piece_error(level, step, &tail, start, end);
        error_extend(error, &piece);
        start = end;
    }
    return true;
}

bool level_solution(Level *level, double t, double *coefficients, Failure *failure) {
    if (!march_past(level, t, clock_seconds(), failure)) {
        return false;
    }
    const Span *span = galerkin_span(level->galerkin);
    const SpanWeights weights = span_weights(span, t, 0);
    for (int i = 0; i < level->fields * level->modes.stride; i++) {
        coefficients[i] = 0;
        for (int l = 0; l < SPAN_LEVELS; l++) {
            coefficients[i] += weights.weights[0][l] * span->levels[l][i];
        }
    }
    return true;
}
