#include "solver/splitting/cells.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

static const double WILD = 1e100;

typedef struct {
    double length;   /* for which they are compiled */
    CellStep *steps; /* [material], owned */
} CellSteps;

/* Everything but the sites is owned. */
struct Cells {
    CellSites sites;
    int order;
    int state_count;
    int group_count;
    CellGroup *groups;
    double *states;        /* [group][state][CELL_BATCH] */
    CellSteps compiled[2]; /* the latest in use comes first */
};

/* materials: [node], zeroed. */
static void choose_materials(const CellSites *sites, int *materials, Failure *failure) {
    const Mesh *mesh = sites->mesh;
    const Problem *problem = sites->problem;
    double *most = ALLOCATE(double, 2L * sites->count, failure), *own = most + sites->count;
    for (int material = 0; material < problem->material_count && most != NULL; material++) {
        CLEAR(own, sites->count);
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            for (int k = 0;
                 k < sites->per_cell && problem_material(problem, mesh->regions[cell]) == &problem->materials[material];
                 k++) {
                own[sites->of_cells[cell * sites->per_cell + k]] += mesh_cell_measure(mesh, cell);
            }
        }
        for (int node = 0; node < sites->count; node++) {
            if (own[node] > (1 - 1e-9) * most[node]) { /* of equal shares, the later section's */
                most[node] = own[node];
                materials[node] = material;
            }
        }
    }
    free(most);
}

static void form_groups(Cells *cells, Failure *failure) {
    const Problem *problem = cells->sites.problem;
    const int nodes = cells->sites.count;
    int *materials = ALLOCATE(int, nodes, failure), *open = ALLOCATE(int, problem->material_count, failure);
    cells->groups = ALLOCATE(CellGroup, nodes / CELL_BATCH + problem->material_count, failure);
    if (!failed(failure) && problem->material_count > 1) {
        choose_materials(&cells->sites, materials, failure);
    }
    for (int place = 0; place < nodes && !failed(failure); place++) {
        const int node = cells->sites.order != NULL ? cells->sites.order[place] : place;
        int *number = &open[materials[node]]; /* from 1 */
        if (*number == 0 || cells->groups[*number - 1].count == CELL_BATCH) {
            *number = ++cells->group_count;
        }
        CellGroup *group = &cells->groups[*number - 1];
        for (int i = group->count; i < (group->count == 0 ? CELL_BATCH : group->count + 1); i++) {
            group->nodes[i] = node;
        }
        group->material = materials[node];
        group->count++;
    }
    free(materials);
    free(open);
}

int cells_group_count(const Cells *cells) {
    return cells->group_count;
}

const CellGroup *cells_group(const Cells *cells, int index) {
    return &cells->groups[index];
}

static long value_count(const Cells *cells) {
    return (long)cells->sites.count * (1 + cells->state_count);
}

static double *states_of(const Cells *cells, int group) {
    return cells->states + (long)group * cells->state_count * CELL_BATCH;
}

Cells *cells_create(const CellSites *sites, int order, Failure *failure) {
    Cells *cells = ALLOCATE(Cells, 1, failure);
    if (cells == NULL) {
        return NULL;
    }
    *cells = (Cells){*sites, order, .state_count = sites->problem->fields - 1};
    for (int i = 0; i < COUNT_OF(cells->compiled); i++) {
        cells->compiled[i].steps = ALLOCATE(CellStep, sites->problem->material_count, failure);
    }
    form_groups(cells, failure);
    cells->states = ALLOCATE(double, (long)cells->group_count * cells->state_count * CELL_BATCH, failure);
    if (failed(failure)) {
        cells_destroy(cells);
        return NULL;
    }
    return cells;
}

void cells_destroy(Cells *cells) {
    if (cells == NULL) {
        return;
    }
    for (const CellSteps *compiled = cells->compiled; compiled < cells->compiled + 2; compiled++) {
        for (int i = 0; i < cells->sites.problem->material_count && compiled->steps != NULL; i++) {
            cell_step_release(&compiled->steps[i]);
        }
        free(compiled->steps);
    }
    free(cells->states);
    free(cells->groups);
    free(cells);
}

static Points points_of(const Cells *cells, const CellGroup *group, bool needs_position, double t,
                        double x[MAX_DIMENSION][CELL_BATCH]) {
    for (int i = 0; i < CELL_BATCH && needs_position; i++) {
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            x[axis][i] = cells->sites.positions[group->nodes[i]].x[axis];
        }
    }
    return (Points){CELL_BATCH, {x[0], x[1], x[2]}, t};
}

void cells_start(Cells *cells, double *u) {
    for (int index = 0; index < cells->group_count; index++) {
        const CellGroup *group = &cells->groups[index];
        double x[MAX_DIMENSION][CELL_BATCH], values[MAX_FIELDS * CELL_BATCH];
        const Points points = points_of(cells, group, true, 0, x);
        problem_initial(cells->sites.problem, &points, values);
        COPY(states_of(cells, index), values + CELL_BATCH, cells->state_count * CELL_BATCH);
        for (int i = 0; i < group->count; i++) {
            u[group->nodes[i]] = values[i];
        }
    }
}

static void take_group(Cells *cells, int index, const double *values) {
    double *states = states_of(cells, index);
    for (int i = 0; i < CELL_BATCH; i++) {
        const double *own = values + (long)cells->groups[index].nodes[i] * (1 + cells->state_count) + 1;
        for (int state = 0; state < cells->state_count; state++) {
            states[state * CELL_BATCH + i] = own[state];
        }
    }
}

void cells_take(Cells *cells, const double *values) {
    FOR_TASKS(value_count(cells), cells->group_count, index, take_group(cells, index, values));
}

static void give_group(const Cells *cells, int index, double *values) {
    const double *states = states_of(cells, index);
    for (int i = 0; i < cells->groups[index].count; i++) {
        double *own = values + (long)cells->groups[index].nodes[i] * (1 + cells->state_count) + 1;
        for (int state = 0; state < cells->state_count; state++) {
            own[state] = states[state * CELL_BATCH + i];
        }
    }
}

void cells_give(const Cells *cells, double *values) {
    FOR_TASKS(value_count(cells), cells->group_count, index, give_group(cells, index, values));
}

static double largest_own_rate(const Reacting *task, const CellGroup *group, const double *u) {
    double most = 0;
    for (int i = 0; i < group->count; i++) {
        const int node = group->nodes[i];
        const double change = fabs(u[i] - task->before[node] - task->length * task->currents[node]);
        most = change > most ? change : most;
    }
    return most / task->length;
}

/* Gives 1 if a new u is wild, and otherwise 0. */
static int react_group(Cells *cells, const Reacting *task, int index) {
    const CellGroup *group = &cells->groups[index];
    const int first = group->nodes[0];
    const bool is_in_a_row = cells->sites.order == NULL && group->nodes[CELL_BATCH - 1] == first + CELL_BATCH - 1;
    _Alignas(64) double u[CELL_BATCH], currents[CELL_BATCH], x[MAX_DIMENSION][CELL_BATCH];
    if (is_in_a_row) {
        COPY(u, task->before + first, CELL_BATCH);
    }
    for (int i = 0; i < CELL_BATCH && !is_in_a_row; i++) {
        u[i] = task->before[group->nodes[i]];
        currents[i] = task->currents[group->nodes[i]];
    }
    const CellStep *step = &cells->compiled[0].steps[group->material];
    const Points points = points_of(cells, group, step->uses_position, task->t + task->length / 2, x);
    cell_step_run(step, &points, group->count, is_in_a_row ? task->currents + first : currents, u,
                  states_of(cells, index));
    if (task->rates != NULL) {
        task->rates[index] = largest_own_rate(task, group, u);
    }
    if (is_in_a_row) {
        COPY(task->after + first, u, CELL_BATCH);
    }
    for (int i = 0; i < group->count && !is_in_a_row; i++) {
        task->after[group->nodes[i]] = u[i];
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < CELL_BATCH; i++) {
        sum += fabs(u[i]);
    }
    return !(sum < WILD);
}

static int react_share(Cells *cells, const Reacting *task, int share) {
    int wild = 0;
    for (int index = share_start(cells->group_count, share); index < share_start(cells->group_count, share + 1);
         index++) {
        wild += task->is_skipped != NULL && task->is_skipped[index] ? 0 : react_group(cells, task, index);
    }
    return wild;
}

/* Puts the steps of this length first. */
static bool choose_steps(Cells *cells, double length, Failure *failure) {
    const Problem *problem = cells->sites.problem;
    CellSteps *first = &cells->compiled[0];
    if (first->length != length) {
        const CellSteps other = cells->compiled[1];
        cells->compiled[1] = *first;
        *first = other;
    }
    for (int i = 0; i < problem->material_count && first->length != length && !failed(failure); i++) {
        cell_step_release(&first->steps[i]);
        cell_step_compile(&first->steps[i], problem, i, cells->order, length, failure);
    }
    first->length = failed(failure) ? 0 : length;
    return !failed(failure);
}

static bool blame_node(const Cells *cells, const double *u, Failure *failure) {
    int node = 0;
    while (node + 1 < cells->sites.count && fabs(u[node]) < WILD / CELL_BATCH) {
        node++;
    }
    const double *x = cells->sites.positions[node].x;
    return FAIL(failure, FAILURE_COMPUTE, "the model gave NaN or an infinite u at (%g, %g, %g)", x[0], x[1], x[2]);
}

bool cells_react(Cells *cells, const Reacting *task, Failure *failure) {
    if (!choose_steps(cells, task->length, failure)) {
        return false;
    }
    double sums[SHARES];
    FOR_HEAVY_SHARES(4 * value_count(cells), share, sums[share] = react_share(cells, task, share));
    return shares_sum(sums) == 0 || blame_node(cells, task->after, failure);
}

StateSummary cells_summary(const Cells *cells, const Sliced *mass, double *work) {
    StateSummary summary = {0, INFINITY, -INFINITY};
    for (int state = 0; state < cells->state_count; state++) {
        for (int index = 0; index < cells->group_count; index++) {
            const double *values = states_of(cells, index) + state * CELL_BATCH;
            for (int i = 0; i < cells->groups[index].count; i++) {
                work[cells->groups[index].nodes[i]] = values[i];
                summary.lowest = values[i] < summary.lowest ? values[i] : summary.lowest;
                summary.highest = values[i] > summary.highest ? values[i] : summary.highest;
            }
        }
        summary.square += sliced_form(mass, work);
    }
    return summary;
}

void cells_persist(Cells *cells, Archive *archive) {
    ARCHIVE_ARRAY(archive, cells->states, (long)cells->group_count * cells->state_count * CELL_BATCH);
}
