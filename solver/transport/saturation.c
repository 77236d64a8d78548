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
    const double *currents; /* f at the cloud's points */
    Bubble *bubbles;        /* [edge count] */
} Sample;

static Point bubble_gradient(int side, const CellGeometry *geometry, const double *barycentric) {
    const int *ends = EDGE_CORNERS[side];
    const double a = barycentric[ends[0]], b = barycentric[ends[1]];
    return point_difference(point_scaled(geometry->gradients[ends[0]], b * (2 * a - b)),
                            point_scaled(geometry->gradients[ends[1]], a * (2 * b - a)));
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

static void add_cell(const Sample *sample, TensorReader *reader, int cell) {
    const Enriched *enriched = sample->enriched;
    const Cloud *cloud = enriched->cloud;
    const Mesh *mesh = enriched->mesh;
    const int per_cell = enriched->space->per_cell, sides = edges_per_cell(mesh->dimension), slot = cloud->slots[cell];
    const int *unknowns = enriched->space->unknowns + cell * per_cell;
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    Tensor tensors[MAX_CLOUD_POINTS];
    tensors_of_cell(reader, cell, cloud->rule, tensors);
    Bubble local[MAX_EDGES] = {0};
    for (int q = 0; q < cloud->points; q++) {
        const double *at = cloud->rule->points[q].barycentric;
        const double weight = cloud->rule->points[q].weight * geometry.measure;

        Point gradients[MAX_QUADRATIC], descent = {0};
        quadratic_gradients(mesh->dimension, &geometry, at, gradients);
        double sink = sample->currents[(slot / LANES * cloud->points + q) * LANES + slot % LANES];
        for (int i = 0; i < per_cell; i++) {
            descent = point_difference(descent, point_scaled(gradients[i], sample->u[unknowns[i]]));
            sink += cloud->basis[q][i] * sample->rate[unknowns[i]];
        }
        for (int side = 0; side < sides; side++) {
            const double value = cubic_bubble(side, at);
            const Point gradient = bubble_gradient(side, &geometry, at), flux = tensor_apply(&tensors[q], gradient);
            local[side].residual += weight * (point_dot(descent, flux) - sink * value);
            local[side].energy += weight * (point_dot(gradient, flux) + value * value / sample->t);
        }
    }
    for (int side = 0; side < sides; side++) {
        add_to_edge(sample, cell, side, local[side]);
    }
}

static void add_flux(const Sample *sample) {
    const Enriched *enriched = sample->enriched;
    const Flux *flux = &enriched->flux;
    flux_evaluate(flux, sample->t);
    for (int point = 0; point < flux->count; point++) {
        const Location *at = &flux->locations[point];
        for (int side = 0; side < edges_per_cell(enriched->mesh->dimension); side++) {
            add_to_edge(sample, at->cell, side, (Bubble){flux->values[point] * cubic_bubble(side, at->barycentric), 0});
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
static double energy_ratio(const Sample *sample, double noise_time, double *surplus) {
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
        operator_form(operators->fast_stiffness, surplus) + operator_form(operators->fast_mass, surplus) / sample->t;
    return cubic == 0 ? 0 : fmin(cubic / quadratic, 1);
}

bool saturation_measure(const Stepper *stepper, const Curve *curve, double *ratio, Failure *failure) {
    const Enriched *enriched = stepper->enriched;
    const Cloud *cloud = enriched->cloud;
    const double t = (curve->start + curve->end) / 2, length = curve->end - curve->start;
    double *currents = ALLOCATE(double, cloud->block_count * cloud->points * LANES, failure);
    Bubble *bubbles = ALLOCATE(Bubble, enriched->space->size - enriched->mesh->node_count, failure);
    if (!failed(failure)) {
        Sum middle = {0};
        sum_add_curve(&middle, 1, curve, t);
        enriched_combine(enriched, &middle, stepper->point);
        enriched->kernels->combine(&(Sum){2, {curve->last, curve->first}, {1 / length, -1 / length}},
                                   enriched->space->size, stepper->work);
        const Evaluation evaluation = evaluation_of(enriched, t, stepper->point);
        enriched->cloud_kernels->currents(cloud, &evaluation, currents);
        const Sample sample = {enriched, t, stepper->point, stepper->work, currents, bubbles};
        TensorReader reader = {.problem = enriched->problem, .mesh = enriched->mesh};
        for (int cell = 0; cell < enriched->mesh->cell_count; cell++) {
            add_cell(&sample, &reader, cell);
        }
        add_flux(&sample);
        add_cuts(&sample, &stepper->cuts);
        *ratio = energy_ratio(&sample, stepper->tolerance * length, stepper->stages[0]);
    }
    free(bubbles);
    free(currents);
    return !failed(failure);
}
