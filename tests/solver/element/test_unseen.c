#include "solver/element/charge.h"
#include "solver/element/unseen.h"
#include "solver/mesh/box.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    Mesh *mesh;
    Problem *problem;
} Scene;

static Scene scene_open(int dimension, const char *data) {
    Failure failure = {0};
    char text[512];
    snprintf(text, sizeof text, "[model]\nname = aliev-panfilov\n%s\n", data);
    const Box box = {dimension, {{1, 1, 1}}, dimension == 2 ? PATTERN_DIAGONAL : PATTERN_CROSSED};
    Scene scene = {.mesh = box_mesh(&box, 0.125, &failure)};
    scene.problem = problem_from_text(text, scene.mesh, 10, &failure);
    ASSERT_OK(failure);
    return scene;
}

static void scene_close(Scene scene) {
    problem_destroy(scene.problem);
    mesh_release(scene.mesh);
}

static const struct {
    const char *data;
    int dimension;
    DatumRole role;
    Roughness roughness;
} CASES[] = {
    {"[stimulus]\ncurrent = (x < 0.25)*(t < 1)", 3, DATUM_STIMULUS, ROUGHNESS_NONE},
    {"[stimulus]\ncurrent = x < y", 2, DATUM_STIMULUS, ROUGHNESS_NONE},
    {"[initial]\nu = exp(-((x - 0.52)^2 + (y - 0.4)^2)/0.1)*x*(1 - x)", 2, DATUM_INITIAL, ROUGHNESS_NONE},
    {"[tissue]\nconductivity = 1 + sin(3*x)*cos(2*y)/2", 2, DATUM_CONDUCTIVITY, ROUGHNESS_NONE},
    {"[stimulus]\ncurrent = x < 0.3", 1, DATUM_STIMULUS, ROUGHNESS_STEEP},
    {"[stimulus]\ncurrent = hypot(x - 0.5, y - 0.47) < 0.3", 2, DATUM_STIMULUS, ROUGHNESS_STEEP},
    {"[stimulus]\ncurrent = max(x, max(y, z)) < 0.27", 3, DATUM_STIMULUS, ROUGHNESS_STEEP},
    {"[stimulus]\ncurrent = (0.3 < x < 0.300001)*(4 < mod(t, 5) < 4.01)", 1, DATUM_STIMULUS, ROUGHNESS_HIDDEN},
    {"[stimulus]\ncurrent = exp(-(x - 0.3)^2/1e-8 - (t - 7)^2/1e-6)", 1, DATUM_STIMULUS, ROUGHNESS_HIDDEN},
    {"[stimulus]\ncurrent = (x < 0.5)*(t < 1) + (abs(x - 0.8) < 1e-3)*(5 < t < 6)", 1, DATUM_STIMULUS,
     ROUGHNESS_HIDDEN},
    {"[tissue]\nconductivity = abs(hypot(x, y) - 0.6) < 1e-5 ? 1e-4 : 0.01", 2, DATUM_CONDUCTIVITY, ROUGHNESS_HIDDEN},
    {"[tissue]\nconductivity = abs(x + y/3 - z/7 - 0.51) < 1e-4 ? 0.1 : 1", 3, DATUM_CONDUCTIVITY, ROUGHNESS_HIDDEN},
    {"k = 8*(1 - exp(-((x - 0.3)/1e-4)^2))", 1, DATUM_COEFFICIENT, ROUGHNESS_HIDDEN},
    {"[initial]\nw = min(1, abs(x - 0.3)*1e4)", 2, DATUM_INITIAL, ROUGHNESS_HIDDEN},
};

START_TEST(roughness_is_found_from_the_formula) {
    Failure failure = {0};
    const Scene scene = scene_open(CASES[_i].dimension, CASES[_i].data);
    const Unseen unseen = unseen_find(scene.problem, scene.mesh, ALL_DATUM_ROLES, NULL, &failure);
    for (DatumRole role = 0; role < DATUM_ROLE_COUNT; role++) {
        ck_assert_int_eq(unseen.roles[role].roughness, role == CASES[_i].role ? CASES[_i].roughness : ROUGHNESS_NONE);
    }
    ck_assert_int_eq(scene.problem->warning_count, 0);
    scene_close(scene);
}
END_TEST

START_TEST(grading_resolves_a_spot_but_not_a_hair) {
    Failure failure = {0};
    const Scene scene = scene_open(2, _i == 0 ? "[stimulus]\ncurrent = hypot(x - 0.3, y - 0.41) < 1e-3"
                                              : "[stimulus]\ncurrent = abs(x - 0.3 - y/9) < 1e-6");
    Unseen left;
    Mesh *graded = unseen_resolve(scene.problem, scene.mesh, ALL_DATUM_ROLES, 2000, &left, &failure);
    Quadrature *rule = quadrature_create(2, 6, &failure);
    ck_assert(_i == 1 || stimulus_charge(scene.problem, scene.mesh, rule, &failure).error == -1);
    ck_assert_int_le(graded->cell_count, 2000);
    ck_assert_int_eq(unseen_hidden_role(&left), _i == 0 ? DATUM_ROLE_COUNT : DATUM_STIMULUS);
    ck_assert(_i == 1 || fabs(stimulus_charge(scene.problem, graded, rule, &failure).error) < 0.01);
    ASSERT_OK(failure);
    free(rule);
    mesh_release(graded);
    scene_close(scene);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, roughness_is_found_from_the_formula, 0, (int)(sizeof CASES / sizeof *CASES));
    tcase_add_loop_test(tests, grading_resolves_a_spot_but_not_a_hair, 0, 2);
}
