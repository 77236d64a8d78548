#include "solver/splitting/stimulus.h"

#include "solver/base/memory.h"
#include "solver/element/charge.h"
#include "solver/element/tensor.h"
#include "solver/element/unseen.h"
#include "solver/problem/variables.h"

enum { SMOOTH_DEGREE = 6, POINT_BATCH = 128 };

static const double PROJECTION_TOLERANCE = 1e-9;

/* A cell in which the current may differ from zero. */
typedef struct {
    int cell;
    Quadrature *rule; /* owned, unless it is the smooth one */
} Electrode;

struct NodalStimulus {
    StimulusSpace space;
    int size;
    Program **currents;         /* [material]; NULL where it is zero */
    Quadrature *piece, *smooth; /* the rules for a piece of a rough cell, and for any other cell */
    int count;
    Electrode *electrodes;
    double t; /* of the values; NaN before the first */
    double *values;
    double *loads;     /* in P2 */
    SpdSolver *solver; /* likewise, of the mass matrix */
};

/* Of the current in a cell over the whole run. */
static Interval bounds_in_cell(const Enclosure *formula, const Mesh *mesh, int cell, Enclosed *work) {
    const Patch patch = patch_of_cell(mesh, cell);
    Hull hull = {patch.count, .other = {0, INFINITY}};
    for (int i = 0; i < patch.count; i++) {
        COPY(hull.points[i], patch.corners[i].x, HULL_AXES);
    }
    return enclosure_range(formula, &hull, work);
}

typedef struct {
    const unsigned char *is_rough; /* [cell] */
    int rough_count;
} RoughCells;

static void add_material(NodalStimulus *stimulus, int material, RoughCells rough, Failure *failure) {
    const Problem *problem = stimulus->space.problem;
    const Mesh *mesh = stimulus->space.mesh;
    Expr formulas[MAX_FIELDS + 1];
    Graph *graph = problem_formulas(problem, material, formulas, failure);
    const Expr current = formulas[problem->fields];
    Enclosure *formula = graph != NULL && current != EXPR_ZERO ? enclosure_compile(graph, current) : NULL;
    Enclosed *work = formula != NULL ? ALLOCATE(Enclosed, enclosure_length(formula), failure) : NULL;
    stimulus->currents[material] = work != NULL ? compile_for_points(graph, &current, 1) : NULL;
    for (int cell = 0; cell < mesh->cell_count && work != NULL && !failed(failure); cell++) {
        if (interval_size(bounds_over_run(formula, mesh, cell, work)) == 0) {
            cell += CELL_RUN - 1;
            continue;
        }
        if (problem_material(problem, mesh->regions[cell]) != &problem->materials[material] ||
            interval_size(bounds_in_cell(formula, mesh, cell, work)) == 0) {
            continue;
        }
        Electrode *electrode = APPEND(stimulus->electrodes, stimulus->count, failure);
        if (electrode != NULL) {
            electrode->cell = cell;
            electrode->rule = rough.is_rough[cell]
                                  ? stimulus_rule(problem, mesh, cell, stimulus->piece, rough.rough_count, failure)
                                  : stimulus->smooth;
        }
    }
    free(work);
    free(formula);
    graph_destroy(graph);
}

NodalStimulus *stimulus_create(const StimulusSpace *space, Failure *failure) {
    NodalStimulus *stimulus = ALLOCATE(NodalStimulus, 1, failure);
    if (stimulus == NULL) {
        return NULL;
    }
    const Mesh *mesh = space->mesh;
    const int size = space->quadratic != NULL ? space->quadratic->size : mesh->node_count;
    *stimulus = (NodalStimulus){*space,
                                size,
                                ALLOCATE(Program *, space->problem->material_count, failure),
                                quadrature_create(mesh->dimension, 2, failure),
                                quadrature_create(mesh->dimension, SMOOTH_DEGREE, failure),
                                .t = NAN,
                                .values = ALLOCATE(double, size, failure)};
    unsigned char *is_rough = ALLOCATE(unsigned char, mesh->cell_count, failure);
    unseen_find(space->problem, mesh, 1U << DATUM_STIMULUS, is_rough, failure);
    RoughCells rough = {is_rough, 0};
    for (int cell = 0; cell < mesh->cell_count && !failed(failure); cell++) {
        rough.rough_count += is_rough[cell];
    }
    for (int material = 0; material < space->problem->material_count && !failed(failure); material++) {
        add_material(stimulus, material, rough, failure);
    }
    free(is_rough);
    if (space->quadratic != NULL && stimulus->count > 0 && !failed(failure)) {
        stimulus->loads = ALLOCATE(double, size, failure);
        stimulus->solver = spd_create(space->quadratic->mass, mesh->dimension, SPD_MASS, failure);
    }
    if (failed(failure)) {
        stimulus_destroy(stimulus);
        return NULL;
    }
    return stimulus;
}

void stimulus_destroy(NodalStimulus *stimulus) {
    if (stimulus == NULL) {
        return;
    }
    for (int i = 0; i < stimulus->count; i++) {
        free(stimulus->electrodes[i].rule != stimulus->smooth ? stimulus->electrodes[i].rule : NULL);
    }
    for (int i = 0; i < stimulus->space.problem->material_count && stimulus->currents != NULL; i++) {
        program_destroy(stimulus->currents[i]);
    }
    free(stimulus->currents);
    free(stimulus->electrodes);
    free(stimulus->piece);
    free(stimulus->smooth);
    free(stimulus->values);
    free(stimulus->loads);
    spd_destroy(stimulus->solver);
    free(stimulus);
}

static void add_electrode(NodalStimulus *stimulus, const Electrode *electrode, double t) {
    const Problem *problem = stimulus->space.problem;
    const Mesh *mesh = stimulus->space.mesh;
    const Program *current =
        stimulus->currents[problem_material(problem, mesh->regions[electrode->cell]) - problem->materials];
    const Quadratic *quadratic = stimulus->space.quadratic;
    const int per_cell = quadratic != NULL ? quadratic->per_cell : mesh->dimension + 1;
    double loads[MAX_QUADRATIC] = {0};
    for (int first = 0; first < electrode->rule->count; first += POINT_BATCH) {
        const QuadraturePoint *rule = electrode->rule->points + first;
        const int count = electrode->rule->count - first < POINT_BATCH ? electrode->rule->count - first : POINT_BATCH;
        double positions[MAX_DIMENSION * POINT_BATCH], values[POINT_BATCH];
        const Points points = cell_points(mesh, electrode->cell, rule, count, t, positions);
        Batch batch;
        batch_start(&batch, &points);
        batch_output(&batch, 1, values);
        batch_run(&batch, current);
        for (int q = 0; q < count; q++) {
            double basis[MAX_QUADRATIC];
            COPY(basis, rule[q].barycentric, MAX_CORNERS);
            if (quadratic != NULL) {
                quadratic_basis(mesh->dimension, rule[q].barycentric, basis);
            }
            for (int i = 0; i < per_cell; i++) {
                loads[i] += rule[q].weight * basis[i] * values[q];
            }
        }
    }
    const double measure = mesh_cell_measure(mesh, electrode->cell);
    for (int i = 0; i < per_cell; i++) {
        const int node = (quadratic != NULL ? quadratic->unknowns : mesh->cells)[electrode->cell * per_cell + i];
        stimulus->values[node] += measure * loads[i] / (quadratic != NULL ? 1 : stimulus->space.masses[node]);
    }
}

const double *stimulus_at(NodalStimulus *stimulus, double t, Failure *failure) {
    if (stimulus->count > 0 && (isnan(stimulus->t) || !problem_is_same_at(stimulus->space.problem, t, stimulus->t))) {
        CLEAR(stimulus->values, stimulus->size);
        for (int i = 0; i < stimulus->count; i++) {
            add_electrode(stimulus, &stimulus->electrodes[i], t);
        }
        if (stimulus->solver != NULL) {
            COPY(stimulus->loads, stimulus->values, stimulus->size);
            spd_solve(stimulus->solver, stimulus->loads, stimulus->values, PROJECTION_TOLERANCE, failure);
        }
        stimulus->t = t;
    }
    return stimulus->values;
}
