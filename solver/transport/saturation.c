#include "solver/transport/saturation.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/element/tensor.h"

#include <math.h>

typedef struct {
    double residual;
    double energy; /* (M∇b, ∇b) + (b, b)/t: where diffusion does not damp a residual, it acts for the whole time t */
} Bubble;

typedef struct {
    const Enriched *enriched;
    double t;
    const double *u, *rate; /* P2 */
    const Quadrature *rule; /* of degree 5 at least */
    const double *currents; /* f at the Gauss points; NULL where those are too few to be the rule */
    Bubble *bubbles;        /* [edge count] */
} Sample;

/* (M∇λ_a, ∇λ_b) for a cell's corners. */
typedef struct {
    double at[MAX_CORNERS][MAX_CORNERS];
} Metric;

static Metric metric_of(const Tensor *tensor, const CellGeometry *geometry, int corners) {
    Metric metric = {0};
    for (int a = 0; a < corners; a++) {
        const Point flux = tensor_apply(tensor, geometry->gradients[a]);
        for (int b = 0; b < corners; b++) {
            metric.at[a][b] = point_dot(flux, geometry->gradients[b]);
        }
    }
    return metric;
}

/* Neighbours agree on a bubble's sign by the order of its nodes. */
static void add_to_edge(const Sample *sample, int cell, int side, Bubble more) {
    const Quadratic *space = sample->enriched->space;
    const int *unknowns = space->unknowns + cell * space->per_cell;
    Bubble *bubble = &sample->bubbles[unknowns[space->mesh->dimension + 1 + side] - space->mesh->node_count];
    bubble->residual +=
        unknowns[EDGE_CORNERS[side][0]] < unknowns[EDGE_CORNERS[side][1]] ? more.residual : -more.residual;
    bubble->energy += more.energy;
}

/* Gradients are taken by the barycentric coordinates. u: [per_cell]; `sink` is ∂t u + f. */
SPECIALISED void add_point(const Sample *sample, int corners, const Metric *metric, const QuadraturePoint *point,
                           const double *u, double sink, Bubble *means) {
    const int sides = edges_per_cell(corners - 1);
    const double *at = point->barycentric;
    double slopes[MAX_CORNERS] = {0}, fluxes[MAX_CORNERS] = {0};
#pragma GCC unroll 4
    for (int a = 0; a < corners; a++) {
        slopes[a] = (4 * at[a] - 1) * u[a];
    }
#pragma GCC unroll 6
    for (int side = 0; side < sides; side++) {
        const int a = EDGE_CORNERS[side][0], b = EDGE_CORNERS[side][1];
        slopes[a] += 4 * at[b] * u[corners + side];
        slopes[b] += 4 * at[a] * u[corners + side];
    }
#pragma GCC unroll 4
    for (int a = 0; a < corners; a++) {
#pragma GCC unroll 4
        for (int b = 0; b < corners; b++) {
            fluxes[a] += metric->at[a][b] * slopes[b];
        }
    }
#pragma GCC unroll 6
    for (int side = 0; side < sides; side++) {
        const int a = EDGE_CORNERS[side][0], b = EDGE_CORNERS[side][1];
        const double value = cubic_bubble(side, at);
        const double by_a = at[b] * (2 * at[a] - at[b]), by_b = at[a] * (at[a] - 2 * at[b]);
        const double diffused =
            by_a * (by_a * metric->at[a][a] + 2 * by_b * metric->at[a][b]) + by_b * by_b * metric->at[b][b];
        means[side].residual -= point->weight * (by_a * fluxes[a] + by_b * fluxes[b] + sink * value);
        means[side].energy += point->weight * (diffused + value * value * (1 / sample->t));
    }
}

/* f: [rule->count], with the states that fit the Gauss points'. */
static void evaluate_currents(const Sample *sample, int cell, double *f) {
    const Enriched *enriched = sample->enriched;
    const GaussPoints *gauss = enriched->gauss;
    const int count = sample->rule->count;
    double positions[MAX_DIMENSION * MAX_GAUSS_POINTS], fields[(1 + gauss->states) * count],
        terms[(1 + gauss->states) * count];
    for (int q = 0; q < count; q++) {
        fields[q] = quadratic_value(enriched->space, sample->u, cell, sample->rule->points[q].barycentric);
    }
    for (int state = 0; state < gauss->states; state++) {
        const double *values = sample->u + enriched->offset + gauss_index(gauss, cell, state);
        double corners[MAX_CORNERS] = {0};
        for (int i = 0; i < MAX_CORNERS * gauss->points; i++) {
            corners[i % MAX_CORNERS] += gauss->fit[i % MAX_CORNERS][i / MAX_CORNERS] * values[i / MAX_CORNERS * LANES];
        }
        for (int q = 0; q < count; q++) {
            const double *at = sample->rule->points[q].barycentric;
            fields[(1 + state) * count + q] =
                at[0] * corners[0] + at[1] * corners[1] + at[2] * corners[2] + at[3] * corners[3];
        }
    }
    const Points points = cell_points(enriched->mesh, cell, sample->rule->points, count, sample->t, positions);
    reaction_values(gauss->blocks[gauss->slots[cell] / LANES].reaction, &points, fields, terms);
    COPY(f, terms, count);
}

/* ∂t u + f at the rule's points. */
SPECIALISED void find_sinks(const Sample *sample, int per_cell, int cell, double *sinks) {
    const Quadratic *space = sample->enriched->space;
    const GaussPoints *gauss = sample->enriched->gauss;
    if (sample->currents == NULL) {
        evaluate_currents(sample, cell, sinks);
        for (int q = 0; q < sample->rule->count; q++) {
            sinks[q] += quadratic_value(space, sample->rate, cell, sample->rule->points[q].barycentric);
        }
        return;
    }
    const int slot = gauss->slots[cell];
    for (int q = 0; q < gauss->points; q++) {
        sinks[q] = sample->currents[(slot / LANES * gauss->points + q) * LANES + slot % LANES];
        for (int i = 0; i < per_cell; i++) {
            sinks[q] += gauss->basis[q][i] * sample->rate[space->unknowns[cell * per_cell + i]];
        }
    }
}

SPECIALISED void add_cell(const Sample *sample, int corners, TensorReader *reader, int cell) {
    const Enriched *enriched = sample->enriched;
    const int sides = edges_per_cell(corners - 1), per_cell = corners + sides;
    const int *unknowns = enriched->space->unknowns + cell * per_cell;
    const CellGeometry geometry = mesh_cell_geometry(enriched->mesh, cell);
    const bool varies = tensor_varies(reader, cell);
    Tensor tensors[MAX_GAUSS_POINTS];
    tensors_of_cell(reader, cell, sample->rule, tensors);
    double sinks[MAX_GAUSS_POINTS];
    find_sinks(sample, per_cell, cell, sinks);
    double u[MAX_QUADRATIC] = {0};
    for (int i = 0; i < per_cell; i++) {
        u[i] = sample->u[unknowns[i]] - sample->u[unknowns[0]];
    }
    Metric metric = metric_of(&tensors[0], &geometry, corners);
    Bubble means[MAX_EDGES] = {0};
    for (int q = 0; q < sample->rule->count; q++) {
        if (varies) {
            metric = metric_of(&tensors[q], &geometry, corners);
        }
        add_point(sample, corners, &metric, &sample->rule->points[q], u, sinks[q], means);
    }
    for (int side = 0; side < sides; side++) {
        add_to_edge(sample, cell, side,
                    (Bubble){geometry.measure * means[side].residual, geometry.measure * means[side].energy});
    }
}

static void add_cells(const Sample *sample) {
    const Mesh *mesh = sample->enriched->mesh;
    TensorReader reader = {.problem = sample->enriched->problem, .mesh = mesh};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        mesh->dimension == 1   ? add_cell(sample, 2, &reader, cell)
        : mesh->dimension == 2 ? add_cell(sample, 3, &reader, cell)
                               : add_cell(sample, 4, &reader, cell);
    }
}

static void add_flux(const Sample *sample) {
    const Enriched *enriched = sample->enriched;
    for (BoundaryFlux flux = enriched_flux(enriched, sample->t); boundary_flux_next(&flux);) {
        for (int q = 0; q < flux.rule->count; q++) {
            for (int side = 0; side < edges_per_cell(enriched->mesh->dimension); side++) {
                const double test = flux.points[q].weight * cubic_bubble(side, flux.points[q].barycentric);
                add_to_edge(sample, flux.cell, side, (Bubble){flux.fluxes[q] * test, 0});
            }
        }
    }
}

static void add_cuts(const Sample *sample, const Cuts *cuts) {
    for (int index = 0; index < cuts->count; index++) {
        double loads[MAX_EDGES];
        const int cell = cuts_bubble_loads(cuts, index, sample->t, loads);
        for (int side = 0; side < edges_per_cell(sample->enriched->mesh->dimension); side++) {
            add_to_edge(sample, cell, side, (Bubble){loads[side], 0});
        }
    }
}

/* `surplus` is P2 work. The solves' noise is the rate times `noise_time`. On a solution that is flat in space both
 * energies are noise, which must not count. */
static Saturation energies_of(const Sample *sample, double noise_time, double *surplus) {
    const Enriched *enriched = sample->enriched;
    const Operators *operators = &enriched->operators[QUADRATIC];
    const int nodes = enriched->mesh->node_count, size = enriched->space->size;
    double cubic = 0, quadratic = 0;
    for (int i = nodes; i < size; i++) {
        const Bubble *bubble = &sample->bubbles[i - nodes];
        const double noise = noise_time * fabs(sample->rate[i]) + 1e-9 * fabs(sample->u[i]);
        cubic += bubble->residual * bubble->residual / bubble->energy;
        quadratic += noise * noise * enriched_diagonal(enriched, i, sample->t);
    }
    quadratic_prolong(enriched->space, sample->u, 1, surplus);
    vector_add(size, -1, sample->u, surplus);
    quadratic +=
        sliced_form(operators->fast_stiffness, surplus) + sliced_form(operators->fast_mass, surplus) / sample->t;
    return (Saturation){cubic, quadratic};
}

bool saturation_measure(const HighOrderMarch *march, Saturation *energies, Failure *failure) {
    const Stepper *stepper = march->stepper;
    const Curve *curve = &march->curve;
    const Enriched *enriched = stepper->enriched;
    const GaussPoints *gauss = enriched->gauss;
    const double t = (curve->start + curve->end) / 2, length = curve->end - curve->start;
    const bool is_sparse = gauss->points < enriched->space->per_cell;
    Quadrature *rule = is_sparse ? quadrature_create(enriched->mesh->dimension, 5, failure) : NULL;
    double *currents = is_sparse ? NULL : ALLOCATE(double, gauss->block_count * gauss->points * LANES, failure);
    Bubble *bubbles = ALLOCATE(Bubble, enriched->space->size - enriched->mesh->node_count, failure);
    if (!failed(failure)) {
        Sum middle = {0};
        sum_add_curve(&middle, 1, curve, t);
        enriched_combine(enriched, &middle, stepper->stages[0]);
        enriched->kernels->combine(&(Sum){2, {curve->last, curve->first}, {1 / length, -1 / length}},
                                   enriched->space->size, stepper->work);
        const Evaluation evaluation = evaluation_of(enriched, t, stepper->stages[0]);
        if (!is_sparse) {
            enriched->gauss_kernels->currents(gauss, &evaluation, currents);
        }
        const Sample sample = {enriched, t,      stepper->stages[0], stepper->work, is_sparse ? rule : gauss->rule,
                               currents, bubbles};
        add_cells(&sample);
        add_flux(&sample);
        add_cuts(&sample, &stepper->cuts);
        *energies = energies_of(&sample, march->selection.manner.tolerance * length, stepper->point);
    }
    free(bubbles);
    free(currents);
    free(rule);
    return !failed(failure);
}
