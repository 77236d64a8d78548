/* Evaluates and checks the conductivity on a mesh. */
#include "solver/problem/conductivity.h"

#include "solver/base/text.h"
#include "solver/problem/sample.h"

/* Squares of lengths and sines that are rounding, as in cos(pi/2), count as zero. */
static const double VANISHING = 1e-24;

/* A batch of points in one cell. It points into itself. */
typedef struct {
    Batch batch;
    Point direction;
} CellBatch;

static const Conductivity *start_on_cell(CellBatch *in, const Problem *problem, const Mesh *mesh, int cell,
                                         const Points *points) {
    batch_start(&in->batch, points);
    in->direction = mesh_is_curved(mesh) ? mesh_cell_direction(mesh, cell) : (Point){{0}};
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        in->batch.inputs[VARIABLE_FIBRE + axis] = mesh->fibres != NULL ? &mesh->fibres[cell].x[axis] : NULL;
        in->batch.inputs[VARIABLE_SHEET + axis] = mesh->sheets != NULL ? &mesh->sheets[cell].x[axis] : NULL;
        in->batch.inputs[VARIABLE_DIRECTION + axis] = &in->direction.x[axis];
    }
    return problem_material(problem, mesh->regions[cell])->conductivity;
}

void problem_conductivity(const Problem *problem, const Mesh *mesh, int cell, const Points *points, double *tensor,
                          double *divergence) {
    CellBatch in;
    const Conductivity *conductivity = start_on_cell(&in, problem, mesh, cell, points);
    batch_output(&in.batch, problem->dimension * problem->dimension, tensor);
    batch_output(&in.batch, problem->dimension, divergence);
    batch_run(&in.batch, divergence != NULL ? conductivity->with_divergence : conductivity->tensor);
}

void problem_cell_source(const Problem *problem, const Mesh *mesh, int cell, const Points *points, double *sources) {
    CellBatch in;
    const Conductivity *conductivity = start_on_cell(&in, problem, mesh, cell, points);
    batch_output(&in.batch, 1, sources);
    batch_run(&in.batch, conductivity->cell_source);
}

/* parts: [PART_COUNT][points->count]. */
static const Conductivity *evaluate_parts(const Problem *problem, const Mesh *mesh, int cell, const Points *points,
                                          double *parts) {
    CellBatch in;
    const Conductivity *conductivity = start_on_cell(&in, problem, mesh, cell, points);
    batch_output(&in.batch, PART_COUNT, parts);
    batch_run(&in.batch, conductivity->parts);
    return conductivity;
}

LeavingFibres problem_leaving_fibres(const Problem *problem, const Mesh *mesh) {
    LeavingFibres leaving = {0};
    for (int cell = 0; mesh_is_curved(mesh) && cell < mesh->cell_count; cell++) {
        const Point centroid = mesh_centroid(mesh, cell);
        const Points points = points_at(&centroid, 0);
        double parts[PART_COUNT];
        evaluate_parts(problem, mesh, cell, &points, parts);
        count_leaving_fibre(&leaving, parts[PART_FIBRE_ALONG]);
    }
    return leaving;
}

Point problem_fibre(const Problem *problem, const Mesh *mesh, int cell) {
    const Point centroid = mesh_centroid(mesh, cell);
    const Points points = points_at(&centroid, 0);
    double parts[PART_COUNT];
    evaluate_parts(problem, mesh, cell, &points, parts);
    const Point fibre = {{parts[PART_FIBRE], parts[PART_FIBRE + 1], parts[PART_FIBRE + 2]}};
    return isfinite(point_dot(fibre, fibre)) ? fibre : (Point){{0}};
}

static bool check_parts(const Conductivity *conductivity, const double *parts, int stride, Failure *failure) {
    for (int i = 0; i < MAX_DIMENSION; i++) {
        const double value = parts[(PART_CONDUCTIVITY + i) * stride];
        if (!(value > 0 && isfinite(value))) {
            return FAIL(failure, FAILURE_INPUT, "%s: a conductivity must be positive, but one is %g",
                        conductivity->value_place, value);
        }
    }
    const double squared = parts[PART_FIBRE_SQUARED * stride];
    if (!(squared > VANISHING && isfinite(squared))) {
        return FAIL(failure, FAILURE_INPUT, "%s: the fibre has no direction: it is %s", conductivity->fibre_place,
                    isfinite(squared) ? "zero" : "not finite");
    }
    return parts[PART_SHEET_SINE * stride] > VANISHING || FAIL(failure, FAILURE_INPUT,
                                                               "%s: the sheet, which is the y axis unless given, must "
                                                               "cross the fibre, but it is zero or parallel to it",
                                                               conductivity->sheet_place);
}

static bool check_cell(const Problem *problem, const Mesh *mesh, int cell, Failure *failure) {
    enum { MOST = MAX_CORNERS + 1 };
    const int count = mesh->dimension + 2;
    Point at[MOST] = {mesh_centroid(mesh, cell)};
    double x[MAX_DIMENSION][MOST];
    for (int i = 0; i < count; i++) {
        at[i] = i > 0 ? mesh->nodes[mesh_cell(mesh, cell)[i - 1]] : at[0];
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            x[axis][i] = at[i].x[axis];
        }
    }
    double parts[PART_COUNT * MOST];
    const Points points = {count, {x[0], x[1], x[2]}, 0};
    const Conductivity *conductivity = evaluate_parts(problem, mesh, cell, &points, parts);
    for (int i = 0; i < count; i++) {
        if (!check_parts(conductivity, parts + i, count, failure)) {
            if (conductivity->parts_vary) {
                failure_append_point(failure, at[i], problem->dimension, NAN);
            }
            if (mesh->fibres != NULL && point_dot(mesh->fibres[cell], mesh->fibres[cell]) == 0) {
                text_append(failure->message, sizeof failure->message, ". ",
                            "The mesh file gives that cell no fibre along it, as openCARP marks the bath. If region %d "
                            "is no tissue, set exclude = %d in [domain]",
                            mesh->regions[cell], mesh->regions[cell]);
            }
            return false;
        }
    }
    return true;
}

/* A constant material is checked once, and even if no cell has it. */
static bool check_constant(const Conductivity *conductivity, Failure *failure) {
    double parts[PART_COUNT];
    Batch batch;
    const Points one = {.count = 1};
    batch_start(&batch, &one);
    batch_output(&batch, PART_COUNT, parts);
    batch_run(&batch, conductivity->parts);
    return check_parts(conductivity, parts, 1, failure);
}

bool tissue_check(const Problem *problem, const Mesh *mesh, Failure *failure) {
    for (int i = 0; i < problem->material_count; i++) {
        const Conductivity *conductivity = problem->materials[i].conductivity;
        if (!conductivity->parts_vary && !check_constant(conductivity, failure)) {
            return false;
        }
    }
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        if (problem_material(problem, mesh->regions[cell])->conductivity->parts_vary &&
            !check_cell(problem, mesh, cell, failure)) {
            return false;
        }
    }
    return true;
}
