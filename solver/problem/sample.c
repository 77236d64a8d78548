#include "solver/problem/sample.h"

#include <stdio.h>
#include <string.h>

enum { SAMPLED_CELLS = 4096, SAMPLED_TIMES = 4 };

/* Off the simple fractions of the end time, where a periodic solution may vanish. */
static double sample_time(const Sampling *sampling, int index) {
    return sampling->end_time * (index + M_SQRT1_2) / SAMPLED_TIMES;
}

/* Odd, so that the samples do not follow the pattern of a generated mesh. */
static int sample_stride(const Mesh *mesh) {
    return 2 * (mesh->cell_count / (2 * SAMPLED_CELLS)) + 1;
}

/* Likewise off the centroid. */
static Point sample_position(const Mesh *mesh, int cell) {
    const Point centroid = mesh_centroid(mesh, cell);
    const Point from_corner = point_difference(centroid, mesh->nodes[mesh_cell(mesh, cell)[0]]);
    return point_difference(centroid, point_scaled(from_corner, M_1_PI));
}

void failure_append_point(Failure *failure, Point at, int dimension, double t) {
    for (int i = 0; i < dimension + !isnan(t); i++) {
        const size_t used = strlen(failure->message);
        snprintf(failure->message + used, sizeof failure->message - used, "%s %c = %g", i == 0 ? " at" : ",",
                 i < dimension ? "xyz"[i] : 't', i < dimension ? at.x[i] : t);
    }
}

static void sample_point(const Program *program, int count, Point at, double t, Extreme *extreme) {
    double values[MAX_OUTPUTS];
    const Points points = points_at(&at, t);
    Batch batch;
    batch_start(&batch, &points);
    batch_output(&batch, count, values);
    batch_run(&batch, program);
    for (int i = 0; i < count && isfinite(extreme->size); i++) {
        if (!(fabs(values[i]) <= extreme->size)) {
            *extreme = (Extreme){fabs(values[i]), i, at, t};
        }
    }
}

Extreme sample_extreme(Graph *graph, const Sampling *sampling, const Expr *exprs, int count) {
    const Mesh *mesh = sampling->mesh;
    Extreme extreme = {0};
    Program *program = compile_for_points(graph, exprs, count);
    const int stride = sample_stride(mesh);
    for (int cell = 0; program != NULL && cell < mesh->cell_count; cell += stride) {
        if (sampling->material != NULL &&
            problem_material(sampling->problem, mesh->regions[cell]) != sampling->material) {
            continue;
        }
        for (int i = 0; i < (sampling->end_time > 0 ? SAMPLED_TIMES : 1); i++) {
            sample_point(program, count, sample_position(mesh, cell), sample_time(sampling, i), &extreme);
        }
    }
    program_destroy(program);
    return extreme;
}

/* M∇u just inside a cell, so that a formula with a case for each side takes the right one. */
static Point flux_inside(const Sampling *sampling, int cell, Point on_face, double t) {
    const int dimension = sampling->mesh->dimension;
    const Point outwards = point_difference(on_face, mesh_centroid(sampling->mesh, cell));
    const Point inside = point_difference(on_face, point_scaled(outwards, 1e-9));
    const Points points = points_at(&inside, t);
    double tensor[MAX_DIMENSION * MAX_DIMENSION];
    double gradient[MAX_DIMENSION];
    problem_conductivity(sampling->problem, sampling->mesh, cell, &points, tensor, NULL);
    problem_exact(sampling->problem, &points, NULL, NULL, gradient);
    Point flux = {{0}};
    for (int i = 0; i < dimension * dimension; i++) {
        flux.x[i / dimension] += tensor[i] * gradient[i % dimension];
    }
    return flux;
}

static void sample_face(const Sampling *sampling, int cell, int corner, int neighbour, Extreme *jump, double *scale) {
    const Mesh *mesh = sampling->mesh;
    double barycentric[MAX_CORNERS];
    for (int i = 0; i < MAX_CORNERS; i++) {
        barycentric[i] = i == corner ? 0 : 1.0 / mesh->dimension;
    }
    const Point at = mesh_point(mesh, cell, barycentric);
    const Point normal = mesh_face_geometry(mesh, cell, corner).normal;
    for (int i = 0; i < SAMPLED_TIMES; i++) {
        const double t = sample_time(sampling, i);
        const Point flux = flux_inside(sampling, cell, at, t);
        const double size = fabs(point_dot(point_difference(flux, flux_inside(sampling, neighbour, at, t)), normal));
        *scale = fmax(*scale, sqrt(point_dot(flux, flux)));
        if (size > jump->size) {
            *jump = (Extreme){.size = size, .at = at, .t = t};
        }
    }
}

/* Every face between regions is looked at, and a sample of the others. */
bool check_exact_flux(const Sampling *sampling, const char *place, Failure *failure) {
    const Mesh *mesh = sampling->mesh;
    const int corners = mesh->dimension + 1;
    const int stride = sample_stride(mesh);
    Extreme jump = {0};
    double scale = 0;
    for (int side = 0; side < mesh->cell_count * corners; side++) {
        const int cell = side / corners;
        const int neighbour = mesh->neighbours[side];
        if (neighbour > cell && (cell % stride == 0 || mesh->regions[cell] != mesh->regions[neighbour])) {
            sample_face(sampling, cell, side % corners, neighbour, &jump, &scale);
        }
    }
    /* Where a coarse mesh has all its faces on zeros of the flux, they give no scale. */
    for (int cell = 0; cell < mesh->cell_count; cell += stride) {
        const Point flux = flux_inside(sampling, cell, sample_position(mesh, cell), sample_time(sampling, 0));
        scale = fmax(scale, sqrt(point_dot(flux, flux)));
    }
    if (jump.size <= 1e-5 * scale) {
        return true;
    }
    failure_record(failure, FAILURE_INPUT,
                   "%s: this u is no solution, whatever the sources: its flux M grad u jumps by %.3g across the face",
                   place, jump.size);
    failure_append_point(failure, jump.at, mesh->dimension, jump.t);
    return false;
}
