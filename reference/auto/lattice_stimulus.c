#include "reference/auto/lattice.h"

#include "solver/problem/variables.h"

enum { KERNEL_WIDTH = 4, GAUSS_POINTS = 3, BLOCK = 128, MOST_HALVINGS = 48, MOST_OPEN = 256 };

/* Where the stimulus varies by less than this share of its range, Gauss's rule follows it. */
static const double SMOOTH = 0.02;

/* Everything but the lattice and the sites is owned. */
struct LatticeStimulus {
    const Lattice *lattice;
    const CellSites *sites;
    Program *current; /* NULL where it is zero */
    bool has_edges;
    int piece_count;
    Bounds *pieces; /* on each the stencils are polynomials, and the stimulus is smooth */
    double t;       /* of the values; NaN before the first */
    double *values;
};

typedef struct {
    LatticeStimulus *stimulus;
    Enclosure *formula; /* of the current at all times */
    Enclosed *work;
    Failure *failure;
} Survey;

/* The box less a hair, so that an edge on a side belongs to neither neighbour. */
static Hull hull_of(Bounds box, int dimension) {
    Hull hull = {1 << dimension, .other = {0, INFINITY}};
    for (int corner = 0; corner < hull.count; corner++) {
        for (int axis = 0; axis < dimension; axis++) {
            const double share = (corner >> axis & 1) != 0 ? 1 - 1e-7 : 1e-7;
            hull.points[corner][axis] = box.lower.x[axis] + share * (box.upper.x[axis] - box.lower.x[axis]);
        }
    }
    return hull;
}

static bool is_zero(const Survey *survey, Bounds box) {
    const Hull hull = hull_of(box, survey->stimulus->lattice->dimension);
    return interval_size(enclosure_range(survey->formula, &hull, survey->work)) == 0;
}

static bool is_rough(const Survey *survey, Bounds box) {
    const Problem *problem = survey->stimulus->sites->problem;
    const Hull hull = hull_of(box, problem->dimension);
    for (const Datum *datum = problem->spatial; datum < problem->spatial + problem->spatial_count; datum++) {
        if (datum->role == DATUM_STIMULUS && interval_width(enclosure_range(datum->formula, &hull, survey->work)) >
                                                 SMOOTH * interval_width(datum->range)) {
            return true;
        }
    }
    return false;
}

static Bounds half_of(Bounds box, int axis, int side) {
    (side == 0 ? &box.upper : &box.lower)->x[axis] = 0.5 * (box.lower.x[axis] + box.upper.x[axis]);
    return box;
}

/* The axis whose halving leaves a smooth half, as beside a straight edge; otherwise the longest in steps. */
static int axis_to_halve(const Survey *survey, Bounds box) {
    const Lattice *lattice = survey->stimulus->lattice;
    int best = 0;
    double most = 0;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        const bool settles = !is_rough(survey, half_of(box, axis, 0)) || !is_rough(survey, half_of(box, axis, 1));
        const double merit = settles + (box.upper.x[axis] - box.lower.x[axis]) / lattice->step.x[axis];
        best = merit > most ? axis : best;
        most = fmax(most, merit);
    }
    return best;
}

static void keep(const Survey *survey, Bounds box) {
    LatticeStimulus *stimulus = survey->stimulus;
    Bounds *piece = is_zero(survey, box) ? NULL : APPEND(stimulus->pieces, stimulus->piece_count, survey->failure);
    if (piece != NULL) {
        *piece = box;
    }
}

/* Halves the rough pieces of a box, generation by generation, while they are few. */
static void cut_up(const Survey *survey, Bounds box) {
    Bounds open[2][MOST_OPEN] = {{box}};
    const int most = survey->stimulus->lattice->dimension == 3 ? MOST_OPEN / 8 : MOST_OPEN;
    for (int generation = 0, count = 1; count > 0; generation++) {
        const Bounds *parents = open[generation % 2];
        Bounds *children = open[1 - generation % 2];
        const bool goes_on = generation < MOST_HALVINGS && 2 * count <= most;
        int next = 0;
        for (int i = 0; i < count; i++) {
            if (goes_on && is_rough(survey, parents[i])) {
                const int axis = axis_to_halve(survey, parents[i]);
                children[next++] = half_of(parents[i], axis, 0);
                children[next++] = half_of(parents[i], axis, 1);
            } else {
                keep(survey, parents[i]);
            }
        }
        count = next;
    }
}

/* The boxes between neighbouring points, and between the outermost and the walls. */
static void find_pieces(const Survey *survey) {
    const Lattice *lattice = survey->stimulus->lattice;
    int count = 1;
    for (int axis = 0; axis < lattice->dimension; axis++) {
        count *= lattice->along[axis] + 1;
    }
    for (int index = 0; index < count && !failed(survey->failure); index++) {
        Bounds box = {0};
        for (int axis = 0, rest = index; axis < lattice->dimension; rest /= lattice->along[axis++] + 1) {
            const int place = rest % (lattice->along[axis] + 1);
            box.lower.x[axis] = fmax(0, place - 0.5) * lattice->step.x[axis];
            box.upper.x[axis] = fmin(lattice->along[axis], place + 0.5) * lattice->step.x[axis];
        }
        if (!is_zero(survey, box)) {
            cut_up(survey, box);
        }
    }
}

LatticeStimulus *lattice_stimulus_create(const Lattice *lattice, const CellSites *sites, bool has_edges,
                                         Failure *failure) {
    LatticeStimulus *stimulus = ALLOCATE(LatticeStimulus, 1, failure);
    if (stimulus == NULL) {
        return NULL;
    }
    const Problem *problem = sites->problem;
    *stimulus = (LatticeStimulus){lattice, sites, .has_edges = has_edges, .t = NAN,
                                  .values = ALLOCATE(double, lattice->count, failure)};
    Expr formulas[MAX_FIELDS + 1];
    Graph *graph = problem_formulas(problem, 0, formulas, failure);
    if (graph != NULL && formulas[problem->fields] != EXPR_ZERO) {
        stimulus->current = compile_for_points(graph, &formulas[problem->fields], 1);
        Survey survey = {stimulus, enclosure_compile(graph, formulas[problem->fields]), .failure = failure};
        int length = survey.formula != NULL ? enclosure_length(survey.formula) : 0;
        for (int i = 0; i < problem->spatial_count; i++) {
            length += enclosure_length(problem->spatial[i].formula);
        }
        survey.work = ALLOCATE(Enclosed, length, failure);
        if (has_edges && !failed(failure)) {
            find_pieces(&survey);
        }
        free(survey.work);
        free(survey.formula);
    }
    graph_destroy(graph);
    if (failed(failure)) {
        lattice_stimulus_destroy(stimulus);
        return NULL;
    }
    return stimulus;
}

void lattice_stimulus_destroy(LatticeStimulus *stimulus) {
    if (stimulus != NULL) {
        program_destroy(stimulus->current);
        free(stimulus->pieces);
        free(stimulus->values);
        free(stimulus);
    }
}

/* At most BLOCK points. */
static void evaluate(const LatticeStimulus *stimulus, const Point *points, int count, double *values) {
    double x[MAX_DIMENSION][BLOCK];
    for (int i = 0; i < count * MAX_DIMENSION; i++) {
        x[i % MAX_DIMENSION][i / MAX_DIMENSION] = points[i / MAX_DIMENSION].x[i % MAX_DIMENSION];
    }
    const Points where = {count, {x[0], x[1], x[2]}, stimulus->t};
    Batch batch;
    batch_start(&batch, &where);
    batch_output(&batch, 1, values);
    batch_run(&batch, stimulus->current);
}

static void spread(LatticeStimulus *stimulus, Bounds piece) {
    static const double PLACES[GAUSS_POINTS] = {0.11270166537925831, 0.5, 0.88729833462074169};
    static const double WEIGHTS[GAUSS_POINTS] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    const Lattice *lattice = stimulus->lattice;
    const int count = (int)lround(pow(GAUSS_POINTS, lattice->dimension));
    enum { MOST = GAUSS_POINTS * GAUSS_POINTS * GAUSS_POINTS };
    Point points[MOST] = {0};
    double weights[MOST], values[MOST];
    for (int q = 0; q < count; q++) {
        points[q] = piece.lower;
        weights[q] = 1;
        for (int axis = 0, rest = q; axis < lattice->dimension; axis++, rest /= GAUSS_POINTS) {
            const double width = piece.upper.x[axis] - piece.lower.x[axis];
            points[q].x[axis] += PLACES[rest % GAUSS_POINTS] * width;
            weights[q] *= WEIGHTS[rest % GAUSS_POINTS] * width / lattice->step.x[axis];
        }
    }
    evaluate(stimulus, points, count, values);
    for (int q = 0; q < count; q++) {
        Stencil stencil;
        stencil.count = 0;
        if (values[q] != 0) {
            lattice_stencil(lattice, points[q], KERNEL_WIDTH, &stencil);
        }
        for (int i = 0; i < stencil.count; i++) {
            stimulus->values[stencil.sites[i]] += weights[q] * values[q] * stencil.weights[i];
        }
    }
}

const double *lattice_stimulus_at(LatticeStimulus *stimulus, double t) {
    if (stimulus->current == NULL ||
        (!isnan(stimulus->t) && problem_is_same_at(stimulus->sites->problem, t, stimulus->t))) {
        return stimulus->values;
    }
    const int count = stimulus->lattice->count;
    stimulus->t = t;
    CLEAR(stimulus->values, count);
    for (int i = 0; i < stimulus->piece_count; i++) {
        spread(stimulus, stimulus->pieces[i]);
    }
    for (int first = 0; first < count && !stimulus->has_edges; first += BLOCK) {
        evaluate(stimulus, stimulus->sites->positions + first, count - first < BLOCK ? count - first : BLOCK,
                 stimulus->values + first);
    }
    return stimulus->values;
}
