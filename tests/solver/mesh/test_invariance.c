/* No estimate may depend on how a mesh is numbered, or on how the whole problem lies in space. */
#include "solver/base/memory.h"
#include "solver/estimate/estimator.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <stdio.h>

enum { MAX_KINDS = 16 };

typedef struct {
    Point rows[MAX_DIMENSION];
} Rotation;

/* In 1D, the reflection. */
static Rotation random_rotation(int dimension, uint64_t *seed) {
    Rotation rotation = {{{{dimension == 1 ? -1 : 1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
    for (int i = 1; i < dimension; i++) {
        for (int j = 0; j < i; j++) {
            const double angle = 2 * M_PI * random_share(seed);
            const Point a = rotation.rows[i];
            const Point b = rotation.rows[j];
            rotation.rows[i] = point_difference(point_scaled(a, cos(angle)), point_scaled(b, sin(angle)));
            rotation.rows[j] = point_difference(point_scaled(b, cos(angle)), point_scaled(a, -sin(angle)));
        }
    }
    return rotation;
}

static void rotate(const Rotation *rotation, Point *points, int count) {
    for (int i = 0; i < count; i++) {
        points[i] = (Point){{point_dot(rotation->rows[0], points[i]), point_dot(rotation->rows[1], points[i]),
                             point_dot(rotation->rows[2], points[i])}};
    }
}

/* Fibres, two regions, and initial data that vary along `direction`. They are a polynomial, so that quadrature,
 * whose points follow the order of the corners, is exact. */
static Problem *problem_along(const Mesh *mesh, Point direction, Failure *failure) {
    char text[512];
    snprintf(text, sizeof text,
             "[model]\nname = aliev-panfilov\n[tissue]\nconductivity = %s\n[tissue 2]\nk = 4\n"
             "[initial]\nu = 0.2 + 0.1*((%.17g)*x + (%.17g)*y + (%.17g)*z)^3\nw = 0.1*(x^2 + y^2 + z^2)\n",
             mesh->dimension == 1 ? "0.5" : "0.5, 0.2", direction.x[0], direction.x[1], direction.x[2]);
    return problem_from_text(text, mesh, 0.2, failure);
}

static int estimate_all(Mesh *mesh, Point direction, double estimates[MAX_KINDS]) {
    Failure failure = {0};
    Problem *problem = problem_along(mesh, direction, &failure);
    ASSERT_OK(failure);
    const EstimatorSetup setup = {problem,
                                  .march = {.end_time = 0.2, .tau = 0.1, .newton = {STOP_UPDATE, .tol = 1e-13}}};
    Estimator *estimators[MAX_KINDS];
    int count = 0;
    for (; count < MAX_KINDS && estimator_kind(count) != NULL; count++) {
        estimators[count] = estimator_create(estimator_kind(count), &setup, &failure);
    }
    const Trajectory trajectory = uniform_trajectory(mesh, problem, &setup.march, &failure);
    for (int index = 0; index <= 2 && !failed(&failure); index++) {
        const Step *step = trajectory_next(trajectory, &failure);
        for (int i = 0; i < count && !failed(&failure); i++) {
            Estimate estimate = {0};
            estimator_observe(estimators[i], step, &estimate, &failure);
            estimates[i] = estimate.estimate;
        }
    }
    ASSERT_OK(failure);
    for (int i = 0; i < count; i++) {
        estimator_destroy(estimators[i]);
    }
    trajectory_destroy(trajectory);
    problem_destroy(problem);
    return count;
}

/* The paper's estimators are integrated exactly; the others may solve to a tolerance. */
static void assert_same(int count, const double *found, const double *expected) {
    for (int i = 0; i < count; i++) {
        const char *name = estimator_name(estimator_kind(i));
        const double tolerance = strcmp(name, "newton") == 0 || strcmp(name, "converged") == 0 ? 1e-10 : 1e-6;
        ck_assert_msg(expected[i] > 0 && fabs(found[i] - expected[i]) <= tolerance * expected[i],
                      "%s: %.12g, not %.12g", name, found[i], expected[i]);
    }
}

START_TEST(renumbering_and_rotation_leave_estimates_unchanged) {
    const int dimension = 1 + _i % 3;
    uint64_t seed = (uint64_t)_i;
    Mesh *mesh = irregular_box(dimension, dimension == 3 ? 0.5 : 0.25, &seed);
    Mesh *moved = shuffled_mesh(mesh, &seed);
    Point direction = {{1, dimension > 1 ? 0.6 : 0, dimension > 2 ? 0.3 : 0}};
    double expected[MAX_KINDS] = {0};
    double found[MAX_KINDS] = {0};
    const int count = estimate_all(mesh, direction, expected);
    estimate_all(moved, direction, found);
    assert_same(count, found, expected);

    const Rotation rotation = random_rotation(dimension, &seed);
    rotate(&rotation, moved->nodes, moved->node_count);
    rotate(&rotation, moved->fibres, moved->cell_count);
    rotate(&rotation, &direction, 1);
    estimate_all(moved, direction, found);
    assert_same(count, found, expected);
    mesh_release(moved);
    mesh_release(mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, renumbering_and_rotation_leave_estimates_unchanged, 0, 9);
}
