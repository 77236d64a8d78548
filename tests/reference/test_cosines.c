#include "reference/spectral/grid.h"
#include "reference/spectral/moments.h"
#include "solver/base/memory.h"
#include "solver/mesh/quadrature.h"
#include "tests/support/measured.h"
#include "tests/support/support.h"

static double cosine(const Modes *modes, int mode, Point point) {
    double value = 1;
    for (int axis = 0; axis < modes->dimension; axis++) {
        const int k = modes_index(modes, mode, axis);
        value *= sqrt((k > 0 ? 2 : 1) / modes->size.x[axis]) * cos(k * M_PI * point.x[axis] / modes->size.x[axis]);
    }
    return value;
}

static double moment_by_quadrature(const Modes *modes, int mode, const Mesh *mesh, const double *values) {
    Failure failure = {0};
    Quadrature *rule = quadrature_create(mesh->dimension, 21, &failure);
    ASSERT_OK(failure);
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (const QuadraturePoint *q = rule->points; q < rule->points + rule->count; q++) {
            double value = 0;
            for (int corner = 0; corner <= mesh->dimension; corner++) {
                value += q->barycentric[corner] * values[mesh_cell(mesh, cell)[corner]];
            }
            sum += mesh_cell_measure(mesh, cell) * q->weight * value *
                   cosine(modes, mode, mesh_point(mesh, cell, q->barycentric));
        }
    }
    free(rule);
    return sum;
}

START_TEST(moments_match_quadrature_on_a_mesh_of_many_shapes) {
    static const Box BOXES[] = {{1, {{2}}, PATTERN_CROSSED},
                                {2, {{1, 0.6}}, PATTERN_CROSSED},
                                {2, {{0.6, 1}}, PATTERN_DIAGONAL},
                                {3, {{1, 0.6, 0.6}}, PATTERN_CROSSED}};
    Failure failure = {0};
    const Box *box = &BOXES[_i];
    Mesh *mesh = box_mesh(box, 0.34, &failure);
    double values[64];
    for (int node = 0; node < mesh->node_count; node++) {
        values[node] = sin(3.0 * node * node);
        mesh->nodes[node].x[0] +=
            node % 4 == 1 && mesh->nodes[node].x[0] > 0 && mesh->nodes[node].x[0] < 0.5 ? 0.03 : 0;
    }
    const Modes modes = {box->dimension,
                         box->size,
                         {4, box->dimension > 1 ? 4 : 1, box->dimension > 2 ? 2 : 1},
                         (int[]){4, 16, 32}[box->dimension - 1],
                         32};
    Moments *moments = moments_create(&modes, 1, &failure);
    double found[32];
    ck_assert(moments_compute(moments, mesh, values, found, &failure));
    for (int mode = 0; mode < modes.count; mode += box->dimension == 3 ? 3 : 1) {
        ck_assert_double_eq_tol(found[mode], moment_by_quadrature(&modes, mode, mesh, values), 1e-12);
    }
    moments_destroy(moments);
    mesh_release(mesh);
}
END_TEST

/* The second and the last have an axis that goes through the FFT. */
START_TEST(transforms_match_the_series_and_invert) {
    static const Modes SETS[] = {{3, {{1, 2, 3}}, {6, 4, 8}, 192, 192},
                                 {1, {{2}}, {24, 1, 1}, 24, 24},
                                 {2, {{1, 2}}, {48, 12, 1}, 576, 576},
                                 {2, {{1, 2}}, {4, 384, 1}, 1536, 1536}};
    Failure failure = {0};
    const Modes *modes = &SETS[_i];
    Grid *grid = grid_create(modes, 2.5, 1, &failure);
    double coefficients[1536], again[1536];
    const int index[] = {3, modes->dimension > 1 ? 4 : 0, modes->dimension > 2 ? 1 : 0};
    Point point;
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        point.x[axis] = (index[axis] + 0.5) * modes->size.x[axis] / grid->along[axis];
    }
    double expected = 0;
    for (int mode = 0; mode < modes->count; mode++) {
        coefficients[mode] = sin(1.0 + mode * mode);
        expected += coefficients[mode] * cosine(modes, mode, point);
    }
    grid_evaluate(grid, coefficients);
    ck_assert_double_eq_tol(grid->values[(index[2] * grid->along[1] + index[1]) * grid->along[0] + index[0]], expected,
                            1e-11);
    grid_project(grid, again);
    for (int mode = 0; mode < modes->count; mode++) {
        ck_assert_double_eq_tol(again[mode], coefficients[mode], 1e-13);
    }
    grid_destroy(grid);
}
END_TEST

/* φ³ = (3/2) φ + a cosine of three times the frequency, which must not fold back onto any mode. */
START_TEST(a_cubic_is_free_of_aliasing) {
    Failure failure = {0};
    Subject subject = {0};
    subject_open(&subject, 1, "[model]\nstates = w\nf = u^3\ng_w = 0\n[initial]\nu = 0\n", 1);
    const Modes modes = modes_at_level(&subject.box, 0);
    Grid *grid = grid_create(&modes, 2, 2, &failure);
    double coefficients[32] = {[15] = 1};
    grid_evaluate(grid, coefficients);
    grid_react(grid, &problem_material(subject.problem, 0)->reaction, 0);
    grid_project(grid, coefficients);
    for (int mode = 0; mode < 16; mode++) {
        ck_assert_double_eq_tol(coefficients[mode], mode == 15 ? 1.5 : 0, 1e-13);
    }
    grid_destroy(grid);
    subject_close(&subject);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, moments_match_quadrature_on_a_mesh_of_many_shapes, 0, 4);
    tcase_add_loop_test(tests, transforms_match_the_series_and_invert, 0, 4);
    tcase_add_test(tests, a_cubic_is_free_of_aliasing);
}
