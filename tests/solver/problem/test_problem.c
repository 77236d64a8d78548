#include "solver/base/memory.h"
#include "solver/mesh/box.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <math.h>
#include <stdio.h>

#define MODEL "[model]\nname = aliev-panfilov\n"

static Failure failure;
static Mesh *mesh;
static Problem *problem;

static void tear_down(void) {
    problem_destroy(problem);
    mesh_release(mesh);
    problem = NULL;
    mesh = NULL;
    failure = (Failure){0};
}

/* The unit box, with region 3, the scar, where x > 1/2. */
static void make_mesh(int dimension) {
    tear_down();
    mesh = box_mesh(&(Box){dimension, {{1, 1, 1}}, PATTERN_DIAGONAL}, 0.5, &failure);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        mesh->regions[cell] = mesh_centroid(mesh, cell).x[0] > 0.5 ? 3 : 0;
    }
    mesh->names = ALLOCATE(RegionName, 1, &failure);
    mesh->names[mesh->name_count++] = (RegionName){3, "Scar"};
}

static void give_fibres(Point fibre) {
    mesh->fibres = ALLOCATE(Point, mesh->cell_count, &failure);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        mesh->fibres[cell] = fibre;
    }
}

static const Reaction *read_on_mesh(const char *text) {
    problem_destroy(problem);
    problem = problem_from_text(text, mesh, 10, &failure);
    ASSERT_OK(failure);
    return &problem->materials[0].reaction;
}

static const Reaction *read_problem(int dimension, const char *text) {
    make_mesh(dimension);
    return read_on_mesh(text);
}

static const double X = 0.3, Y = 0.6, Z = 0.2, U = 0.4, W = 0.25;
static const Points HERE = {1, {&X, &Y, &Z}, 0.7};

static const struct {
    const char *text;
    double f, g; /* at u = 0.4 and w = 0.25, by hand */
    int degree;
} models[] = {
    {MODEL, -0.38, -0.43, 3},
    {"[model]\nname = Aliev-Panfilov-1996", -0.38, (0.002 + 0.05 / 0.7) * -2.15, -1},
    {"[model]\nname = fitzhugh-nagumo\nd = 1/10", 0.178, 0.0015, 3},
    {"[model]\nname = rogers-mcculloch", -0.006848, -0.00195, 3},
    {"[model]\nf = u^2 - twice\ntwice = 2*w\ng = u*w", -0.34, 0.1, 2},
    {"[model]\nf = u", 0.4, 0, 1},
};

START_TEST(models_have_their_values_and_cubic_form) {
    const Reaction *reaction = read_problem(2, models[_i].text);
    const double expected[] = {models[_i].f, models[_i].g};
    double values[2];
    reaction_values(reaction, &(Points){.count = 1}, (double[]){U, W}, values);
    ck_assert_int_eq(reaction->degree, models[_i].degree);
    ck_assert(reaction->is_cubic == (reaction->degree > 0));
    for (int i = 0; i < 2; i++) {
        const CubicTerm *c = &reaction->cubic[i];
        const double cubic = c->a[0] + U * (c->a[1] + U * (c->a[2] + U * c->a[3])) + W * (c->b[0] + c->b[1] * U);
        ck_assert_double_eq_tol(values[i], expected[i], 1e-15);
        ck_assert(!reaction->is_cubic || fabs(cubic - expected[i]) < 1e-14);
    }
}
END_TEST

START_TEST(other_forms_are_not_cubic) {
    const char *const texts[] = {"[model]\nf = u^2*w\ng = 0", "[model]\nf = u\ng = w^2", "[model]\nf = u^4",
                                 MODEL "a = x/5", MODEL "[stimulus]\ncurrent = t < 1"};
    for (int i = 0; i < COUNT_OF(texts); i++) {
        const Reaction *reaction = read_problem(2, texts[i]);
        ck_assert(!reaction->is_cubic);
        ck_assert(reaction->uses_position == (i == 3) && reaction->uses_time == (i == 4));
    }
}
END_TEST

#define EIGHT_STATES                                                                                                   \
    "[model]\nstates = a, b, c, d, e, h, m, N\nf = m^3*h*(u - 1) + a*b - n\ng_a = exp(u)*a\ng_b = b/(1 + c)\n"         \
    "g_c = log(1 + d)\ng_d = tanh(e*u)\ng_e = sqrt(1 + h)\ng_h = u < 0.9 ? h - 1 : h\ng_m = m*n*x\ng_n = n*t"

START_TEST(jacobians_match_differences) {
    const Reaction *reaction = read_problem(2, _i < COUNT_OF(models) ? models[_i].text : EIGHT_STATES);
    const int fields = reaction->fields;
    double state[MAX_FIELDS] = {0.4, 0.25, 0.3, 0.5, 0.1, 0.8, 0.6, 0.7, 0.2};
    double jacobian[MAX_FIELDS * MAX_FIELDS];
    double above[MAX_FIELDS];
    double below[MAX_FIELDS];
    reaction_jacobian(reaction, &HERE, state, above, jacobian);
    for (int j = 0; j < fields; j++) {
        state[j] += 1e-6;
        reaction_values(reaction, &HERE, state, above);
        state[j] -= 2e-6;
        reaction_values(reaction, &HERE, state, below);
        state[j] += 1e-6;
        for (int i = 0; i < fields; i++) {
            double entry = 0;
            for (int k = reaction->pattern->starts[i]; k < reaction->pattern->starts[i + 1]; k++) {
                entry += reaction->pattern->columns[k] == j ? jacobian[k] : 0;
            }
            ck_assert_double_eq_tol(entry, (above[i] - below[i]) / 2e-6, 1e-8);
        }
    }
}
END_TEST

/* With s from 0 to 1, u = s and t = 1 + 2s: the mean of (s⁴ − 1)² is 32/45, and that of (t − 3)² is 4/3. */
START_TEST(a_step_has_its_variation_and_remainder) {
    const Reaction *reaction = read_problem(1, "[model]\nf = u^4\ng = w + t");
    double values[2];
    double remainder[2];
    double variation = NAN;
    const ReactionStep step = {2,      (double[]){0, 5}, (double[]){1, 5}, (double[]){1e-20, 1},
                               values, remainder,        &variation};
    reaction_over_step(reaction, &(Points){.count = 1, .t = 3}, &step);
    ck_assert_double_eq(values[1], 8);
    ASSERT_RELATIVE(remainder[0], 6e-40, 1e-15);
    ck_assert_double_eq(remainder[1], 0);
    ASSERT_RELATIVE(variation, 32.0 / 45 + 4.0 / 3, 1e-14);
}
END_TEST

static const struct {
    int dimension;
    const char *tissue;
    double tensor[9];
} tissues[] = {
    {1, "", {1}},
    {1, "conductivity = 2, 1", {2}},
    {2, "conductivity = 1 + x", {1.3, 0, 0, 1.3}},
    {2, "conductivity = 3, 1\nfibre = 1,1", {2, 1, 1, 2}},
    {2, "conductivity = 3, 2, 1\nfibre = 0, -5, 0", {2, 0, 0, 3}},
    {3, "conductivity = 3, 2, 1", {3, 0, 0, 0, 2, 0, 0, 0, 1}},
    {3, "conductivity = 3, 1\nfibre = 0, 1, 1", {1, 0, 0, 0, 2, 1, 0, 1, 2}},
    {3, "conductivity = 3, 2, 1\nfibre = 0, 0, 2\nsheet = 1, 1, 7", {1.5, 0.5, 0, 0.5, 1.5, 0, 0, 0, 3}},
};

static void assert_tensor(int cell, const double *expected) {
    double tensor[9];
    problem_conductivity(problem, mesh, cell, &HERE, tensor, NULL);
    for (int i = 0; i < mesh->dimension * mesh->dimension; i++) {
        ck_assert_double_eq_tol(tensor[i], expected[i], 1e-15);
    }
}

START_TEST(tensors_worked_by_hand) {
    char text[256];
    snprintf(text, sizeof text, MODEL "[tissue]\n%s", tissues[_i].tissue);
    read_problem(tissues[_i].dimension, text);
    assert_tensor(0, tissues[_i].tensor);
    ck_assert(problem->materials[0].varies_in_cell == (_i == 2));
}
END_TEST

/* M = I + 2 f fᵀ with f = (cos x, sin x), so its divergence is (−2 sin 2x, 2 cos 2x). */
START_TEST(turning_fibres_have_a_divergence) {
    read_problem(2, MODEL "[tissue]\nconductivity = 3, 1\nfibre = (1 + y)*cos(x), (1 + y)*sin(x)");
    double tensor[4];
    double divergence[2];
    problem_conductivity(problem, mesh, 0, &HERE, tensor, divergence);
    ASSERT_RELATIVE(tensor[1], sin(2 * X), 1e-14);
    ASSERT_RELATIVE(divergence[0], -2 * sin(2 * X), 1e-14);
    ASSERT_RELATIVE(divergence[1], 2 * cos(2 * X), 1e-14);
    ASSERT_RELATIVE(problem_fibre(problem, mesh, 0).x[1], sin(mesh_centroid(mesh, 0).x[0]), 1e-14);
}
END_TEST

START_TEST(the_mesh_gives_fibres_unless_a_formula_does) {
    make_mesh(2);
    give_fibres((Point){{0, 1, 0}});
    read_on_mesh(MODEL "[tissue]\nconductivity = 3, 1\n[tissue scar]\nfibre = 1, 0");
    assert_tensor(0, (double[9]){1, 0, 0, 3});
    assert_tensor(mesh->cell_count - 1, (double[9]){3, 0, 0, 1});
    ck_assert_ptr_null(problem_from_text(MODEL "[tissue]\nconductivity = 3, 1\n[exact]\nu = x^2", mesh, 1, &failure));
    ASSERT_CONTAINS(failure.message, "text:6: [exact] cannot go with the mesh file's directions");

    failure = (Failure){0};
    mesh->fibres[0] = (Point){{0}};
    read_on_mesh(MODEL);
    ck_assert_ptr_null(problem_from_text(MODEL "[tissue]\nconductivity = 3, 1", mesh, 1, &failure));
    ASSERT_CONTAINS(failure.message, "text:4: the fibre has no direction: it is zero at x = ");
}
END_TEST

START_TEST(a_region_overrides_constants_and_all_that_uses_them) {
    read_problem(1, "[model]\nf = rate*u\nrate = 2*k\nk = 1\n[tissue]\nconductivity = k\n[tissue 3]\nk = 5\n"
                    "[stimulus]\ncurrent = 100*k\n[initial]\nu = k + t\nw = 2*u + x + y");
    double values[2];
    reaction_values(&problem_material(problem, 3)->reaction, &HERE, (double[]){1, 0}, values);
    ck_assert_double_eq(values[0], 10 - 500);
    reaction_values(&problem_material(problem, 7)->reaction, &HERE, (double[]){1, 0}, values);
    ck_assert_double_eq(values[0], 2 - 100);
    assert_tensor(1, (double[9]){5});
    problem_initial(problem, &HERE, values);
    ck_assert_double_eq(values[0], 1);
    ck_assert_double_eq(values[1], 2 + X);
}
END_TEST

static const struct {
    const char *current;
    int count;
    double times[6];
} pulses[] = {
    {"x < 0.5", 0, {0}},
    {"(x < 0.5)*(0 < t < 1)", 1, {1}},
    {"t >= 2 and t <= 2.000001 or t > 10", 2, {2, 2.000001}},
    {"mod(t, 4) < 1e-6", 5, {1e-6, 4, 4.000001, 8, 8.000001}},
    {"abs(t - 3.3) < 1e-5", 3, {3.29999, 3.3, 3.30001}},
    {"sin(t) > 0", 3, {M_PI, 2 * M_PI, 3 * M_PI}},
};

START_TEST(finds_the_edges_of_pulses) {
    char text[256];
    snprintf(text, sizeof text, MODEL "[tissue 3]\nk = 1\n[stimulus]\ncurrent = %s", pulses[_i].current);
    read_problem(1, text);
    ck_assert_int_eq(problem->switch_count, pulses[_i].count);
    for (int i = 0; i < problem->switch_count; i++) {
        ck_assert_double_eq_tol(problem->switch_times[i], pulses[_i].times[i], 1e-14);
    }
}
END_TEST

/* For u = t x² y and M = (1 + x) I: ∂t u − div(M∇u) = x² y − t y (2 + 4x), which f must cancel. */
START_TEST(sources_make_the_exact_solution_one) {
    const Reaction *reaction =
        read_problem(2, MODEL "[tissue]\nconductivity = 1 + x\n[exact]\nu = t*shape\nshape = x^2*y\nw = sin(t)");
    double values[2];
    double rates[2];
    double gradient[2];
    double terms[2];
    const double t = HERE.t;
    problem_exact(problem, &HERE, values, rates, gradient);
    ASSERT_RELATIVE(values[0], t * X * X * Y, 1e-15);
    ASSERT_RELATIVE(rates[1], cos(t), 1e-15);
    ASSERT_RELATIVE(gradient[0], 2 * t * X * Y, 1e-15);
    problem_exact(problem, &HERE, NULL, NULL, gradient);
    ASSERT_RELATIVE(gradient[1], t * X * X, 1e-15);
    reaction_values(reaction, &HERE, values, terms);
    ASSERT_RELATIVE(terms[0], t * Y * (2 + 4 * X) - X * X * Y, 1e-14);
    ASSERT_RELATIVE(terms[1], -cos(t), 1e-14);
}
END_TEST

START_TEST(true_solutions_are_accepted) {
    const Reaction *nagumo =
        read_problem(1, MODEL "epsilon = 0\n[exact]\nsources = no\nu = 1/(1 + exp(2*(x - 2*(1 - 2*a)*t)))");
    ck_assert(nagumo->is_cubic);
    read_problem(2, MODEL "[tissue 3]\nconductivity = 4\n[exact]\nu = t*(x - 0.5)/(x < 0.5 ? 1 : 4)");
}
END_TEST

static uint64_t hash_of(const char *text) {
    read_problem(2, text);
    return problem->hash;
}

START_TEST(the_hash_follows_the_meaning) {
    ck_assert(hash_of(MODEL "a = 0.1\n[initial]\nu = x + Y\nw = 1") ==
              hash_of("[initial]\nw = 1\nu = x+y\n" MODEL "k = 8\na = 0.1"));
    const char *const texts[] = {
        MODEL,
        MODEL "k = 9",
        MODEL "[initial]\nu = 1",
        MODEL "[initial]\nw = 1",
        MODEL "[exact]\nu = 1",
        MODEL "[stimulus]\ncurrent = 1",
        MODEL "[tissue]\nconductivity = 2",
        MODEL "[tissue 0]\nconductivity = 2",
        MODEL "[tissue 3]\nconductivity = 2",
        MODEL "[tissue 3]\nk = 2",
        "[model]\nstates = a, b\nf = a\ng_a = 1\ng_b = 1",
        "[model]\nstates = b, a\nf = a\ng_a = 1\ng_b = 1",
    };
    uint64_t hashes[COUNT_OF(texts)];
    for (int i = 0; i < COUNT_OF(texts); i++) {
        hashes[i] = hash_of(texts[i]);
        for (int k = 0; k < i; k++) {
            ck_assert_msg(hashes[i] != hashes[k], "%d and %d", i, k);
        }
    }
}
END_TEST

static const struct {
    int dimension;
    const char *text, *message;
} mistakes[] = {
    {2, "", "[model] needs a name"},
    {2, "[model]\nname = alien-panfilov", "text:2: unknown model \"alien-panfilov\"; the nearest known is \"aliev-p"},
    {2, MODEL "epsilom = 1", "text:3: unknown key \"epsilom\" in [model]; the nearest known is \"epsilon\""},
    {2, MODEL "f = u", "text:3: f cannot be set in a built-in model"},
    {2, MODEL "k = 1,5", "text:3: column 2"},
    {2, "[model]\nf = u*w", "the state w needs its equation: give g_w"},
    {2, "[model]\nstates = a, b\nf = u\ng_a = 1\ng_c = 1", "give g_b"},
    {2, "[model]\nstates = h\nf = g*h\ng = 2", "give g_h"},
    {2, "[model]\nstates = g\nf = u", "give g_g"},
    {2, "[model]\nstates = ,\nf = u", "names no state"},
    {2, "[model]\nstates = a, A\nf = u", "the name \"a\" already has a meaning"},
    {2, "[model]\nstates = 2a\nf = u", "\"2a\" cannot be a name"},
    {2, "[model]\nf = u\nt = 1", "text:3: the name \"t\" already has a meaning"},
    {2, "[model]\nf = u\nconductivity = 1", "as a key of [tissue]"},
    {2, "[model]\nf = u\nunused = 1 +", "text:3: column 4"},
    {2, MODEL "[initial]\nv = 1", "text:4: unknown key \"v\" in [initial]"},
    {2, MODEL "[initial]\nx = 1\nu = x", "\"x\" cannot be set in [initial]"},
    {2, MODEL "[initial]\nu = 1\nw = log(x - 0.5)", "text:5: the initial value is not finite at x = "},
    {2, MODEL "[stimulus]\ncurrent = u", "but not on u or a state"},
    {2, MODEL "[stimulus]\ncurrent = sqrt(5 - t)", "the stimulus is not finite"},
    {2, MODEL "[stimulus]\ncurrent = floor(1e9*t)", "switch more than 100000 times"},
    {2, MODEL "[tissue]\nfiber = 1, 0", "text:4: unknown key \"fiber\" in [tissue]; the nearest known is \"fibre\""},
    {2, MODEL "[tissue]\nk = 1", "k belongs in [model]"},
    {2, MODEL "[tissue 3]\nconductivty = 1", "the nearest known is \"conductivity\""},
    {2, MODEL "[tissue 4]\nk = 1", "text:3: the mesh has no region \"4\"; its regions are 0, 3 (Scar)"},
    {2, MODEL "[tissue 3]\n[tissue scar]", "text:4: region 3 already has a section, at text:3"},
    {2, MODEL "[tissue]\nconductivity = 1,5", "text:4: 1,5 may have a decimal comma: write 1.5 for one number or 1, 5"},
    {2, MODEL "[tissue]\nconductivity = 1, 2, 3, 4", "needs 1 to 3 values here, not 4"},
    {2, MODEL "[tissue]\nconductivity = 1, 0", "text:4: a conductivity must be positive, but one is 0"},
    {2, MODEL "[tissue 3]\nconductivity = 0.9 - x", "must be positive, but one is -0.1 at x = 1, y = "},
    {2, MODEL "[tissue]\nconductivity = 1 + t", "may depend on x, y and z only"},
    {2, MODEL "[tissue]\nfibre = 0, cos(pi/2)", "text:4: the fibre has no direction"},
    {2, MODEL "[tissue]\nfibre = 1, 0, 1", "leaves the 2D domain"},
    {3, MODEL "[tissue]\nfibre = 1, 0", "needs 3 values here, not 2"},
    {3, MODEL "[tissue]\nconductivity = 3, 2, 1\nfibre = 0, 1, 0", "text:5: the sheet, which is the y axis unless"},
    {2, MODEL "[exact]\nw = 1", "[exact] needs a formula u"},
    {2, MODEL "[exact]\nu = 1\n[initial]\nu = 1", "text:6: [initial] cannot go with [exact]"},
    {2, MODEL "[exact]\nu = 1\n[stimulus]\ncurrent = 1", "[stimulus] cannot go with [exact]"},
    {2, MODEL "[exact]\nu = 1\nsources = maybe", "sources is yes or no"},
    {2, MODEL "[exact]\nu = x*t\nsources = no", "text:5: the solution does need sources"},
    {2, MODEL "[exact]\nu = sqrt(5 - t)", "the exact solution is not finite"},
    {2, MODEL "[tissue 3]\nconductivity = 4\n[exact]\nu = x", "text:6: this u is no solution"},
    {1, MODEL "[exact]\nu = abs(x - 0.5)", "jumps by 2 across the face at x = 0.5"},
};

START_TEST(mistakes_are_named) {
    make_mesh(mistakes[_i].dimension);
    ck_assert_ptr_null(problem_from_text(mistakes[_i].text, mesh, 10, &failure));
    ck_assert_int_eq(failure.kind, FAILURE_INPUT);
    ASSERT_CONTAINS(failure.message, mistakes[_i].message);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, NULL, tear_down);
    tcase_add_loop_test(tests, models_have_their_values_and_cubic_form, 0, COUNT_OF(models));
    tcase_add_test(tests, other_forms_are_not_cubic);
    tcase_add_loop_test(tests, jacobians_match_differences, 0, COUNT_OF(models) + 1);
    tcase_add_test(tests, a_step_has_its_variation_and_remainder);
    tcase_add_loop_test(tests, tensors_worked_by_hand, 0, COUNT_OF(tissues));
    tcase_add_test(tests, turning_fibres_have_a_divergence);
    tcase_add_test(tests, the_mesh_gives_fibres_unless_a_formula_does);
    tcase_add_test(tests, a_region_overrides_constants_and_all_that_uses_them);
    tcase_add_loop_test(tests, finds_the_edges_of_pulses, 0, COUNT_OF(pulses));
    tcase_add_test(tests, sources_make_the_exact_solution_one);
    tcase_add_test(tests, true_solutions_are_accepted);
    tcase_add_test(tests, the_hash_follows_the_meaning);
    tcase_add_loop_test(tests, mistakes_are_named, 0, COUNT_OF(mistakes));
}
