/* The spectral reference. Each meter measures its run against two neighbouring levels of resolution and reports the
 * errors against the higher. When the two differ by too much it moves up a level and measures that step again; when the
 * error has outgrown their difference it tries a level down. So every step is reported to the accuracy asked for, no
 * run is repeated, and runs do not affect one another. */
#include "reference/kind.h"

#include "reference/spectral/level.h"
#include "reference/spectral/moments.h"
#include "reference/spectral/pointwise.h"
#include "reference/spectral/source.h"
#include "solver/base/memory.h"

#include <stdio.h>

/* A column below this share of the full error is judged as if it were that large. */
static const double NEGLIGIBLE = 1e-3;
/* Squared errors differ by this share of the solution's squared norm through rounding alone. */
static const double ROUNDING = 1e-13;
/* With a jump in the data, errors converge as 1/modes. A third more modes then leave three times what they gained. */
static const double STILL_TO_COME = 3;
/* A lower level is tried when no more than this share of the allowed movement is spent. */
static const double AMPLE = 0.3;

struct ReferenceState {
    const ReferenceSetup *setup;
    BoxProblem problem;
    int first_level; /* of the higher solution; 0 until prepared */
};

/* What a meter carries from step to step, beside the moments. */
typedef struct {
    int level, highest_level; /* of the higher solution */
    int next_lower_try;       /* the first step that may try a level down */
    double t;
    ErrorSquares error; /* over (0, t) */
    ErrorSquares moved; /* the same, with each step moved as the lower solution moves it; integrals always upwards */
    double norm;        /* the run's largest squared L2 norm */
    double movement, largest_movement;
} SpectralProgress;

/* The pointers after `reference` are owned. */
struct MeterState {
    const ReferenceState *reference;
    SpectralProgress progress;
    Level *levels[MAX_LEVELS]; /* made when first needed, and marched only as far as needed */
    /* At the present level: */
    Modes modes;
    Moments *moments;
    double *previous, *current; /* [fields][stride] the run's moments */
    bool has_moments;           /* `current` is that of the last step */
    Grid *grid;                 /* for local errors, once they are asked for */
};

static bool applies(BoxProblem *problem, Failure *failure) {
    const char *obstacle = box_problem_obstacle(problem, failure);
    return obstacle == NULL
               ? !failed(failure)
               : FAIL(failure, FAILURE_INPUT, "the spectral reference does not apply: %s; use kind = %s", obstacle,
                      problem->box != NULL && problem->problem->has_exact ? "exact or kind = fine"
                                                                          : "fine or kind = auto");
}

static ReferenceState *create(const ReferenceSetup *setup, Failure *failure) {
    BoxProblem problem = {.problem = setup->problem, .box = setup->box, .end_time = setup->end_time};
    ReferenceState *reference = applies(&problem, failure) ? ALLOCATE(ReferenceState, 1, failure) : NULL;
    if (reference != NULL) {
        *reference = (ReferenceState){.setup = setup, .problem = problem};
    }
    return reference;
}

static void destroy(ReferenceState *reference) {
    free(reference);
}

static bool prepare(ReferenceState *reference, Failure *failure) {
    int lower = 0;
    if (reference->first_level == 0 && source_first_level(&reference->problem, &lower, failure)) {
        reference->first_level = lower + 1;
    }
    return !failed(failure);
}

static void release_resolution(MeterState *meter) {
    moments_destroy(meter->moments);
    grid_destroy(meter->grid);
    meter->grid = NULL;
    free(meter->previous);
    free(meter->current);
}

static bool move_to_level(MeterState *meter, int level, Failure *failure) {
    const BoxProblem *problem = &meter->reference->problem;
    release_resolution(meter);
    meter->progress.level = level;
    meter->modes = modes_at_level(problem->box, level);
    for (int i = level - 1; i <= level; i++) {
        if (meter->levels[i] == NULL) {
            meter->levels[i] = level_create(problem, i, meter->reference->setup->monitor, failure);
        }
    }
    const int size = problem->problem->fields * meter->modes.stride;
    meter->moments = moments_create(&meter->modes, problem->problem->fields, failure);
    meter->previous = ALLOCATE(double, size, failure);
    meter->current = ALLOCATE(double, size, failure);
    meter->has_moments = false;
    return !failed(failure);
}

static void destroy_meter(MeterState *meter) {
    for (int i = 0; i < MAX_LEVELS; i++) {
        level_destroy(meter->levels[i]);
    }
    release_resolution(meter);
    free(meter);
}

static MeterState *create_meter(const ReferenceState *reference, Failure *failure) {
    MeterState *meter = ALLOCATE(MeterState, 1, failure);
    if (meter == NULL) {
        return NULL;
    }
    meter->reference = reference;
    if (!move_to_level(meter, reference->first_level, failure)) {
        destroy_meter(meter);
        return NULL;
    }
    return meter;
}

/* The largest relative difference of a column between the two levels. */
static double movement(const SpectralProgress *progress) {
    const ErrorSquares *low = &progress->moved, *high = &progress->error;
    const double columns[][2] = {{low->u_l2h1, high->u_l2h1},
                                 {low->u_linf_l2, high->u_linf_l2},
                                 {low->ut_l2_dual, high->ut_l2_dual},
                                 {low->w_linf_l2, high->w_linf_l2},
                                 {low->wt_l2l2, high->wt_l2l2}};
    double largest = 0;
    for (int i = 0; i < COUNT_OF(columns); i++) {
        if (fabs(columns[i][0] - columns[i][1]) > ROUNDING * progress->norm * fmax(1, progress->t)) {
            const double size = fmax(sqrt(columns[i][1]), NEGLIGIBLE * error_full_norm(high));
            largest = fmax(largest, fabs(sqrt(columns[i][0]) - sqrt(columns[i][1])) / size);
        }
    }
    return largest;
}

/* The progress after a step that has these errors against the lower and the higher solution. */
static SpectralProgress advanced(SpectralProgress progress, double t, const ErrorSquares errors[2]) {
    const ErrorSquares *low = &errors[0], *high = &errors[1];
    progress.t = t;
    error_extend(&progress.error, high);
    error_extend(&progress.moved,
                 &(ErrorSquares){.u_l2h1 = high->u_l2h1 + fabs(low->u_l2h1 - high->u_l2h1),
                                 .u_linf_l2 = low->u_linf_l2,
                                 .ut_l2_dual = high->ut_l2_dual + fabs(low->ut_l2_dual - high->ut_l2_dual),
                                 .w_linf_l2 = low->w_linf_l2,
                                 .wt_l2l2 = high->wt_l2l2 + fabs(low->wt_l2l2 - high->wt_l2l2)});
    progress.movement = movement(&progress);
    progress.largest_movement = fmax(progress.largest_movement, progress.movement);
    progress.highest_level = progress.level > progress.highest_level ? progress.level : progress.highest_level;
    return progress;
}

/* The allowance grows with the level: a level is left when its own is used up, and the next needs some room. */
static double allowed_movement(const MeterState *meter) {
    const int raised = meter->progress.level - meter->reference->first_level;
    return meter->reference->setup->accuracy / STILL_TO_COME * (1 - 0.5 * pow(0.8, raised));
}

static bool try_lower_level(MeterState *meter, int index, Failure *failure) {
    SpectralProgress *progress = &meter->progress;
    if (progress->level == meter->reference->first_level || index < progress->next_lower_try ||
        progress->movement > AMPLE * allowed_movement(meter)) {
        return true;
    }
    progress->next_lower_try = index + 1 + index / 4;
    return move_to_level(meter, progress->level - 1, failure);
}

/* Against the lower solution too, unless `first` is 1. */
static bool measure_step(MeterState *meter, const Step *step, const StepNorms *norms, int first, ErrorSquares errors[2],
                         Failure *failure) {
    Mesh *mesh = step->space->mesh;
    if (meter->has_moments) {
        COPY(meter->previous, meter->current, step->space->problem->fields * meter->modes.stride);
    } else if (!moments_compute(meter->moments, mesh, step->previous, meter->previous, failure)) {
        return false;
    }
    meter->has_moments = true;
    const ModalStep modal = {meter->progress.t, step->t, &meter->modes, meter->previous, meter->current, *norms};
    return moments_compute(meter->moments, mesh, step->current, meter->current, failure) &&
           (first > 0 || level_error(meter->levels[meter->progress.level - 1], &modal, &errors[0], failure)) &&
           level_error(meter->levels[meter->progress.level], &modal, &errors[1], failure);
}

static bool observe(MeterState *meter, const Step *step, ErrorSquares *error, Failure *failure) {
    if (step->index == 0) {
        const bool ok = pointwise_initial_error(step, error, failure);
        meter->progress.error = meter->progress.moved = *error;
        return ok;
    }
    const StepNorms norms = step_norms(step);
    meter->progress.norm = fmax(meter->progress.norm, linear_norm_at(norms.u, 1) + linear_norm_at(norms.w, 1));
    ErrorSquares errors[2];
    if (!try_lower_level(meter, step->index, failure) || !measure_step(meter, step, &norms, 0, errors, failure)) {
        return false;
    }
    for (;;) {
        const SpectralProgress next = advanced(meter->progress, step->t, errors);
        if (next.movement <= allowed_movement(meter) || next.level == modes_top_level(meter->reference->problem.box)) {
            meter->progress = next;
            *error = errors[1];
            return true;
        }
        errors[0] = errors[1];
        if (!move_to_level(meter, next.level + 1, failure) || !measure_step(meter, step, &norms, 1, errors, failure)) {
            return false;
        }
    }
}

static bool local_error(MeterState *meter, const Step *step, double *cells, double *nodes, Failure *failure) {
    if (meter->grid == NULL) {
        meter->grid =
            grid_create(&meter->modes, meter->modes.dimension == 3 ? 2 : 4, step->space->problem->fields, failure);
    }
    /* The moments of the step's start are no longer needed. */
    double *coefficients = meter->previous;
    if (meter->grid == NULL || !level_solution(meter->levels[meter->progress.level], step->t, coefficients, failure)) {
        return false;
    }
    grid_evaluate(meter->grid, coefficients);
    return pointwise_local_error(meter->grid, step, cells, nodes, failure);
}

/* The solutions are not saved: marching them again gives the same bits. */
static bool persist(MeterState *meter, const Step *step, Archive *archive, Failure *failure) {
    SpectralProgress progress = meter->progress;
    ARCHIVE_VALUE(archive, progress);
    if (progress.level != meter->progress.level && !move_to_level(meter, progress.level, failure)) {
        return false;
    }
    meter->progress = progress;
    ARCHIVE_VALUE(archive, meter->has_moments);
    ARCHIVE_ARRAY(archive, meter->current, step->space->problem->fields * meter->modes.stride);
    return true;
}

static bool judge(ReferenceState *reference, const MeterState *meter, const ErrorSquares *error,
                  ReferenceVerdict *verdict, Failure *failure) {
    (void)error;
    (void)failure;
    const Modes most = modes_at_level(reference->problem.box, meter->progress.highest_level);
    char modes[48];
    int length = 0;
    for (int axis = 0; axis < most.dimension; axis++) {
        length += snprintf(modes + length, sizeof modes - (size_t)length, axis == 0 ? "%d" : " × %d", most.along[axis]);
    }
    verdict->accuracy = STILL_TO_COME * meter->progress.largest_movement;
    verdict->is_too_coarse = verdict->accuracy > reference->setup->accuracy;
    snprintf(verdict->description, sizeof verdict->description,
             "spectral reference with up to %s modes; the errors are accurate to about %.2g%%%s", modes,
             100 * verdict->accuracy,
             verdict->is_too_coarse ? ", short of what was asked, at its limit of modes: try kind = fine" : "");
    return true;
}

const ReferenceKind spectral_reference = {
    .name = "spectral",
    .truth = &ladder_truth,
    .create = create,
    .destroy = destroy,
    .prepare = prepare,
    .meter_create = create_meter,
    .meter_destroy = destroy_meter,
    .observe = observe,
    .local_error = local_error,
    .persist = persist,
    .judge = judge,
};
