#include "tests/effectivity/truth/march.h"

#include "solver/base/memory.h"

#include <math.h>

enum { STAGES = 6, KEPT_FACTORS = 40, SHORTEST = -22, LONGEST = 6 };

static const double GAMMA = 0.25;
static const double TIMES[STAGES] = {0, 0.5, 0.332, 0.62, 0.85, 1};
static const double EXPLICIT[STAGES][STAGES] = {
    {0},
    {0.5},
    {13861. / 62500, 6889. / 62500},
    {-116923316275. / 2393684061468, -2731218467317. / 15368042101831, 9408046702089. / 11113171139209},
    {-451086348788. / 2902428689909, -2682348792572. / 7519795681897, 12662868775082. / 11960479115383,
     3355817975965. / 11060851509271},
    {647845179188. / 3216320057751, 73281519250. / 8382639484533, 552539513391. / 3454668386233,
     3354512671639. / 8306763924573, 4040. / 17871}};
/* Below the diagonal, which is GAMMA. The last row, with its diagonal, holds the weights of both parts. */
static const double IMPLICIT[STAGES][STAGES] = {
    {0},
    {0.25},
    {8611. / 62500, -1743. / 31250},
    {5012029. / 34652500, -654441. / 2922500, 174375. / 388108},
    {15267082809. / 155376265600, -71443401. / 120774400, 730878875. / 902184768, 2285395. / 8070912},
    {82889. / 524892, 0, 15625. / 83664, 69875. / 102672, -2260. / 8211, 0.25}};
static const double EMBEDDED[STAGES] = {4586570599. / 29645900160, 0,
                                        178811875. / 945068544,    814220225. / 1159782912,
                                        -3700637. / 11593932,      61727. / 225920};

typedef struct {
    double length;
    Cholesky *cholesky;
} Factor;

struct March {
    MarchSetup setup;
    int size;  /* fields × points */
    int power; /* the next step tries τ 2^power */
    int next_switch;
    double t;
    bool has_rates; /* those at the end of the last step hold for the next */
    int factors_made;
    Factor factors[KEPT_FACTORS];
    double *scales, *load, *nodal;
    double *storage;                                      /* of all that follows, each [size] */
    double *reaction[STAGES + 1], *diffusion[STAGES + 1]; /* the last is at the step's end */
    double *values[2], *rates[2], *error;
};

/* Replaces a field by its continuous mean. */
static void join(March *march, double *field) {
    const Elements *elements = march->setup.elements;
    elements_load(elements, field, march->load);
    for (int node = 0; node < elements->nodes; node++) {
        march->load[node] /= elements->mass[node];
    }
    elements_spread(elements, march->load, field);
}

static Points points_at_time(const Elements *elements, double t) {
    return (Points){.count = elements->points, .x = {elements->x[0], elements->x[1], elements->x[1]}, .t = t};
}

/* (f, g), which stand on the left of the equations, as does the diffusion below. */
static void react(March *march, double t, const double *values, double *reaction) {
    const Points points = points_at_time(march->setup.elements, t);
    reaction_values(&march->setup.problem->materials[0].reaction, &points, values, reaction);
    join(march, reaction);
}

static void add_scaled(int count, double scale, const double *restrict x, double *restrict y) {
#pragma omp simd
    for (int i = 0; i < count; i++) {
        y[i] += scale * x[i];
    }
}

static void find_rates(March *march, double t, int end) {
    const Elements *elements = march->setup.elements;
    double *reaction = march->reaction[end * STAGES], *diffusion = march->diffusion[end * STAGES];
    react(march, t, march->values[end], reaction);
    elements_gather(elements, march->values[end], march->nodal);
    sparse_apply(elements->stiffness, march->nodal, march->load);
    for (int node = 0; node < elements->nodes; node++) {
        march->load[node] /= elements->mass[node];
    }
    elements_spread(elements, march->load, diffusion);
    CLEAR(march->rates[end], march->size);
    add_scaled(march->size, -1, reaction, march->rates[end]);
    add_scaled(elements->points, -1, diffusion, march->rates[end]);
}

March *march_create(const MarchSetup *setup, Failure *failure) {
    March *march = ALLOCATE(March, 1, failure);
    if (march == NULL) {
        return NULL;
    }
    const int fields = setup->problem->fields, size = fields * setup->elements->points;
    *march = (March){.setup = *setup,
                     .size = size,
                     .power = -2,
                     .scales = ALLOCATE(double, fields, failure),
                     .load = ALLOCATE(double, setup->elements->nodes, failure),
                     .nodal = ALLOCATE(double, setup->elements->nodes, failure),
                     .storage = ALLOCATE(double, (2 * STAGES + 7) * size, failure)};
    if (failed(failure)) {
        march_destroy(march);
        return NULL;
    }
    double *next = march->storage;
    for (int stage = 0; stage <= STAGES; stage++, next += 2 * size) {
        march->reaction[stage] = next;
        march->diffusion[stage] = next + size;
    }
    for (int end = 0; end < 2; end++, next += 2 * size) {
        march->values[end] = next;
        march->rates[end] = next + size;
    }
    march->error = next;
    COPY(march->scales, setup->scales, fields);
    const Points points = points_at_time(setup->elements, 0);
    problem_initial(setup->problem, &points, march->values[1]);
    join(march, march->values[1]);
    return march;
}

void march_destroy(March *march) {
    if (march != NULL) {
        for (int i = 0; i < KEPT_FACTORS; i++) {
            cholesky_destroy(march->factors[i].cholesky);
        }
        free(march->scales);
        free(march->load);
        free(march->nodal);
        free(march->storage);
        free(march);
    }
}

static Cholesky *factor_for(March *march, double length, Failure *failure) {
    for (int i = 0; i < KEPT_FACTORS; i++) {
        if (fabs(march->factors[i].length - length) < 1e-8 * length) {
            return march->factors[i].cholesky;
        }
    }
    const Elements *elements = march->setup.elements;
    Factor *oldest = &march->factors[march->factors_made++ % KEPT_FACTORS];
    cholesky_destroy(oldest->cholesky);
    *oldest = (Factor){length, elements_factor(elements, GAMMA * length, elements->stiffness, failure)};
    return oldest->cholesky;
}

/* Times nearer than this are one, and a source is taken this far inside a step. */
static double margin(const March *march) {
    return 1e-11 * march->setup.end_time;
}

/* Leaves the step's result in values[1], and its difference from the embedded method's in `error`. */
static void try_step(March *march, double length, Cholesky *factor) {
    const Elements *elements = march->setup.elements;
    const int size = march->size, points = elements->points;
    double *y = march->values[1];
    for (int i = 1; i < STAGES; i++) {
        COPY(y, march->values[0], size);
        for (int j = 0; j < i; j++) {
            add_scaled(size, -length * EXPLICIT[i][j], march->reaction[j], y);
            add_scaled(points, -length * IMPLICIT[i][j], march->diffusion[j], y);
        }
        elements_load(elements, y, march->load);
        cholesky_solve(factor, march->load, march->nodal);
        for (int point = 0; point < points; point++) {
            const double solved = march->nodal[elements->node[point]];
            march->diffusion[i][point] = (y[point] - solved) / (GAMMA * length);
            y[point] = solved;
        }
        react(march, march->t + fmin(TIMES[i] * length, length - margin(march)), y, march->reaction[i]);
    }
    CLEAR(march->error, size);
    for (int j = 0; j < STAGES; j++) {
        const double weight = IMPLICIT[STAGES - 1][j];
        add_scaled(size, -length * (weight - EXPLICIT[STAGES - 1][j]), march->reaction[j], y);
        add_scaled(size, length * (weight - EMBEDDED[j]), march->reaction[j], march->error);
        add_scaled(points, length * (weight - EMBEDDED[j]), march->diffusion[j], march->error);
    }
}

static double largest(const double *values, int count, double least) {
    for (int i = 0; i < count; i++) {
        least = fabs(values[i]) > least ? fabs(values[i]) : least;
    }
    return least;
}

/* Over the tolerance. */
static double step_error(March *march) {
    const int points = march->setup.elements->points;
    double sum = 0;
    for (int field = 0; field < march->setup.problem->fields; field++) {
        const double *error = march->error + field * points;
        const double scale = march->scales[field] =
            largest(march->values[0] + field * points, points, march->scales[field]);
        double squares = 0;
        for (int point = 0; point < points; point++) {
            squares += error[point] * error[point];
        }
        sum += squares / (scale * scale);
    }
    return sqrt(sum / points) / march->setup.tolerance;
}

/* The end of the last step becomes the start of the next. */
static void begin_step(March *march) {
    COPY(march->values[0], march->values[1], march->size);
    if (march->has_rates) {
        COPY(march->rates[0], march->rates[1], march->size);
        COPY(march->reaction[0], march->reaction[STAGES], march->size);
        COPY(march->diffusion[0], march->diffusion[STAGES], march->setup.elements->points);
    } else {
        find_rates(march, march->t + margin(march), 0);
    }
}

bool march_step(March *march, Arc *arc, Failure *failure) {
    const Problem *problem = march->setup.problem;
    const double stop =
        march->next_switch < problem->switch_count ? problem->switch_times[march->next_switch] : march->setup.end_time;
    begin_step(march);
    for (;; march->power--) {
        const double length = ldexp(march->setup.tau, march->power);
        const double multiple = length * (floor((march->t + margin(march)) / length) + 1);
        const bool stops = multiple > stop - margin(march);
        const double end = stops ? stop : multiple;
        Cholesky *factor = factor_for(march, end - march->t, failure);
        if (factor == NULL) {
            return false;
        }
        try_step(march, end - march->t, factor);
        const double error = step_error(march);
        if (error <= 1 || (march->power == SHORTEST && isfinite(error))) {
            find_rates(march, end - margin(march), 1);
            *arc = (Arc){march->t, end, {march->values[0], march->values[1]}, {march->rates[0], march->rates[1]}};
            /* The estimate is of order 4, and a longer step must start at a multiple of its length. */
            march->power += error < 0.04 && march->power < LONGEST && fabs(remainder(end, 2 * length)) < length / 2;
            march->t = end;
            march->has_rates = !stops;
            march->next_switch += stops;
            return true;
        }
        if (march->power == SHORTEST) {
            return FAIL(failure, FAILURE_COMPUTE, "no step is short enough at t = %g", march->t);
        }
    }
}

Hermite arc_weights(const Arc *arc, double t) {
    const double length = arc->end - arc->start, s = (t - arc->start) / length, r = 1 - s;
    return (Hermite){{r * r * (1 + 2 * s), s * s * (1 + 2 * r), length * s * r * r, -length * s * s * r},
                     {-6 * s * r / length, 6 * s * r / length, r * (r - 2 * s), s * (s - 2 * r)}};
}
