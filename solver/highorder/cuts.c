#include "solver/highorder/cuts.h"

#include "solver/base/memory.h"
#include "solver/element/charge.h"
#include "solver/element/terms.h"
#include "solver/element/unseen.h"

#include <math.h>

enum {
    BATCH = 64,
    LOADS = MAX_QUADRATIC + MAX_EDGES, /* on P2's basis, then on the cubic bubbles */
};

/* A cell is cut when a quadratic misses f by more than this share of its range there. A smooth f that is taken for
 * a jump only costs time. */
#define ROUGH 0.1
#define SMALLEST_JUMP 1e-9

/* Where equal parts would miss more than this share of the charge, the parts follow the stimulus. */
#define NARROW 0.01

/* Corners are probed this far inside, so that an edge along a face cuts neither cell. */
#define INSET 1e-6

/* f is probed at a fixed state, the initial one at the cell's first point, so that only the source varies. */
typedef struct {
    const Enriched *enriched;
    int cell;
    double state[MAX_FIELDS];
} Probe;

struct Cut {
    Probe probe;
    QuadraturePoint sides[2]; /* where f is lowest and highest */
    double jump;
    double loads[DEGREE_COUNT][LOADS];
};

static Probe probe_of(const Enriched *enriched, int cell) {
    Probe probe = {enriched, cell, {0}};
    double positions[MAX_DIMENSION];
    const Points point = cell_points(enriched->mesh, cell, enriched->gauss->rule->points, 1, 0, positions);
    problem_initial(enriched->problem, &point, probe.state);
    return probe;
}

/* f: [count], at most BATCH. */
static void evaluate(const Probe *probe, double t, const QuadraturePoint *points, int count, double *f) {
    const Problem *problem = probe->enriched->problem;
    const Mesh *mesh = probe->enriched->mesh;
    double positions[MAX_DIMENSION * BATCH], states[MAX_FIELDS * BATCH], terms[MAX_FIELDS * BATCH];
    for (int field = 0; field < problem->fields; field++) {
        for (int q = 0; q < count; q++) {
            states[field * count + q] = probe->state[field];
        }
    }
    const Points batch = cell_points(mesh, probe->cell, points, count, t, positions);
    reaction_values(&problem_material(problem, mesh->regions[probe->cell])->reaction, &batch, states, terms);
    COPY(f, terms, count);
}

/* loads −= factor (f, φ_i). */
static void integrate(const Probe *probe, double t, const Quadrature *rule, double factor, double *loads) {
    const Mesh *mesh = probe->enriched->mesh;
    const double scale = factor * mesh_cell_measure(mesh, probe->cell);
    for (int first = 0; first < rule->count; first += BATCH) {
        const int count = rule->count - first < BATCH ? rule->count - first : BATCH;
        const QuadraturePoint *points = rule->points + first;
        double f[BATCH], basis[LOADS] = {0};
        evaluate(probe, t, points, count, f);
        for (int q = 0; q < count; q++) {
            quadratic_basis(mesh->dimension, points[q].barycentric, basis);
            for (int side = 0; side < edges_per_cell(mesh->dimension); side++) {
                basis[MAX_QUADRATIC + side] = cubic_bubble(side, points[q].barycentric);
            }
            for (int i = 0; i < LOADS; i++) {
                loads[i] -= scale * points[q].weight * f[q] * basis[i];
            }
        }
    }
}

/* The Gauss points, then the corners. */
static int probe_points(const GaussPoints *gauss, QuadraturePoint *points) {
    const int corners = gauss->space->mesh->dimension + 1;
    COPY(points, gauss->rule->points, gauss->points);
    for (int corner = 0; corner < corners; corner++) {
        points[gauss->points + corner] = (QuadraturePoint){0};
        for (int i = 0; i < corners; i++) {
            points[gauss->points + corner].barycentric[i] = i == corner ? 1 - (corners - 1) * INSET : INSET;
        }
    }
    return gauss->points + corners;
}

static void find_sides(Cut *cut, double t, const QuadraturePoint *points, int count) {
    double low = INFINITY, high = -INFINITY;
    for (int first = 0; first < count; first += BATCH) {
        const int batch = count - first < BATCH ? count - first : BATCH;
        double f[BATCH];
        evaluate(&cut->probe, t, points + first, batch, f);
        for (int q = 0; q < batch; q++) {
            cut->sides[0] = f[q] < low ? points[first + q] : cut->sides[0];
            cut->sides[1] = f[q] > high ? points[first + q] : cut->sides[1];
            low = fmin(low, f[q]);
            high = fmax(high, f[q]);
        }
    }
    cut->jump = high - low;
}

static bool is_cut(Cut *cut, double t, const QuadraturePoint *points, int count) {
    const GaussPoints *gauss = cut->probe.enriched->gauss;
    double f[BATCH], misfit = 0;
    find_sides(cut, t, points, count);
    evaluate(&cut->probe, t, points, count, f);
    for (int corner = 0; corner < count - gauss->points && cut->jump > SMALLEST_JUMP; corner++) {
        double gap = f[gauss->points + corner];
        for (int q = 0; q < gauss->points; q++) {
            gap -= gauss->fit[corner][q] * f[q];
        }
        misfit = fmax(misfit, fabs(gap));
    }
    return misfit > ROUGH * cut->jump;
}

/* The unit simplex in 64 or 128 equal parts. */
static Mesh *divided_simplex(int dimension, Failure *failure) {
    Mesh *mesh = mesh_create(dimension, dimension + 1, 1, failure);
    for (int axis = 0; mesh != NULL && axis < dimension; axis++) {
        mesh->nodes[axis + 1].x[axis] = 1;
        mesh->cells[axis + 1] = axis + 1;
    }
    if (mesh != NULL) {
        mesh_finish(mesh, failure);
    }
    for (int times = 7 / dimension; times > 0 && !failed(failure); times--) {
        Mesh *finer = mesh_refine(mesh, NULL, failure);
        mesh_release(mesh);
        mesh = finer;
    }
    return mesh;
}

static Quadrature *composite_rule(int dimension, const Quadrature *rule, Failure *failure) {
    Mesh *parts = divided_simplex(dimension, failure);
    const int count = failed(failure) ? 0 : parts->cell_count * rule->count;
    Quadrature *composite = memory_allocate(1, sizeof(Quadrature) + (size_t)count * sizeof(QuadraturePoint), failure);
    for (int i = 0; composite != NULL && i < count; i++) {
        const QuadraturePoint *point = &rule->points[i % rule->count];
        const Point at = mesh_point(parts, i / rule->count, point->barycentric);
        composite->points[composite->count++] = (QuadraturePoint){
            point->weight / parts->cell_count, {1 - at.x[0] - at.x[1] - at.x[2], at.x[0], at.x[1], at.x[2]}};
    }
    mesh_release(parts);
    return composite;
}

/* Decides whether the stimulus is narrow. */
static bool prepare(Cuts *cuts, const Enriched *enriched, Failure *failure) {
    const Problem *problem = enriched->problem;
    const Mesh *mesh = enriched->mesh;
    cuts->rules[LINEAR] = quadrature_create(mesh->dimension, terms_of(problem).scheme_degree, failure);
    cuts->rules[QUADRATIC] = composite_rule(mesh->dimension, enriched->gauss->rule, failure);
    const Charge charge =
        failed(failure) ? (Charge){0} : stimulus_charge(problem, mesh, cuts->rules[QUADRATIC], failure);
    if (fabs(charge.error) + charge.between_corners > NARROW) {
        cuts->is_narrow = ALLOCATE(unsigned char, mesh->cell_count, failure);
        unseen_find(problem, mesh, 1U << DATUM_STIMULUS, cuts->is_narrow, failure);
    }
    for (int cell = 0; cuts->is_narrow != NULL && cell < mesh->cell_count; cell++) {
        cuts->narrow_count += cuts->is_narrow[cell];
    }
    return !failed(failure);
}

static void add_cut(Cuts *cuts, Cut cut, double t, const Quadrature *accurate, Failure *failure) {
    const Quadrature *rules[DEGREE_COUNT] = {[LINEAR] = cuts->rules[LINEAR], [QUADRATIC] = accurate};
    for (int degree = 0; degree < DEGREE_COUNT; degree++) {
        integrate(&cut.probe, t, rules[degree], 1, cut.loads[degree]);
        integrate(&cut.probe, t, cut.probe.enriched->gauss->rule, -1, cut.loads[degree]);
    }
    if (RESERVE(cuts->cuts, cuts->capacity, cuts->count + 1, failure)) {
        cuts->cuts[cuts->count++] = cut;
    }
}

static void examine_narrow(Cuts *cuts, Cut cut, double t, Failure *failure) {
    const Enriched *enriched = cut.probe.enriched;
    Quadrature *rule = stimulus_rule(enriched->problem, enriched->mesh, cut.probe.cell, enriched->gauss->rule,
                                     cuts->narrow_count, failure);
    if (!failed(failure)) {
        find_sides(&cut, t, rule->points, rule->count);
    }
    if (cut.jump > SMALLEST_JUMP) {
        add_cut(cuts, cut, t, rule, failure);
    }
    free(rule);
}

/* A pulse that rises smoothly is looked at where it is strongest. */
static double telling_time(const Cuts *cuts, const Problem *problem) {
    double t = cuts->t, widest = 0;
    for (const Datum *datum = problem->spatial; datum != END_OF(problem->spatial, problem->spatial_count); datum++) {
        if (datum->role == DATUM_STIMULUS && datum->fades && !datum->moves && cuts_hold(cuts, problem, datum->t) &&
            interval_width(datum->range) > widest) {
            widest = interval_width(datum->range);
            t = datum->t;
        }
    }
    return t;
}

bool cuts_find(Cuts *cuts, const Enriched *enriched, double t, Failure *failure) {
    const Problem *problem = enriched->problem;
    const Mesh *mesh = enriched->mesh;
    QuadraturePoint points[MAX_GAUSS_POINTS + MAX_CORNERS];
    const int count = probe_points(enriched->gauss, points);
    cuts->t = t;
    cuts->count = 0;
    t = telling_time(cuts, problem);
    for (int cell = 0; cell < mesh->cell_count && !problem->has_exact && !failed(failure); cell++) {
        if (!problem_material(problem, mesh->regions[cell])->reaction.uses_position ||
            (cuts->rules[LINEAR] == NULL && !prepare(cuts, enriched, failure))) {
            continue;
        }
        Cut cut = {.probe = probe_of(enriched, cell)};
        if (cuts->is_narrow != NULL && cuts->is_narrow[cell]) {
            examine_narrow(cuts, cut, t, failure);
        } else if (is_cut(&cut, t, points, count)) {
            add_cut(cuts, cut, t, cuts->rules[QUADRATIC], failure);
        }
    }
    return !failed(failure);
}

void cuts_release(Cuts *cuts) {
    free(cuts->cuts);
    free(cuts->is_narrow);
    free(cuts->rules[LINEAR]);
    free(cuts->rules[QUADRATIC]);
}

bool cuts_hold(const Cuts *cuts, const Problem *problem, double t) {
    bool holds = cuts->t > 0;
    for (int i = 0; i < problem->switch_count; i++) {
        holds = holds && (problem->switch_times[i] < t) == (problem->switch_times[i] < cuts->t);
    }
    return holds;
}

/* The jump at t, relative to that for which the loads were found. */
static double height(const Cut *cut, double t) {
    double f[2];
    evaluate(&cut->probe, t, cut->sides, 2, f);
    return (f[1] - f[0]) / cut->jump;
}

void cuts_correct(const Cuts *cuts, const Enriched *enriched, Degree degree, double t, double *loads) {
    const Quadratic *space = enriched->space;
    for (int index = 0; index < cuts->count; index++) {
        const Cut *cut = &cuts->cuts[index];
        const double factor = height(cut, t);
        for (int i = 0; i < space->per_cell; i++) {
            loads[space->unknowns[cut->probe.cell * space->per_cell + i]] += factor * cut->loads[degree][i];
        }
    }
}

int cuts_bubble_loads(const Cuts *cuts, int index, double t, double loads[MAX_EDGES]) {
    const Cut *cut = &cuts->cuts[index];
    const double factor = height(cut, t);
    for (int side = 0; side < MAX_EDGES; side++) {
        loads[side] = factor * cut->loads[QUADRATIC][MAX_QUADRATIC + side];
    }
    return cut->probe.cell;
}
