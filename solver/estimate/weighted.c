/* The residuals with Verfürth's (1998) weights for reaction-diffusion, α = min(h/√m, 1/√κ):
 *     Σ_K α_K² ‖R_K‖² + Σ_E α_E/√m ‖J_E‖².
 * m is M's smallest eigenvalue and κ is |∂f/∂u|, near the cell's centre; a face takes the smaller of its two sides'. */
#include "solver/estimate/kind.h"

#include "solver/base/memory.h"
#include "solver/element/tensor.h"
#include "solver/element/terms.h"
#include "solver/mesh/linear.h"

#include <math.h>

enum { BATCH = 64 };

struct EstimatorState {
    Mesh *mesh;        /* retained */
    double *diffusion; /* [cell_count] √m */
    double *reaction;  /* [cell_count] √κ */
};

static EstimatorState *create(const EstimatorSetup *setup, Failure *failure) {
    (void)setup;
    return ALLOCATE(EstimatorState, 1, failure);
}

static void release(EstimatorState *state) {
    mesh_release(state->mesh);
    free(state->diffusion);
    free(state->reaction);
    CLEAR(state, 1);
}

static void destroy(EstimatorState *state) {
    release(state);
    free(state);
}

/* By the trigonometric formula for a symmetric 3 × 3 matrix. A direction that leaves the cell takes the trace, which is
 * not smallest. */
static double smallest_eigenvalue(Tensor tensor, const Mesh *mesh, int cell) {
    Point *rows = tensor.rows;
    const double trace = rows[0].x[0] + rows[1].x[1] + rows[2].x[2];
    const double mean = trace * (1 + MAX_DIMENSION - mesh->dimension) / 3;
    for (int i = 0; i < MAX_DIMENSION; i++) {
        const Point axis = {{i == 0, i == 1, i == 2}};
        const Point leaving = point_difference(axis, mesh_tangential(mesh, cell, axis));
        rows[i] = point_moved(rows[i], 1, point_moved(point_scaled(leaving, trace), -mean, axis));
    }
    const double p =
        sqrt((point_dot(rows[0], rows[0]) + point_dot(rows[1], rows[1]) + point_dot(rows[2], rows[2])) / 6);
    if (p <= 1e-14 * mean) {
        return mean;
    }
    const double cosine = point_dot(rows[0], point_cross(rows[1], rows[2])) / (2 * p * p * p);
    return fmax(mean + 2 * p * cos((acos(fmax(-1, fmin(cosine, 1))) + 2 * M_PI) / 3), 1e-16 * trace);
}

static bool follow_mesh(EstimatorState *state, const Space *space, Failure *failure) {
    Mesh *mesh = space->mesh;
    if (state->mesh == mesh) {
        return true;
    }
    release(state);
    state->mesh = mesh_retain(mesh);
    state->diffusion = ALLOCATE(double, mesh->cell_count, failure);
    state->reaction = ALLOCATE(double, mesh->cell_count, failure);
    TensorReader reader = {.problem = space->problem, .mesh = mesh};
    Quadrature *centre = quadrature_create(mesh->dimension, 1, failure);
    for (int cell = 0; cell < mesh->cell_count && !failed(failure); cell++) {
        state->diffusion[cell] = sqrt(smallest_eigenvalue(tensor_mean(&reader, cell, centre), mesh, cell));
    }
    free(centre);
    return !failed(failure);
}

/* For `count` cells of one region. */
static void find_reaction(EstimatorState *state, const Step *step, int first, int count) {
    const Mesh *mesh = state->mesh;
    const int fields = step->space->problem->fields;
    const double share = 1.0 / (mesh->dimension + 1), middle[MAX_CORNERS] = {share, share, share, share};
    double x[MAX_DIMENSION][BATCH], at[MAX_FIELDS * BATCH], values[MAX_FIELDS * BATCH];
    double diagonal[MAX_FIELDS * BATCH], by_voltage[MAX_FIELDS * BATCH];
    for (int i = 0; i < count; i++) {
        const Point centre = mesh_centroid(mesh, first + i);
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            x[axis][i] = centre.x[axis];
        }
        for (int field = 0; field < fields; field++) {
            at[field * count + i] = linear_value(mesh, first + i, middle, step->current + field, fields);
        }
    }
    const Points points = {count, {x[0], x[1], x[2]}, source_time(step->t)};
    reaction_quickly(&problem_material(step->space->problem, mesh->regions[first])->reaction, &points, at, values,
                     diagonal, by_voltage);
    for (int i = 0; i < count; i++) {
        state->reaction[first + i] = sqrt(fabs(by_voltage[i]));
    }
}

static double alpha(double h, double diffusion, double reaction) {
    return h * reaction > diffusion ? 1 / reaction : h / diffusion;
}

static bool local(EstimatorState *state, const Step *step, StepSquares *squares, Failure *failure) {
    if (!follow_mesh(state, step->space, failure)) {
        return false;
    }
    const Mesh *mesh = state->mesh;
    const Indicators *indicators = step->indicators;
    for (int first = 0, cell = 1; cell <= mesh->cell_count; cell++) {
        if (cell == mesh->cell_count || cell - first == BATCH || mesh->regions[cell] != mesh->regions[first]) {
            find_reaction(state, step, first, cell - first);
            first = cell;
        }
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double weight = alpha(indicators->diameters[cell], state->diffusion[cell], state->reaction[cell]);
        const double square = weight * weight * indicators->residuals[cell];
        squares->square += square;
        if (squares->cells != NULL) {
            squares->cells[cell] = square;
        }
    }
    for (int i = 0; i < indicators->face_count; i++) {
        const IndicatorFace *face = &indicators->faces[i];
        const int a = face->cells[0], b = face_other_cell(face);
        const double diffusion = fmin(state->diffusion[a], state->diffusion[b]);
        const double weight = alpha(face->diameter, diffusion, fmin(state->reaction[a], state->reaction[b]));
        const double square = weight / diffusion * indicators->jumps[i];
        squares->square += square;
        if (squares->cells != NULL) {
            face_share(face, square, squares->cells);
        }
    }
    add_other_indicators(step, squares);
    return true;
}

const EstimatorKind weighted_estimator = {
    .name = "weighted",
    .create = create,
    .destroy = destroy,
    .local = local,
};
