#include "solver/highorder/rosenbrock.h"

#include "solver/base/memory.h"

#include <math.h>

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

Stepper *stepper_create(const Space *linear, Failure *failure) {
    Stepper *stepper = ALLOCATE(Stepper, 1, failure);
    Enriched *enriched = stepper == NULL ? NULL : enriched_create(linear, failure);
    if (enriched == NULL) {
        free(stepper);
        return NULL;
    }
    stepper->enriched = enriched;
    stepper->systems = systems_create(enriched, failure);
    for (int i = 0; i < STAGES; i++) {
        stepper->stages[i] = ALLOCATE(double, i + 1 < STAGES ? enriched->size : enriched->offset, failure);
    }
    for (int state = 0; state < enriched->gauss->states; state++) {
        stepper->weights[state] = pow(linear->problem->scales[0] / linear->problem->scales[1 + state], 2);
    }
    stepper->point = ALLOCATE(double, enriched->offset, failure);
    stepper->work = ALLOCATE(double, enriched->offset, failure);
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
    cuts_release(&stepper->cuts);
    free(stepper->rows.damping);
    free(stepper->rows.coupling);
    free(stepper->point);
    free(stepper->work);
    enriched_destroy(stepper->enriched);
    free(stepper);
}

static Sum sum_of_stages(const Stepper *stepper, int count, double factor, const double *weights) {
    Sum sum = {0};
    for (int i = 0; i < count; i++) {
        sum_add(&sum, factor * weights[i], stepper->stages[i]);
    }
    return sum;
}

static ModeSum ending_sums(const Stepper *stepper) {
    ModeSum sums = {0};
    for (int i = 0; i < STAGES; i++) {
        mode_sum_add(&sums, stepper->stages[i], ROS34PW2.increment[i], ROS34PW2.error[i], ROS34PW2.bend[i]);
    }
    return sums;
}

/* In P1 the stages hold u at the nodes only. */
static bool make_stage(Stepper *stepper, Degree degree, const Curve *curve, int i, StepManner manner,
                       Failure *failure) {
    const Tableau *tableau = &ROS34PW2;
    const Enriched *enriched = stepper->enriched;
    const SumKernels *kernels = enriched->kernels;
    const Operators *operators = &enriched->operators[degree];
    const double length = curve->end - curve->start;
    const Ending ending = {
        ending_sums(stepper), degree == LINEAR ? NULL : curve->first, curve->last, curve->bend, stepper->state_squares,
        stepper->weights};
    Evaluation at = {.t = curve->start + length * (INSET + (1 - 2 * INSET) * tableau->times[i]),
                     .u = stepper->point,
                     .is_linear = degree == LINEAR,
                     .offset = enriched->offset,
                     .point = sum_of_stages(stepper, i, 1, tableau->a[i]),
                     .rest = sum_of_stages(stepper, i, tableau->gamma, tableau->c[i]),
                     .scale = tableau->gamma * length,
                     .ending = i + 1 == STAGES ? &ending : NULL,
                     .rows = manner.is_stiff ? &stepper->rows : NULL,
                     .forms_rows = manner.is_stiff && i == 0};
    sum_add(&at.point, 1, curve->first);
    double *stage = stepper->stages[i], *loads = stage;
    kernels->combine(&at.point, operators->mass->rows, stepper->point);
    enriched_react(enriched, &at, stage);
    cuts_correct(&stepper->cuts, enriched, degree, at.t, loads);
    if (degree == LINEAR) {
        loads = enriched->linear_work;
        if (enriched->flux_rule != NULL || stepper->cuts.count > 0) { /* their loads are in P2 */
            quadratic_restrict(enriched->space, stage, loads);
        } else {
            COPY(loads, stage, operators->mass->rows);
        }
    }
    kernels->add_product(operators->fast_stiffness, -at.scale, at.u, at.scale, loads);
    if (i > 0) {
        kernels->combine(&at.rest, operators->mass->rows, stepper->work);
        kernels->add_product(operators->fast_mass, 1, stepper->work, 1, loads);
        systems_guide(stepper->systems, stepper->stages[i - 1]);
    }
    if (!systems_solve(stepper->systems, loads, stage, manner.tolerance, failure)) {
        return false;
    }
    if (manner.is_stiff) {
        enriched->gauss_kernels->couple(enriched->gauss, &at, stage);
    }
    return true;
}

/* In P1 the states' increment is projected once, not at every stage: the difference is of a higher order than the
 * projection's own effect. */
static bool finish_step(Stepper *stepper, Degree degree, const Curve *curve, Failure *failure) {
    Enriched *enriched = stepper->enriched;
    const Sum bend = sum_of_stages(stepper, STAGES, 1, ROS34PW2.bend);
    Sum last = sum_of_stages(stepper, STAGES, 1, ROS34PW2.increment);
    sum_add(&last, 1, curve->first);
    enriched->kernels->combine(&bend, enriched->operators[degree].mass->rows, curve->bend);
    enriched->kernels->combine(&last, enriched->operators[degree].mass->rows, curve->last);
    if (degree == QUADRATIC) {
        return true;
    }
    quadratic_prolong(enriched->space, curve->bend, 1, curve->bend);
    quadratic_prolong(enriched->space, curve->last, 1, curve->last);
    return enriched_confine_states(enriched, curve->first, curve->last, failure);
}

static bool prepare_rows(Stepper *stepper, Failure *failure) {
    const int size = stepper->enriched->gauss->size;
    if (stepper->rows.damping == NULL) {
        stepper->rows = (StateRows){ALLOCATE(float, size, failure), ALLOCATE(float, size, failure)};
    }
    return !failed(failure);
}

bool stepper_step(Stepper *stepper, Degree degree, const Curve *curve, StepManner manner, Failure *failure) {
    const Enriched *enriched = stepper->enriched;
    const double middle = (curve->start + curve->end) / 2;
    if ((manner.is_stiff && !prepare_rows(stepper, failure)) ||
        (!cuts_hold(&stepper->cuts, enriched->problem, middle) &&
         !cuts_find(&stepper->cuts, enriched, middle, failure)) ||
        !systems_select(stepper->systems, degree, ROS34PW2.gamma * (curve->end - curve->start), failure)) {
        return false;
    }
    enriched->kernels->combine(&(Sum){2, {curve->first, curve->last}, {1, -1}}, enriched->operators[degree].mass->rows,
                               stepper->work);
    systems_guide(stepper->systems, stepper->work);
    systems_guide(stepper->systems, curve->bend);
    for (int i = 0; i < STAGES; i++) {
        if (!make_stage(stepper, degree, curve, i, manner, failure)) {
            return false;
        }
    }
    return finish_step(stepper, degree, curve, failure);
}

double stepper_decay_rate(Stepper *stepper, double t, const double *vector, Failure *failure) {
    if (!prepare_rows(stepper, failure)) {
        return 0;
    }
    const Enriched *enriched = stepper->enriched;
    Evaluation at = evaluation_of(enriched, t, vector);
    at.rows = &stepper->rows;
    at.forms_rows = true;
    enriched->gauss_kernels->react(enriched->gauss, &at, stepper->stages[0]);
    float least = 1;
    for (int i = 0; i < enriched->gauss->size; i++) {
        least = fminf(least, stepper->rows.damping[i]);
    }
    return 1 / least - 1;
}

bool stepper_persist(Stepper *stepper, Archive *archive, Failure *failure) {
    Cuts *cuts = &stepper->cuts;
    ARCHIVE_VALUE(archive, cuts->t);
    return !archive_is_restoring(archive) || cuts->t == 0 || cuts_find(cuts, stepper->enriched, cuts->t, failure);
}

Magnitudes stepper_magnitudes(const Stepper *stepper) {
    const Enriched *enriched = stepper->enriched;
    const ModeSum sums = ending_sums(stepper);
    const Gram u = enriched->kernels->lumped_gram(enriched->offset, enriched->mass_diagonal, &sums);
    double norms[MODES];
    for (int m = 0; m < MODES; m++) {
        norms[m] = sqrt(u.products[m][m] + stepper->state_squares[m]);
    }
    return (Magnitudes){norms[ENDING_INCREMENT], norms[ENDING_ERROR], norms[ENDING_BEND]};
}
