/* The coefficients obey a' = −λa − F(a, t), where λ is zero for the states and F is the projected reaction. Krogstad's
 * fourth-order exponential Runge-Kutta method integrates them. The fourth difference over a span, which is about
 * (ωΔt)⁴ for a solution that varies at the rate ω, chooses the step. */
#include "reference/spectral/galerkin.h"

#include "reference/spectral/grid.h"
#include "reference/spectral/source.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>

/* At level 0, relative to the solution's largest norm so far. Each level halves it, and so the error in time, up
 * to HALVING_LEVELS. Beyond that it is the modes that limit the accuracy, and it takes two levels. */
enum { HALVING_LEVELS = 4 };
static const double TOLERANCE = 4e-4;
/* A solution that starts from rest has no norm yet, and is taken to have this root mean square. */
static const double AMPLITUDE_AT_REST = 1e-2;
/* As a share of the end time: the shortest span, and how far inside a span the reaction is read at its ends. */
static const double SHORTEST_SPAN = 1e-11, INSIDE = 1e-13;

/* With z = −λΔt: e^z, Δt φ1(z), Δt φ2(z) and Δt φ3(z), where φ_{k+1}(z) = (φ_k(z) − 1/k!)/z. */
typedef struct {
    double decay, phi1, phi2, phi3;
} Propagator;

typedef struct {
    Propagator half, whole;
} StepFactors;

struct Galerkin {
    const BoxProblem *problem;
    const Reaction *reaction;
    Modes modes;
    int size; /* fields × stride */
    double tolerance, longest_span, first_span;
    double next_span; /* the length to try */
    double amplitude; /* the largest norm so far */
    double corrected_until;
    Span span;
    /* Owned: */
    Grid *grid;
    double *rates;        /* [stride] λ */
    StepFactors *factors; /* [count] */
    double *storage;      /* behind the levels and the arrays below, [size] each */
    double *stage, *terms[4], *correction;
};

SpanWeights span_weights(const Span *span, double middle, double half_length) {
    const double step = (span->end - span->start) / SPAN_STEPS;
    const double centre = (middle - span->start) / step, slope = half_length / step;
    SpanWeights result;
    for (int level = 0; level < SPAN_LEVELS; level++) {
        double lagrange[SPAN_LEVELS] = {1};
        for (int other = 0; other < SPAN_LEVELS; other++) {
            for (int j = SPAN_STEPS; other != level && j >= 0; j--) {
                lagrange[j] =
                    (lagrange[j] * (centre - other) + (j > 0 ? lagrange[j - 1] * slope : 0)) / (level - other);
            }
        }
        for (int j = 0; j < SPAN_LEVELS; j++) {
            result.weights[j][level] = lagrange[j];
        }
    }
    return result;
}

/* A product of degree p, tested with one more cosine, needs (p + 1)/2 points per mode to be free of aliasing. */
static double oversampling(const Reaction *reaction) {
    return fmax(2, 0.5 * (reaction->degree + 1));
}

static bool allocate_arrays(Galerkin *galerkin, Failure *failure) {
    const Modes *modes = &galerkin->modes;
    galerkin->grid = grid_create(modes, oversampling(galerkin->reaction), galerkin->reaction->fields, failure);
    galerkin->rates = modes_eigenvalues(modes, galerkin->problem->conductivity, failure);
    galerkin->factors = ALLOCATE(StepFactors, modes->count, failure);
    galerkin->storage = ALLOCATE(double, (long)(SPAN_LEVELS + 6) * galerkin->size, failure);
    if (failed(failure)) {
        return false;
    }
    double *next = galerkin->storage;
    for (int i = 0; i < SPAN_LEVELS; i++, next += galerkin->size) {
        galerkin->span.levels[i] = next;
    }
    for (int i = 0; i < 4; i++, next += galerkin->size) {
        galerkin->terms[i] = next;
    }
    galerkin->stage = next;
    galerkin->correction = next + galerkin->size;
    return true;
}

Galerkin *galerkin_create(const BoxProblem *problem, int level, Failure *failure) {
    Galerkin *galerkin = ALLOCATE(Galerkin, 1, failure);
    if (galerkin == NULL) {
        return NULL;
    }
    galerkin->problem = problem;
    galerkin->reaction = &problem_material(problem->problem, 0)->reaction;
    galerkin->modes = modes_at_level(problem->box, level);
    galerkin->size = problem->problem->fields * galerkin->modes.stride;
    if (!allocate_arrays(galerkin, failure) ||
        !source_project_initial(problem, &galerkin->modes, galerkin->span.levels[SPAN_STEPS], failure)) {
        galerkin_destroy(galerkin);
        return NULL;
    }
    galerkin->tolerance = TOLERANCE * exp2(-0.5 * (level + fmin(level, HALVING_LEVELS)));
    /* Long steps could pass over a brief smooth stimulus without seeing it. */
    galerkin->longest_span = problem->end_time / (galerkin->reaction->uses_time ? 64 : 4) * exp2(-0.25 * level);
    /* Data that do not suit the boundary condition decay at first at the rate of the highest mode. */
    galerkin->first_span = fmax(2 / galerkin->rates[galerkin->modes.count - 1], SHORTEST_SPAN * problem->end_time);
    galerkin->next_span = galerkin->first_span;
    const double *initial = galerkin->span.levels[SPAN_STEPS],
                 norm = sqrt(vector_dot(galerkin->size, initial, initial));
    galerkin->amplitude = norm > 0 ? norm : AMPLITUDE_AT_REST * sqrt(modes_volume(&galerkin->modes));
    return galerkin;
}

void galerkin_destroy(Galerkin *galerkin) {
    if (galerkin != NULL) {
        grid_destroy(galerkin->grid);
        free(galerkin->rates);
        free(galerkin->factors);
        free(galerkin->storage);
        free(galerkin);
    }
}

const Span *galerkin_span(const Galerkin *galerkin) {
    return &galerkin->span;
}

static Propagator propagator(double rate, double step) {
    const double z = -rate * step;
    if (z < -0.25) {
        const double decay = z > -200 ? exp(z) : 0, phi1 = (decay - 1) / z, phi2 = (phi1 - 1) / z;
        return (Propagator){decay, step * phi1, step * phi2, step * (phi2 - 0.5) / z};
    }
    double phi3 = 1; /* by its series, as the recurrence cancels */
    for (int n = 13; n > 3; n--) {
        phi3 = 1 + phi3 * (z / n);
    }
    phi3 /= 6;
    const double phi2 = 0.5 + z * phi3, phi1 = 1 + z * phi2;
    return (Propagator){1 + z * phi1, step * phi1, step * phi2, step * phi3};
}

static void project_reaction(Galerkin *galerkin, const double *state, double t, double *terms) {
    const double margin = INSIDE * galerkin->problem->end_time;
    grid_evaluate(galerkin->grid, state);
    grid_react(galerkin->grid, galerkin->reaction,
               fmin(fmax(t, galerkin->span.start + margin), galerkin->span.end - margin));
    grid_project(galerkin->grid, terms);
    for (int i = 0; galerkin->reaction->uses_position && i < galerkin->size; i++) {
        terms[i] += galerkin->correction[i];
    }
}

/* Stages 0 to 2 are the states at which terms 1 to 3 are taken; stage 3 ends the step. */
static void form_stage(const Galerkin *galerkin, int stage, const double *start, double *out) {
    double *const *terms = galerkin->terms;
    for (int field = 0; field < galerkin->reaction->fields; field++) {
        for (int mode = 0; mode < galerkin->modes.count; mode++) {
            const StepFactors *factors = &galerkin->factors[field == 0 ? mode : 0];
            const Propagator *p = stage < 2 ? &factors->half : &factors->whole;
            const int i = field * galerkin->modes.stride + mode;
            double value = p->decay * start[i] - p->phi1 * terms[0][i];
            if (stage == 1 || stage == 2) {
                value -= 2 * p->phi2 * (terms[stage][i] - terms[0][i]);
            } else if (stage == 3) {
                const double middle = terms[1][i] + terms[2][i];
                value -= p->phi2 * (2 * middle - 3 * terms[0][i] - terms[3][i]) +
                         4 * p->phi3 * (terms[0][i] - middle + terms[3][i]);
            }
            out[i] = value;
        }
    }
}

static void integrate_span(Galerkin *galerkin) {
    static const double STAGE_TIMES[] = {0, 0.5, 0.5, 1};
    const Span *span = &galerkin->span;
    const double step = (span->end - span->start) / SPAN_STEPS;
    for (int mode = 0; mode < galerkin->modes.count; mode++) {
        const double rate = galerkin->rates[mode];
        galerkin->factors[mode] = (StepFactors){propagator(rate, 0.5 * step), propagator(rate, step)};
    }
    for (int n = 0; n < SPAN_STEPS; n++) {
        for (int stage = 0; stage < 4; stage++) {
            project_reaction(galerkin, stage == 0 ? span->levels[n] : galerkin->stage,
                             span->start + (n + STAGE_TIMES[stage]) * step, galerkin->terms[stage]);
            form_stage(galerkin, stage, span->levels[n], stage == 3 ? span->levels[n + 1] : galerkin->stage);
        }
    }
}

/* The fourth difference over what is allowed; a span is kept when this is at most 1. */
static double judge_span(Galerkin *galerkin) {
    double *const *levels = galerkin->span.levels;
    double difference = 0, norm = 0;
    for (int i = 0; i < galerkin->size; i++) {
        const double fourth = levels[0][i] - 4 * levels[1][i] + 6 * levels[2][i] - 4 * levels[3][i] + levels[4][i];
        difference += fourth * fourth;
        norm += levels[0][i] * levels[0][i];
    }
    galerkin->amplitude = fmax(galerkin->amplitude, sqrt(norm));
    return sqrt(difference) / (galerkin->tolerance * galerkin->amplitude);
}

/* The next time at which the reaction jumps, or the end. */
static double next_stop(const BoxProblem *problem, double t) {
    const double gap = SHORTEST_SPAN * problem->end_time;
    for (int i = 0; i < problem->problem->switch_count; i++) {
        const double time = problem->problem->switch_times[i];
        if (time > t + gap && time < problem->end_time - gap) {
            return time;
        }
    }
    return problem->end_time;
}

bool galerkin_advance(Galerkin *galerkin, Failure *failure) {
    Span *span = &galerkin->span;
    span->start = span->end;
    COPY(span->levels[0], span->levels[SPAN_STEPS], galerkin->size);
    const double stop = next_stop(galerkin->problem, span->start);
    if (galerkin->reaction->uses_position && galerkin->corrected_until < stop) {
        galerkin->corrected_until = stop;
        if (!source_correction(galerkin->problem, galerkin->grid, span->start, stop, galerkin->correction, failure)) {
            return false;
        }
    }
    while (galerkin->next_span >= SHORTEST_SPAN * galerkin->problem->end_time) {
        const double wanted = fmin(galerkin->next_span, galerkin->longest_span), left = stop - span->start;
        span->end = left <= 1.05 * wanted ? stop : span->start + fmin(wanted, 0.5 * left);
        integrate_span(galerkin);
        const double excess = judge_span(galerkin);
        /* fmax turns a NaN into the sharpest cut. */
        galerkin->next_span = (span->end - span->start) * fmin(2, fmax(0.1, 0.85 / sqrt(sqrt(excess))));
        if (excess <= 1) {
            galerkin->next_span = span->end == stop ? galerkin->first_span : galerkin->next_span;
            return true;
        }
    }
    return FAIL(failure, FAILURE_COMPUTE,
                "the spectral reference cannot pass t = %g, where the solution blows up or is not a number; "
                "try kind = fine",
                span->start);
}
