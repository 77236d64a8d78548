/* The reference that [exact] states in formulas. The only error is that of measuring: quadrature, and the space in
 * which the dual norm is sought. Both are checked at a few steps, by measuring again on the mesh refined once, and the
 * meter goes on with as many refinements as it takes for the norms to stand still. */
#include "reference/exact/integrator.h"
#include "reference/kind.h"
#include "solver/base/memory.h"

#include <stdio.h>

enum {
    MAX_REFINED_CELLS = 200000, /* P2 on as many tetrahedra takes about 300 MB */
    MAX_REFINEMENTS = 8,
    PERIODS = 3, /* steps 0 and 1 are checked, and the first to end in each later third of the run */
};

static const double SETTLED = 0.005, TRUSTED = 0.01; /* how far a norm may move under refinement, relative */

struct ReferenceState {
    const ReferenceSetup *setup;
};

typedef struct {
    int refinements; /* in use */
    int period;      /* of the latest check */
    int most_refinements;
    double moved;      /* the most that a norm did, in the last comparison of any check */
    bool is_unchecked; /* at some check, the mesh was too large to be refined */
    bool is_rough_in_time;
} Record;

struct MeterState {
    const ReferenceSetup *setup;
    ErrorIntegrator *integrator; /* owned; on the latest step's mesh */
    Record record;
};

static ReferenceState *create(const ReferenceSetup *setup, Failure *failure) {
    if (!setup->problem->has_exact) {
        failure_record(failure, FAILURE_INPUT,
                       "the exact reference needs an [exact] section with the solution; without one, use "
                       "kind = spectral or kind = fine");
        return NULL;
    }
    ReferenceState *reference = ALLOCATE(ReferenceState, 1, failure);
    if (reference != NULL) {
        reference->setup = setup;
    }
    return reference;
}

static void destroy(ReferenceState *reference) {
    free(reference);
}

static MeterState *create_meter(const ReferenceState *reference, Failure *failure) {
    MeterState *meter = ALLOCATE(MeterState, 1, failure);
    if (meter != NULL) {
        meter->setup = reference->setup;
    }
    return meter;
}

static void destroy_meter(MeterState *meter) {
    integrator_destroy(meter->integrator);
    free(meter);
}

static bool can_refine(const ErrorIntegrator *integrator, int refinements) {
    const Mesh *mesh = integrator_mesh(integrator);
    return refinements < MAX_REFINEMENTS && mesh->cell_count <= MAX_REFINED_CELLS >> mesh->dimension;
}

/* The integrator for this step, with the refinements in use. */
static ErrorIntegrator *load(MeterState *meter, const Step *step, Failure *failure) {
    if (meter->integrator == NULL || integrator_mesh(meter->integrator) != step->space->mesh) {
        integrator_destroy(meter->integrator);
        meter->integrator = integrator_create(meter->setup->problem, step->space->mesh, failure);
    }
    ErrorIntegrator *integrator = meter->integrator;
    if (integrator != NULL) {
        integrator_load(integrator, step);
    }
    for (int i = 0; integrator != NULL && i < meter->record.refinements && can_refine(integrator, i); i++) {
        integrator = integrator_finer(integrator, failure);
    }
    return integrator;
}

static double relative_move(double square, double better_square, double rounding) {
    const double gap = fabs(sqrt(square) - sqrt(better_square));
    return gap > 0 ? gap / sqrt(fmax(square, better_square) + rounding / (SETTLED * SETTLED)) : 0;
}

static double largest_move(const Measurement *coarse, const Measurement *fine, double tau) {
    const ErrorSquares *a = &coarse->error, *b = &fine->error;
    const double of_value = fine->rounding, of_rate = tau > 0 ? of_value / tau : 0;
    const double moves[] = {
        relative_move(a->u_linf_l2, b->u_linf_l2, of_value), relative_move(a->w_linf_l2, b->w_linf_l2, of_value),
        relative_move(a->u_l2h1, b->u_l2h1, of_value * tau), relative_move(a->ut_l2_dual, b->ut_l2_dual, of_rate),
        relative_move(a->wt_l2l2, b->wt_l2l2, of_rate),
    };
    double largest = 0;
    for (int i = 0; i < COUNT_OF(moves); i++) {
        largest = fmax(largest, moves[i]);
    }
    return largest;
}

/* Refines until the measurement, which arrives from the unrefined integrator, is confirmed by the next. */
static bool check(Record *record, ErrorIntegrator *integrator, double tau, Measurement *measurement, Failure *failure) {
    double moved = 0;
    record->is_unchecked |= !can_refine(integrator, 0);
    for (; can_refine(integrator, record->refinements); record->refinements++) {
        ErrorIntegrator *finer = integrator_finer(integrator, failure);
        Measurement better;
        if (finer == NULL || !integrator_measure(finer, &better, failure)) {
            return false;
        }
        moved = largest_move(measurement, &better, tau);
        if (moved <= SETTLED) {
            integrator_drop_finer(integrator);
            break;
        }
        integrator = finer;
        *measurement = better;
    }
    record->moved = fmax(record->moved, moved);
    if (record->refinements > record->most_refinements) {
        record->most_refinements = record->refinements;
    }
    return true;
}

static bool observe(MeterState *meter, const Step *step, ErrorSquares *error, Failure *failure) {
    Record *record = &meter->record;
    const int period = (int)fmin(PERIODS * step->t / meter->setup->end_time - 1e-9, PERIODS - 1);
    const bool is_checked = step->index <= 1 || period > record->period;
    if (is_checked) {
        record->refinements = 0;
        record->period = period;
    }
    ErrorIntegrator *integrator = load(meter, step, failure);
    Measurement measurement;
    if (integrator == NULL || !integrator_measure(integrator, &measurement, failure) ||
        (is_checked && !check(record, integrator, step->tau, &measurement, failure))) {
        return false;
    }
    record->is_rough_in_time |= measurement.is_rough_in_time;
    *error = measurement.error;
    return true;
}

static bool cell_errors(MeterState *meter, const Step *step, double *cells, Failure *failure) {
    const ErrorIntegrator *integrator = load(meter, step, failure);
    double *pieces = integrator != NULL ? ALLOCATE(double, integrator_mesh(integrator)->cell_count, failure) : NULL;
    if (pieces == NULL) {
        return false;
    }
    integrator_local_error(integrator, pieces);
    const int count = step->space->mesh->cell_count, per_cell = integrator_mesh(integrator)->cell_count / count;
    CLEAR(cells, count);
    for (int i = 0; i < count * per_cell; i++) {
        cells[i / per_cell] += pieces[i];
    }
    free(pieces);
    return true;
}

static bool local_error(MeterState *meter, const Step *step, double *cells, double *nodes, Failure *failure) {
    const Problem *problem = meter->setup->problem;
    const Mesh *mesh = step->space->mesh;
    for (int node = 0; nodes != NULL && node < mesh->node_count; node++) {
        const double *x = mesh->nodes[node].x;
        double exact[MAX_FIELDS];
        problem_exact(problem, &(Points){1, {&x[0], &x[1], &x[2]}, step->t}, exact, NULL, NULL);
        nodes[node] = exact[0] - step->current[node * problem->fields];
    }
    return cells == NULL || cell_errors(meter, step, cells, failure);
}

static bool persist(MeterState *meter, const Step *step, Archive *archive, Failure *failure) {
    (void)step;
    ARCHIVE_VALUE(archive, meter->record);
    return !failed(failure);
}

static bool judge(ReferenceState *reference, const MeterState *meter, const ErrorSquares *error,
                  ReferenceVerdict *verdict, Failure *failure) {
    (void)reference, (void)error, (void)failure;
    const Record *record = &meter->record;
    verdict->accuracy = record->is_unchecked || record->is_rough_in_time ? NAN : record->moved;
    verdict->is_too_coarse = record->moved > TRUSTED || record->is_rough_in_time;
    char refined[64] = "", checked[128] = "the mesh is too large to check that by refining it";
    if (record->most_refinements > 0) {
        snprintf(refined, sizeof refined, " after up to %d refinement%s", record->most_refinements,
                 record->most_refinements > 1 ? "s" : "");
    }
    if (record->is_rough_in_time) {
        snprintf(checked, sizeof checked, "it changes too abruptly within a step for the time integrals to settle");
    } else if (!record->is_unchecked) {
        snprintf(checked, sizeof checked, "refining moved no norm by more than %.2g%%",
                 100 * fmax(record->moved, 0.001));
    }
    snprintf(verdict->description, sizeof verdict->description, "exact solution, measured with P2 on the mesh%s; %s",
             refined, checked);
    return true;
}

const ReferenceKind exact_reference = {
    .name = "exact",
    .truth = &exact_truth,
    .create = create,
    .destroy = destroy,
    .meter_create = create_meter,
    .meter_destroy = destroy_meter,
    .observe = observe,
    .local_error = local_error,
    .persist = persist,
    .judge = judge,
};
