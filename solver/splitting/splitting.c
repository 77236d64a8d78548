/* The schemes of production simulators: the reaction at the nodes and the diffusion take turns.
 *     godunov   reaction over τ, then diffusion over τ, each of order 1
 *     strang    reaction over τ/2, diffusion over τ, reaction over τ/2, each of order 2 */
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/base/monitor.h"
#include "solver/splitting/cells.h"
#include "solver/splitting/diffusion.h"
#include "solver/splitting/stimulus.h"

typedef struct SchemeState Splitting;

/* Everything but the space is owned. */
struct SchemeState {
    const Space *space;
    int order;
    int shown; /* fields in the nodal values that it takes and gives */
    Cells *cells;
    NodalStimulus *stimulus;
    Diffusion *diffusion;
    double *masses, *reacted; /* [node] */
    double *diffused;         /* [node]; NULL where u is shown alone */
    double *buffers[2];       /* [node][shown], so that a result can be the next step's `previous` */
};

static void destroy(Splitting *splitting) {
    cells_destroy(splitting->cells);
    stimulus_destroy(splitting->stimulus);
    diffusion_destroy(splitting->diffusion);
    free(splitting->masses);
    free(splitting->reacted);
    free(splitting->diffused);
    free(splitting->buffers[0]);
    free(splitting->buffers[1]);
    free(splitting);
}

static Splitting *create(const Space *space, const MarchSettings *settings, Failure *failure) {
    Splitting *splitting = ALLOCATE(Splitting, 1, failure);
    if (splitting == NULL) {
        return NULL;
    }
    const int nodes = space->mesh->node_count, order = scheme_of(settings->scheme)->order;
    const int shown = settings->hides_states ? 1 : space->problem->fields;
    const Mesh *mesh = space->mesh;
    const CellSites sites = {space->problem, nodes, mesh->nodes, NULL, mesh, mesh->dimension + 1, mesh->cells};
    *splitting =
        (Splitting){space,
                    order,
                    shown,
                    cells_create(&sites, order, failure),
                    .masses = ALLOCATE(double, nodes, failure),
                    .reacted = ALLOCATE(double, nodes, failure),
                    .diffused = shown > 1 ? ALLOCATE(double, nodes, failure) : NULL,
                    .buffers = {ALLOCATE(double, nodes *shown, failure), ALLOCATE(double, nodes *shown, failure)}};
    if (!failed(failure)) {
        for (int node = 0; node < nodes; node++) {
            splitting->reacted[node] = 1;
        }
        sparse_apply(space->mass, splitting->reacted, splitting->masses);
        const bool is_lumped = settings->mass == MASS_LUMPED;
        const DiffusionMatrices matrices = {mesh->dimension,
                                            space->mass,
                                            space->stiffness,
                                            is_lumped ? NULL : space->sliced.mass,
                                            splitting->masses,
                                            .share = is_lumped ? 1 : 1.0 / (mesh->dimension + 2),
                                            .with_flux = space->problem->has_exact ? space : NULL};
        splitting->stimulus =
            stimulus_create(&(StimulusSpace){space->problem, mesh, .masses = splitting->masses}, failure);
        splitting->diffusion = diffusion_create(&matrices, order, failure);
    }
    if (failed(failure)) {
        destroy(splitting);
        return NULL;
    }
    return splitting;
}

static void show(const Splitting *splitting, const double *u, double *values) {
    if (splitting->shown > 1) {
        field_set(splitting->space->mesh->node_count, splitting->shown, 0, u, values);
        cells_give(splitting->cells, values);
    }
}

static void start(Splitting *splitting, double *values, StepResult *result) {
    double *u = splitting->shown > 1 ? splitting->diffused : values;
    cells_start(splitting->cells, u);
    show(splitting, u, values);
    result->states = cells_summary(splitting->cells, splitting->space->sliced.mass, splitting->reacted);
}

static bool react(Splitting *splitting, double t, double length, const double *before, double *after,
                  Failure *failure) {
    const double *currents = stimulus_at(splitting->stimulus, t + length / 2, failure);
    return cells_react(splitting->cells, &(Reacting){t, length, currents, before, .after = after}, failure);
}

static void charge(StepResult *result, Phase phase, double *clock) {
    const double now = clock_seconds();
    result->seconds[phase] += now - *clock;
    *clock = now;
}

static bool step(Splitting *splitting, const StepTask *task, StepResult *result, Failure *failure) {
    double clock = clock_seconds();
    double *current = splitting->buffers[task->previous == splitting->buffers[0]];
    *result = (StepResult){.current = current};
    const double *before = task->previous;
    double *u = current;
    if (splitting->shown > 1) {
        before = u = splitting->diffused;
        field_get(splitting->space->mesh->node_count, splitting->shown, 0, task->previous, u);
        cells_take(splitting->cells, task->previous);
    }
    const double length = task->tau / splitting->order;
    if (!react(splitting, task->t - task->tau, length, before, splitting->reacted, failure)) {
        return false;
    }
    charge(result, PHASE_ASSEMBLY, &clock);
    if (!diffusion_step(splitting->diffusion, task->t, task->tau, splitting->reacted, u, failure)) {
        return false;
    }
    charge(result, PHASE_LINEAR_SOLVE, &clock);
    if (splitting->order == 2 && !react(splitting, task->t - length, length, u, u, failure)) {
        return false;
    }
    show(splitting, u, current);
    if (task->wants_summary) {
        result->states = cells_summary(splitting->cells, splitting->space->sliced.mass, splitting->reacted);
    }
    charge(result, PHASE_ASSEMBLY, &clock);
    return true;
}

static bool persist(Splitting *splitting, Archive *archive, Failure *failure) {
    if (splitting->shown == 1) {
        cells_persist(splitting->cells, archive);
    }
    diffusion_persist(splitting->diffusion, archive);
    return !failed(failure);
}

const Scheme godunov_scheme = {"godunov", 1, false, create, destroy, start, step, persist};
const Scheme strang_scheme = {"strang", 2, false, create, destroy, start, step, persist};
