#include "solver/problem/spatial.h"

#include "solver/base/memory.h"

enum {
    MOST_INSTANTS = 64, /* of one formula, at which it differs */
    SLICES = 256,       /* of a phase, in the search for the peak of a smooth pulse */
    INSTANTS_IN_PHASE = 8,
};

static bool holds_in_cell(const Gathering *gathering, int cell) {
    const Problem *problem = gathering->problem;
    return gathering->material < 0 ||
           problem_material(problem, gathering->mesh->regions[cell]) == &problem->materials[gathering->material];
}

/* The centres first, so that the search has a scale to stop by. */
static void widen_range(const Gathering *gathering, Datum *datum) {
    const Mesh *mesh = gathering->mesh;
    Enclosed *work = ALLOCATE(Enclosed, enclosure_length(datum->formula), gathering->graph->failure);
    for (int pass = 0; pass < 2 && work != NULL; pass++) {
        for (int cell = 0; cell < mesh->cell_count; cell++) {
            if (!holds_in_cell(gathering, cell)) {
                continue;
            }
            const Interval run = bounds_over_run(datum->formula, mesh, cell, work);
            if (interval_width(run) == 0) {
                datum->range = interval_hull(datum->range, run);
                cell += CELL_RUN - 1;
                continue;
            }
            const Patch patch = patch_of_cell(mesh, cell);
            Point at = patch_centre(&patch);
            if (pass == 0) {
                const double value = enclosure_value(datum->formula, at.x, work);
                datum->range = isfinite(value) ? interval_hull(datum->range, interval_of(value)) : datum->range;
            } else {
                datum_search(datum, &patch, 1e-12 * interval_size(datum->range), &datum->range, &at, work);
            }
        }
    }
    free(work);
}

static Datum *find_or_add(const Gathering *gathering, Datum wanted) {
    Problem *problem = gathering->problem;
    Failure *failure = gathering->graph->failure;
    for (int i = 0; i < problem->spatial_count; i++) {
        if (problem->spatial[i].role == wanted.role && problem->spatial[i].source == wanted.source) {
            return &problem->spatial[i];
        }
    }
    Datum *datum = APPEND(problem->spatial, problem->spatial_count, failure);
    if (datum != NULL) {
        *datum = wanted;
        datum->range = (Interval){INFINITY, -INFINITY};
        datum->holds = ALLOCATE(bool, problem->material_count, failure);
        datum->formula = enclosure_compile(gathering->graph, wanted.source);
    }
    return failed(failure) ? NULL : datum;
}

/* `wanted.source` may still use the time. Gives the largest absolute value. */
static double add_instant(const Gathering *gathering, Datum wanted) {
    Graph *graph = gathering->graph;
    wanted.source = expr_substitute(graph, wanted.source, VARIABLE_T, 1, &(Expr){expr_constant(graph, wanted.t)});
    if (expr_is_constant(graph, wanted.source)) {
        return fabs(expr_value(graph, wanted.source));
    }
    Datum *datum = find_or_add(gathering, wanted);
    if (datum == NULL) {
        return 0;
    }
    if (!datum->holds[gathering->material < 0 ? 0 : gathering->material]) {
        for (int i = 0; i < gathering->problem->material_count; i++) {
            datum->holds[i] |= gathering->material < 0 || i == gathering->material;
        }
        widen_range(gathering, datum);
    }
    return datum->range.low <= datum->range.high ? interval_size(datum->range) : 0;
}

typedef struct {
    bool fades, moves;
} Change;

/* Whether time enters other than through comparisons of its own, and whether it then mixes with position other than in
 * sums, products and choices. */
static Change change_of(Graph *graph, Expr expr) {
    int root = 0;
    const Walk walk = graph_walk(graph, &expr, 1, &root);
    bool *fades = ALLOCATE(bool, walk.count, graph->failure);
    Change change = {0};
    for (int i = 0; i < walk.count && fades != NULL; i++) {
        const Visit *visit = &walk.visits[i];
        const Node *node = &graph->nodes[visit->expr];
        const bool is_placed = expr_uses(graph, visit->expr, USES_POSITION);
        fades[i] = node->operation == OP_VARIABLE
                       ? node->value == VARIABLE_T
                       : (fades[visit->operands[0]] || fades[visit->operands[1]] || fades[visit->operands[2]]) &&
                             (is_placed || !operation_jumps(node->operation));
        const bool separates = node->operation == OP_ADD || node->operation == OP_SUBTRACT ||
                               node->operation == OP_MULTIPLY || node->operation == OP_NEGATE ||
                               node->operation == OP_SELECT ||
                               (node->operation == OP_DIVIDE && !fades[visit->operands[1]]);
        change.moves |= fades[i] && is_placed && !separates;
        change.fades = i == root ? fades[i] : change.fades;
    }
    free(fades);
    free(walk.visits);
    return change;
}

/* The middle of the slice of time in which the formula's bounds over the mesh's box are widest. */
static double peak_time(const Gathering *gathering, Expr expr, Interval phase) {
    const Bounds box = mesh_bounds(gathering->mesh);
    Hull hull = {.count = MOST_HULL_POINTS};
    for (int i = 0; i < MOST_HULL_POINTS * HULL_AXES; i++) {
        const int corner = i / HULL_AXES, axis = i % HULL_AXES;
        hull.points[corner][axis] = (corner >> axis & 1 ? box.upper : box.lower).x[axis];
    }
    Enclosure *formula = enclosure_compile(gathering->graph, expr);
    Enclosed *work = formula != NULL ? ALLOCATE(Enclosed, enclosure_length(formula), gathering->graph->failure) : NULL;
    for (int round = 0; round < 2 && work != NULL; round++) {
        const Interval whole = phase;
        double widest = -1;
        for (int i = 0; i < SLICES; i++) {
            const double length = interval_width(whole) / SLICES;
            hull.other = (Interval){whole.low + i * length, whole.low + (i + 1) * length};
            const double size = interval_size(enclosure_range(formula, &hull, work));
            phase = size > widest ? hull.other : phase;
            widest = fmax(widest, size);
        }
    }
    free(work);
    free(formula);
    return (phase.low + phase.high) / 2;
}

double spatial_add(const Gathering *gathering, DatumRole role, Expr expr) {
    const Problem *problem = gathering->problem;
    const Change change = change_of(gathering->graph, expr);
    const int phases = expr_uses(gathering->graph, expr, USES_TIME) ? problem->switch_count + 1 : 1;
    const int most = problem->spatial_count + MOST_INSTANTS;
    Datum wanted = {role, expr, .fades = change.fades, .moves = change.moves};
    double largest = 0;
    for (int i = 0; i < phases && problem->spatial_count < most && !failed(gathering->graph->failure); i++) {
        const Interval phase = {i > 0 ? problem->switch_times[i - 1] : 0,
                                i + 1 < phases ? problem->switch_times[i] : gathering->end_time};
        wanted.t = change.fades ? peak_time(gathering, expr, phase) : (phase.low + phase.high) / 2;
        largest = fmax(largest, add_instant(gathering, wanted));
        for (int k = 0; change.fades && k < INSTANTS_IN_PHASE; k++) {
            wanted.t = phase.low + interval_width(phase) * (k + 0.5) / INSTANTS_IN_PHASE;
            largest = fmax(largest, add_instant(gathering, wanted));
        }
    }
    return largest;
}

/* Marks the nodes that f is a sum of, with constant factors. */
static void mark_summands(const Graph *graph, const Walk *walk, int root, bool *is_summand) {
    is_summand[root] = true;
    for (int i = root; i > 0; i--) {
        const Node *node = &graph->nodes[walk->visits[i].expr];
        const bool is_sum = node->operation == OP_ADD || node->operation == OP_SUBTRACT || node->operation == OP_NEGATE;
        for (int k = 0; k < 2 && is_summand[i]; k++) {
            const bool is_scaled = (node->operation == OP_MULTIPLY || (node->operation == OP_DIVIDE && k == 0)) &&
                                   expr_is_constant(graph, node->operands[1 - k]);
            is_summand[walk->visits[i].operands[k]] |= is_sum || is_scaled;
        }
    }
}

/* The data are the largest parts that use position and no field. */
static void add_parts(const Gathering *gathering, Expr term, bool is_current) {
    Graph *graph = gathering->graph;
    if (!expr_uses(graph, term, USES_FIELDS)) {
        spatial_add(gathering, is_current ? DATUM_STIMULUS : DATUM_COEFFICIENT, term);
        return;
    }
    int root = 0;
    const Walk walk = graph_walk(graph, &term, 1, &root);
    bool *is_summand = ALLOCATE(bool, walk.count, graph->failure);
    if (!failed(graph->failure) && is_current) {
        mark_summands(graph, &walk, root, is_summand);
    }
    for (int i = 0; i < walk.count && !failed(graph->failure); i++) {
        const Node node = graph->nodes[walk.visits[i].expr];
        const bool is_added = is_summand[i] && (node.operation == OP_ADD || node.operation == OP_SUBTRACT);
        for (int k = 0; k < MAX_OPERANDS && variables_meet(node.uses, USES_FIELDS); k++) {
            const Expr part = node.operands[k];
            if (expr_uses(graph, part, USES_POSITION) && !expr_uses(graph, part, USES_FIELDS)) {
                spatial_add(gathering, is_added ? DATUM_STIMULUS : DATUM_COEFFICIENT, part);
            }
        }
    }
    free(is_summand);
    free(walk.visits);
}

void spatial_add_terms(const Gathering *gathering, const Expr *terms) {
    for (int field = 0; field < gathering->problem->fields; field++) {
        if (expr_uses(gathering->graph, terms[field], USES_POSITION)) {
            add_parts(gathering, terms[field], field == 0);
        }
    }
}

void spatial_release(Problem *problem) {
    for (int i = 0; i < problem->spatial_count; i++) {
        free(problem->spatial[i].holds);
        free(problem->spatial[i].formula);
    }
    free(problem->spatial);
}

Enclosed *problem_datum_work(const Problem *problem, Failure *failure) {
    int longest = 1;
    for (int i = 0; i < problem->spatial_count; i++) {
        const int length = enclosure_length(problem->spatial[i].formula);
        longest = length > longest ? length : longest;
    }
    return ALLOCATE(Enclosed, longest, failure);
}
