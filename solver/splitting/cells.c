#include "solver/splitting/cells.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/splitting/cell_step.h"

static const double WILD = 1e100;

/* Nodes of one material. One that is not full repeats its first. */
typedef struct {
    int material;
    int count;
    int nodes[CELL_BATCH];
} CellGroup;

/* Everything but the space is owned. */
struct Cells {
    const Space *space;
    int order;
    int state_count;
    int group_count;
    CellGroup *groups;
    double *states;  /* [group][state][CELL_BATCH] */
    double length;   /* for which the steps are compiled */
    CellStep *steps; /* [material] */
};

/* materials: [node], zeroed. */
static void choose_materials(const Space *space, int *materials, Failure *failure) {
    const Mesh *mesh = space->mesh;
    const Problem *problem = space->problem;
    double *most = ALLOCATE(double, 2L * mesh->node_count, failure), *own = most + mesh->node_count;
    for (int material = 0; material < problem->material_count && most != NULL; material++) {
        CLEAR(own, mesh->node_count);
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            for (int k = 0; k <= mesh->dimension &&
                            problem_material(problem, mesh->regions[cell]) == &problem->materials[material];
                 k++) {
                own[mesh_cell(mesh, cell)[k]] += mesh_cell_measure(mesh, cell);
            }
        }
        for (int node = 0; node < mesh->node_count; node++) {
            if (own[node] > (1 - 1e-9) * most[node]) { /* of equal shares, the later section's */
                most[node] = own[node];
                materials[node] = material;
            }
        }
    }
    free(most);
}

static void form_groups(Cells *cells, Failure *failure) {
    const Problem *problem = cells->space->problem;
    const int nodes = cells->space->mesh->node_count;
    int *materials = ALLOCATE(int, nodes, failure), *open = ALLOCATE(int, problem->material_count, failure);
    cells->groups = ALLOCATE(CellGroup, nodes / CELL_BATCH + problem->material_count, failure);
    if (!failed(failure) && problem->material_count > 1) {
        choose_materials(cells->space, materials, failure);
    }
    for (int node = 0; node < nodes && !failed(failure); node++) {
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

static double *states_of(const Cells *cells, int group) {
    return cells->states + (long)group * cells->state_count * CELL_BATCH;
}

Cells *cells_create(const Space *space, int order, Failure *failure) {
    Cells *cells = ALLOCATE(Cells, 1, failure);
    if (cells == NULL) {
        return NULL;
    }
    *cells = (Cells){space, order, space->problem->fields - 1,
                     .steps = ALLOCATE(CellStep, space->problem->material_count, failure)};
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
    for (int i = 0; i < cells->space->problem->material_count && cells->steps != NULL; i++) {
        cell_step_release(&cells->steps[i]);
    }
    free(cells->steps);
    free(cells->states);
    free(cells->groups);
    free(cells);
}

static Points points_of(const Cells *cells, const CellGroup *group, bool needs_position, double t,
                        double x[MAX_DIMENSION][CELL_BATCH]) {
    for (int i = 0; i < CELL_BATCH && needs_position; i++) {
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            x[axis][i] = cells->space->mesh->nodes[group->nodes[i]].x[axis];
        }
    }
    return (Points){CELL_BATCH, {x[0], x[1], x[2]}, t};
}

void cells_start(Cells *cells, double *u) {
    for (int index = 0; index < cells->group_count; index++) {
        const CellGroup *group = &cells->groups[index];
        double x[MAX_DIMENSION][CELL_BATCH], values[MAX_FIELDS * CELL_BATCH];
        const Points points = points_of(cells, group, true, 0, x);
        problem_initial(cells->space->problem, &points, values);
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
    FOR_TASKS(cells->space->size, cells->group_count, index, take_group(cells, index, values));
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
    FOR_TASKS(cells->space->size, cells->group_count, index, give_group(cells, index, values));
}

typedef struct {
    double t; /* in the middle */
    const double *currents, *before;
    double *after;
} Reacting;

/* Gives 1 if a new u is wild, and otherwise 0. */
static int react_group(Cells *cells, const Reacting *task, int index) {
    const CellGroup *group = &cells->groups[index];
    const int first = group->nodes[0];
    const bool is_in_a_row = group->nodes[CELL_BATCH - 1] == first + CELL_BATCH - 1;
    _Alignas(64) double u[CELL_BATCH], currents[CELL_BATCH], x[MAX_DIMENSION][CELL_BATCH];
    if (is_in_a_row) {
        COPY(u, task->before + first, CELL_BATCH);
    }
    for (int i = 0; i < CELL_BATCH && !is_in_a_row; i++) {
        u[i] = task->before[group->nodes[i]];
        currents[i] = task->currents[group->nodes[i]];
    }
    const CellStep *step = &cells->steps[group->material];
    const Points points = points_of(cells, group, step->uses_position, task->t, x);
    cell_step_run(step, &points, group->count, is_in_a_row ? task->currents + first : currents, u,
                  states_of(cells, index));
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
        wild += react_group(cells, task, index);
    }
    return wild;
}

static bool compile_steps(Cells *cells, double length, Failure *failure) {
    const Problem *problem = cells->space->problem;
    for (int i = 0; i < problem->material_count && !failed(failure); i++) {
        cell_step_release(&cells->steps[i]);
        cell_step_compile(&cells->steps[i], problem, i, cells->order, length, failure);
    }
    cells->length = failed(failure) ? 0 : length;
    return !failed(failure);
}

static bool blame_node(const Cells *cells, const double *u, Failure *failure) {
    const Mesh *mesh = cells->space->mesh;
    int node = 0;
    while (node + 1 < mesh->node_count && fabs(u[node]) < WILD / CELL_BATCH) {
        node++;
    }
    return FAIL(failure, FAILURE_COMPUTE, "the model gave NaN or an infinite u at (%g, %g, %g)", mesh->nodes[node].x[0],
                mesh->nodes[node].x[1], mesh->nodes[node].x[2]);
}

bool cells_react(Cells *cells, double t, double length, const double *currents, const double *before, double *after,
                 Failure *failure) {
    if (length != cells->length && !compile_steps(cells, length, failure)) {
        return false;
    }
    const Reacting task = {t + length / 2, currents, before, after};
    double sums[SHARES];
    FOR_HEAVY_SHARES(4L * cells->space->size, share, sums[share] = react_share(cells, &task, share));
    return shares_sum(sums) == 0 || blame_node(cells, after, failure);
}

StateSummary cells_summary(const Cells *cells, double *work) {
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
        summary.square += sliced_form(cells->space->sliced.mass, work);
    }
    return summary;
}

void cells_persist(Cells *cells, Archive *archive) {
    ARCHIVE_ARRAY(archive, cells->states, (long)cells->group_count * cells->state_count * CELL_BATCH);
}
