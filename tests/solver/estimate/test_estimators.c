#include "tests/support/estimated.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <stdio.h>

enum { KIND_COUNT = 8 };

/* The steady u = x² with M = 4. In 1D the run settles on its interpolant plus a constant, so that per unit of time
 * ‖∇e‖² = h²/3, the cell residual is 2M, and the jumps are 2Mh inside and Mh at the ends. */
#define PARABOLA(f) "[tissue]\nconductivity = 4\n[model]\nstates = w\nf = " f "\ng_w = 0\n[exact]\nu = x^2\nw = 0\n"

static double rate_of(const char *estimator, const char *problem, double *cell_sum) {
    EstimatedRun run = {estimator, problem, 1, .h = 0.1, .tau = 1, .end_time = 4};
    const double earlier = estimate_run(run).estimate;
    run.end_time = 5;
    const Estimated later = estimate_run(run);
    *cell_sum = later.cell_sum;
    return later.estimate * later.estimate - earlier * earlier;
}

START_TEST(each_matches_its_formula_on_a_parabola) {
    const double h = 0.1, m = 4, truth = h * h / 3;
    const double cells = h * h * 4 * m * m, faces = h * (9 * 4 + 2) * m * m * h * h;
    const double bubble = (16.0 / 3 / h) * m / (16.0 / 3 / h * m + 8.0 / 15 * h); /* its share of the true surplus */
    const struct {
        const char *name;
        double rate, tolerance;
    } cases[KIND_COUNT] = {
        {"newton", cells + faces, 1e-8},
        {"converged", cells + faces, 1e-8},
        {"faces", faces, 1e-8},
        {"weighted", (cells + faces) / m, 1e-8},
        {"recovery", truth, 1e-8}, /* exact inside; in the two end cells the mean square is the same */
        {"hierarchical", bubble * bubble * (truth + pow(h, 4) / 30), 1e-8},
        {"richardson", 4 * (truth - truth / 4), 2e-3},
        {"transport", truth, 2e-3},
    };
    double cell_sum = 0;
    ASSERT_RELATIVE(rate_of(cases[_i].name, PARABOLA("0"), &cell_sum), cases[_i].rate, cases[_i].tolerance);
    ASSERT_RELATIVE(cell_sum, cases[_i].rate, cases[_i].tolerance);
    ck_assert_str_eq(estimator_name(estimator_kind(_i)), cases[_i].name);
}
END_TEST

/* With κ = 10⁴, 1/√κ is a fifth of h/√M, on cells and on faces. */
START_TEST(a_strong_reaction_caps_the_weights) {
    double sum = 0;
    const double all = rate_of("newton", PARABOLA("1e4*u"), &sum), faces = rate_of("faces", PARABOLA("1e4*u"), &sum);
    ASSERT_RELATIVE(rate_of("weighted", PARABOLA("1e4*u"), &sum), ((all - faces) / 25 + faces / 5) / 4, 1e-6);
}
END_TEST

/* Without a reaction the weights are the residual ones over the smallest eigenvalue, whichever way the fibres run. */
START_TEST(weights_take_the_smallest_eigenvalue) {
    char text[256];
    snprintf(text, sizeof text,
             "[tissue]\nconductivity = 3, 0.5\nfibre = %s\n[model]\nstates = w\nf = 0\ng_w = 0\n[initial]\nu = x*y\n",
             _i == 2 ? "1, 2" : "1, 2, 3");
    EstimatedRun run = {"newton", text, _i, .h = 0.5, .tau = 0.1, .end_time = 0.1};
    const double plain = estimate_run(run).cell_sum;
    run.estimator = "weighted";
    ASSERT_RELATIVE(estimate_run(run).cell_sum, plain / 0.5, 1e-7);
}
END_TEST

/* The flux is the same on both sides, so this kinked u is steady, and P1 holds it. */
START_TEST(recovery_keeps_the_kink_between_regions) {
    Mesh *mesh = unit_box(2, 0.25);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        mesh->regions[cell] = mesh_centroid(mesh, cell).x[0] < 0.5 ? 1 : 2;
    }
    const char *text = "[tissue 2]\nconductivity = 2\n[model]\nstates = w\nf = 0\ng_w = 0\n"
                       "[exact]\nu = min(2*x, x + 0.5)\nw = 0\n";
    ck_assert_double_lt(estimate_run((EstimatedRun){"recovery", text, .mesh = mesh, .tau = 1, .end_time = 1}).estimate,
                        1e-9);
    mesh_release(mesh);
}
END_TEST

START_TEST(a_resumed_estimator_gives_the_same_bits) {
    const int dimension = 1 + _i / KIND_COUNT;
    EstimatedRun run = {estimator_name(estimator_kind(_i % KIND_COUNT)),
                        PAPER_PROBLEM,
                        dimension,
                        .h = dimension / 6.0,
                        .tau = 0.05,
                        .end_time = 0.4,
                        .iterations = 1,
                        .refined_from = 3};
    const Estimated whole = estimate_run(run);
    run.resumes_at = 4;
    const Estimated resumed = estimate_run(run);
    ck_assert(whole.estimate > 0 && whole.cell_sum > 0);
    ck_assert(resumed.estimate == whole.estimate && resumed.cell_sum == whole.cell_sum);
    ck_assert(resumed.report.split.linearisation == whole.report.split.linearisation);
    ck_assert(resumed.report.split.space == whole.report.split.space && resumed.report.doubt == whole.report.doubt);
}
END_TEST

START_TEST(the_table_finds_names_in_any_case) {
    ck_assert_ptr_eq(estimator_find("Newton"), estimator_kind(0));
    ck_assert_ptr_null(estimator_find("oracle"));
    ck_assert_ptr_null(estimator_kind(-1));
    ck_assert(estimator_is_local(estimator_find("recovery")) && !estimator_is_local(estimator_find("transport")));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_matches_its_formula_on_a_parabola, 0, KIND_COUNT);
    tcase_add_test(tests, a_strong_reaction_caps_the_weights);
    tcase_add_loop_test(tests, weights_take_the_smallest_eigenvalue, 2, 4);
    tcase_add_test(tests, recovery_keeps_the_kink_between_regions);
    tcase_add_loop_test(tests, a_resumed_estimator_gives_the_same_bits, 0, 3 * KIND_COUNT);
    tcase_add_test(tests, the_table_finds_names_in_any_case);
}
