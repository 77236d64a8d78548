#include "solver/transport/rosenbrock.h"

#include "solver/base/memory.h"

/* The conditions for a bend of order 2 leave one parameter free. It is chosen so that a mode that decays at once has no
 * bend. */
const Tableau ROS34PW2 = {
    .gamma = 0.435866521508459,
    .times = {0, 0.871733043016918, 0.7315799577888524, 1},
    .a = {{0},
          {2},
          {1.4192173174557647, -0.25923221167296973},
          {4.18476048231916, -0.285192017355496, 2.294280360279042}},
    .c = {{0},
          {-4.588560720558084},
          {-4.18476048231916, 0.285192017355496},
          {-6.36817920012836, -6.795620944466837, 2.870098604331056}},
    .increment = {4.18476048231916, -0.285192017355496, 2.294280360279042, 1},
    .error = {0.2777499476582923, -1.4032398951759992, 1.7726301276675507, 0.5},
    .bend = {-0.06372293047433608, 18.433754115134626, -19.505879370336572, -2.750979895056107},
};

/* Stages at the ends of a step move inwards by this fraction, to stay on its side of the start or end of a pulse. */
#define INSET (2 * SAME_TIME)

Stepper *stepper_create(Enriched *enriched, Failure *failure) {
    Stepper *stepper = ALLOCATE(Stepper, 1, failure);
    if (stepper == NULL) {
        return NULL;
    }
    stepper->enriched = enriched;
    stepper->systems = systems_create(enriched, failure);
    for (int i = 0; i < STAGES; i++) {
        stepper->stages[i] = ALLOCATE(double, enriched->size, failure);
    }
    stepper->point = ALLOCATE(double, enriched->size, failure);
    stepper->work = ALLOCATE(double, enriched->size, failure);
    if (failed(failure)) {
        stepper_destroy(stepper);
        return NULL;
    }
    return stepper;
}

void stepper_destroy(Stepper *stepper) {
    if (stepper == NULL) {
        return;
    }
    systems_destroy(stepper->systems);
    for (int i = 0; i < STAGES; i++) {
        free(stepper->stages[i]);
    }
    free(stepper->cuts.cuts);
    free(stepper->point);
    free(stepper->work);
    free(stepper);
}

void stepper_select(Stepper *stepper, double length) {
    systems_select(stepper->systems, ROS34PW2.gamma * length);
}

static Sum sum_of_stages(const Stepper *stepper, int count, double factor, const double *weights) {
    Sum sum = {0};
    for (int i = 0; i < count; i++) {
        sum_add(&sum, factor * weights[i], stepper->stages[i]);
    }
    return sum;
}

/* `sources` is overwritten. `history` is γ Σ c_ij k_j. */
static bool solve_for_u(Stepper *stepper, Degree degree, double scale, const double *point, double *sources,
                        const Sum *history, double *stage, Failure *failure) {
    const Enriched *enriched = stepper->enriched;
    const Operators *operators = &enriched->operators[degree];
    const int rows = operators->mass->rows;
    double *loads = sources;
    if (degree == LINEAR) {
        loads = enriched->linear_work;
        quadratic_restrict(enriched->space, sources, loads);
    }
    enriched->kernels->combine(&(Sum){1, {loads}, {scale}}, 0, rows, loads);
    enriched->kernels->combine(history, 0, rows, stage);
    enriched->kernels->add_products(operators->stiffness, -scale, point, operators->mass, stage, loads);
    if (!systems_solve(stepper->systems, degree, loads, stage, failure)) {
        return false;
    }
    if (degree == LINEAR) {
        quadratic_prolong(enriched->space, stage, 1, stage);
    }
    return true;
}

static bool make_stage(Stepper *stepper, Degree degree, const Path *path, int i, Failure *failure) {
    const Tableau *tableau = &ROS34PW2;
    Enriched *enriched = stepper->enriched;
    const double length = path->end - path->start, scale = tableau->gamma * length;
    const double *point = path->first;
    if (i > 0) {
        Sum sum = sum_of_stages(stepper, i, 1, tableau->a[i]);
        sum_add(&sum, 1, path->first);
        enriched_combine(enriched, &sum, stepper->point);
        point = stepper->point;
    }
    double *sources = stepper->work, *stage = stepper->stages[i];
    const double t = path->start + length * (INSET + (1 - 2 * INSET) * tableau->times[i]);
    enriched_sources(enriched, t, point, sources);
    cuts_correct(&stepper->cuts, enriched, degree, t, sources);
    Sum history = sum_of_stages(stepper, i, tableau->gamma, tableau->c[i]);
    if (!solve_for_u(stepper, degree, scale, point, sources, &history, stage, failure)) {
        return false;
    }
    sum_add(&history, scale, sources);
    enriched->kernels->combine(&history, enriched->offset, enriched->size, stage);
    return degree == QUADRATIC || enriched_confine_states(enriched, stage, failure);
}

bool stepper_step(Stepper *stepper, Degree degree, const Path *path, Failure *failure) {
    const double middle = (path->start + path->end) / 2;
    if (!cuts_hold(&stepper->cuts, stepper->enriched->problem, middle) &&
        !cuts_find(&stepper->cuts, stepper->enriched, middle, failure)) {
        return false;
    }
    for (int i = 0; i < STAGES; i++) {
        if (!make_stage(stepper, degree, path, i, failure)) {
            return false;
        }
    }
    Sum last = sum_of_stages(stepper, STAGES, 1, ROS34PW2.increment);
    sum_add(&last, 1, path->first);
    enriched_combine(stepper->enriched, &last, path->last);
    const Sum bend = sum_of_stages(stepper, STAGES, 1, ROS34PW2.bend);
    enriched_combine(stepper->enriched, &bend, path->bend);
    return true;
}

bool stepper_persist(Stepper *stepper, Archive *archive, Failure *failure) {
    Cuts *cuts = &stepper->cuts;
    systems_persist(stepper->systems, archive);
    ARCHIVE_VALUE(archive, cuts->t);
    return !archive_is_restoring(archive) || cuts->t == 0 || cuts_find(cuts, stepper->enriched, cuts->t, failure);
}

Magnitudes stepper_magnitudes(const Stepper *stepper) {
    ModeSum sum = {0};
    for (int i = 0; i < STAGES; i++) {
        mode_sum_add(&sum, stepper->stages[i], ROS34PW2.increment[i], ROS34PW2.error[i], ROS34PW2.bend[i]);
    }
    double magnitudes[MODES];
    enriched_magnitudes(stepper->enriched, &sum, magnitudes);
    return (Magnitudes){magnitudes[0], magnitudes[1], magnitudes[2]};
}
