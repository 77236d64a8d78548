#include "reference/fine/window.h"
#include "reference/kind.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"
#include "solver/mesh/locate.h"
#include "tests/support/measured.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#define TWO_STATES                                                                                                     \
    "[tissue]\nconductivity = 0.1\n[model]\nstates = a, b\nf = 8*u*(u-0.15)*(u-1) + u*a\ng_a = a - u - b\ng_b = a*u\n" \
    "[initial]\nu = exp(-4*(x^2 + y^2 + z^2))\nb = x\n"

START_TEST(errors_match_fenics_on_meshes_and_steps_that_are_not_nested) {
    Subject subject = {0};
    subject_open(&subject, 2, PAPER_PROBLEM, 3);
    subject_set_fine(&subject, 0.04, 0.03);
    Reference *reference = prepared_reference(&subject, &fine_reference);
    const Measured measured = measure_run(&subject, reference, (RunPlan){.h = 0.1, .tau = 0.2});
    assert_errors(&measured.first,
                  (double[]){0.1012805001, 0.06474562028, 0.06948037896, 0.006009054003, 0.02228867804}, 1e-6);
    assert_errors(&measured.last, (double[]){0.1325076705, 0.07720290028, 0.14095152, 0.01870837661, 0.04345210933},
                  1e-6);
    ASSERT_RELATIVE(measured.verdict.accuracy, 0.15, 1e-9);
    ck_assert(measured.verdict.is_too_coarse);
    ck_assert(!measure_run(&subject, reference, (RunPlan){.h = 0.2, .tau = 0.3}).verdict.is_too_coarse);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

/* u' = −u from 1. The reference is 1, 2/3, 4/9 at t = 0, 1/2, 1, and the run 1, 3/4, 1/2: the error is 0, −1/12, −1/18.
 */
START_TEST(decay_matches_a_case_worked_by_hand) {
    Subject subject = {0};
    subject_open(&subject, _i, "[model]\nstates = w\nf = u\ng_w = w\n[initial]\nu = 1\nw = 2\n", 1);
    subject_set_fine(&subject, 1.0 / 3, 0.5);
    Reference *reference = prepared_reference(&subject, &fine_reference);
    const Measured measured = measure_run(&subject, reference, (RunPlan){.h = 0.5, .tau = 1});
    const double a = 1.0 / 12, b = 1.0 / 18, rate = sqrt(2 * (a * a + (a - b) * (a - b)));
    assert_errors(&measured.last, (double[]){sqrt((2 * a * a + a * b + b * b) / 6), a, rate, 2 * a, 2 * rate}, 1e-10);
    ASSERT_RELATIVE(measured.first_node, -b, 1e-10);
    ASSERT_RELATIVE(measured.cell_sum, 5 * b * b, 1e-10);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

/* The plain way, with nothing stored or expanded: both solutions are interpolated onto a mesh that refines both. */
typedef struct {
    Trajectory trajectory;
    const Step *step;
    Location *places; /* of the common mesh's nodes */
} Lifted;

static Lifted lift(const Subject *subject, const Mesh *common, double h, double tau, Failure *failure) {
    Lifted lifted = {subject_run(subject, h, tau), .places = ALLOCATE(Location, common->node_count, failure)};
    lifted.step = trajectory_next(lifted.trajectory, failure);
    Locator *locator = locator_create(lifted.step->space->mesh, failure);
    for (int node = 0; node < common->node_count; node++) {
        lifted.places[node] = locator_find(locator, common->nodes[node]);
    }
    locator_destroy(locator);
    return lifted;
}

static void difference_at(const Lifted *pair, const Space *common, double t, double *e) {
    const int fields = common->problem->fields;
    CLEAR(e, common->size);
    for (int side = 0; side < 2; side++) {
        const Step *step = pair[side].step;
        const double back = step->index > 0 ? (step->t - t) / step->tau : 0;
        for (int i = 0; i < common->size; i++) {
            const Location *place = &pair[side].places[i / fields];
            for (int corner = 0; corner <= common->mesh->dimension; corner++) {
                const int j = mesh_cell(step->space->mesh, place->cell)[corner] * fields + i % fields;
                e[i] += (1 - 2 * side) * place->barycentric[corner] *
                        (back * step->previous[j] + (1 - back) * step->current[j]);
            }
        }
    }
}

static double dual_square(const Lifted *fine, const Space *common, DualNorm *norm, const double *e, Failure *failure) {
    const int nodes = common->mesh->node_count;
    double *u = ALLOCATE(double, 3 * nodes, failure), *moments = u + nodes, *loads = moments + nodes;
    field_get(nodes, common->problem->fields, 0, e, u);
    sparse_apply(common->mass, u, moments);
    for (int node = 0; node < nodes; node++) {
        for (int corner = 0; corner <= common->mesh->dimension; corner++) {
            loads[mesh_cell(fine->step->space->mesh, fine->places[node].cell)[corner]] +=
                fine->places[node].barycentric[corner] * moments[node];
        }
    }
    dual_norm_solve(norm, loads, u, RIESZ_TOLERANCE, failure);
    const double square = vector_dot(fine->step->space->mesh->node_count, loads, u);
    free(u);
    return square;
}

static ErrorSquares plain_errors(const Subject *subject, double common_h, double fine_h, RunPlan plan) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&subject->box, common_h, &failure);
    Space *common = space_create(mesh, subject->problem, &failure);
    Lifted pair[] = {lift(subject, mesh, fine_h, subject->setup.march.tau, &failure),
                     lift(subject, mesh, plan.h, plan.tau, &failure)};
    const Space *fine = pair[0].step->space;
    DualNorm norm = {fine->mass, fine->laplacian, .dimension = fine->mesh->dimension};
    double *a = ALLOCATE(double, 2 * common->size, &failure), *b = a + common->size;
    ErrorSquares total = {0};
    for (double t = 0, end; t < subject->setup.end_time - 1e-9; t = end) {
        for (int side = 0; side < 2; side++) {
            pair[side].step =
                pair[side].step->t < t + 1e-9 ? trajectory_next(pair[side].trajectory, &failure) : pair[side].step;
        }
        end = fmin(pair[0].step->t, pair[1].step->t);
        difference_at(pair, common, t, a);
        difference_at(pair, common, end, b);
        const SquaredNorms first = space_norms(common, a), last = space_norms(common, b);
        vector_add(common->size, -1, a, b);
        const SquaredNorms change = space_norms(common, b);
        const double h1 = (first.u + first.gradient + last.u + last.gradient) / 2 - (change.u + change.gradient) / 6;
        error_extend(&total, &(ErrorSquares){(end - t) * h1, fmax(first.u, last.u),
                                             dual_square(&pair[0], common, &norm, b, &failure) / (end - t),
                                             fmax(first.w, last.w), change.w / (end - t)});
    }
    ASSERT_OK(failure);
    dual_norm_release(&norm);
    for (int side = 0; side < 2; side++) {
        free(pair[side].places);
        trajectory_destroy(pair[side].trajectory);
    }
    free(a);
    space_destroy(common);
    mesh_release(mesh);
    return total;
}

static const struct {
    int dimension;
    const char *problem;
    double end_time, common_h, fine_h, fine_tau, compression;
    RunPlan plan;
} PLAIN_CASES[] = {
    /* The paper's ratios of steps, compressed as its reference is. */
    {2, PAPER_PROBLEM, 16, 1.0 / 30, 1.0 / 15, 0.016, 1e-9, {.h = 0.1, .tau = 0.1}},
    {1, TWO_STATES, 1, 1.0 / 300, 1.0 / 100, 0.003, 1e-9, {.h = 1.0 / 30, .tau = 0.007}},
    {3, TWO_STATES, 0.5, 1.0 / 6, 1.0 / 3, 0.03, 0, {.h = 0.5, .tau = 0.2}},
    /* The run is the finer of the two. */
    {2, TWO_STATES, 0.5, 1.0 / 10, 1.0 / 2, 0.2, 0, {.h = 0.2, .tau = 0.03}},
    /* Errors so small that the expansion would lose them. */
    {1, TWO_STATES, 0.1, 1.0 / 3000, 1.0 / 1500, 0.002, 0, {.h = 0.001, .tau = 0.002}},
};

START_TEST(errors_match_those_of_the_uncompressed_solution) {
    Subject subject = {0};
    subject_open(&subject, PLAIN_CASES[_i].dimension, PLAIN_CASES[_i].problem, PLAIN_CASES[_i].end_time);
    subject_set_fine(&subject, PLAIN_CASES[_i].fine_h, PLAIN_CASES[_i].fine_tau);
    subject.setup.compression = PLAIN_CASES[_i].compression;
    Reference *reference = prepared_reference(&subject, &fine_reference);
    const Measured measured = measure_run(&subject, reference, PLAIN_CASES[_i].plan);
    const ErrorSquares expected =
        plain_errors(&subject, PLAIN_CASES[_i].common_h, PLAIN_CASES[_i].fine_h, PLAIN_CASES[_i].plan);
    assert_same_errors(&measured.last, &expected, 1e-6);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

START_TEST(the_reference_itself_has_no_error) {
    Subject subject = {0};
    subject_open(&subject, 2, PAPER_PROBLEM, 1);
    subject_set_fine(&subject, 0.1, 0.02);
    Reference *reference = prepared_reference(&subject, &fine_reference);
    const Measured measured = measure_run(&subject, reference, (RunPlan){.h = 0.1, .tau = 0.02});
    ck_assert_double_lt(error_full_norm(&measured.last), 1e-12);
    ck_assert(measured.verdict.is_too_coarse);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

START_TEST(errors_depend_on_neither_the_mesh_shown_nor_a_checkpoint) {
    Subject subject = {0};
    subject_open(&subject, _i, TWO_STATES, 1);
    subject_set_fine(&subject, _i == 3 ? 0.2 : 0.08, 0.007);
    Reference *reference = prepared_reference(&subject, &fine_reference);
    const Measured plain = measure_run(&subject, reference, (RunPlan){.h = 0.5, .tau = 0.05});
    const Measured changing = measure_run(&subject, reference, (RunPlan){0.5, 0.05, .changes_mesh = true});
    const Measured resumed = measure_run(&subject, reference, (RunPlan){0.5, 0.05, .resumes_at = 13});
    assert_same_errors(&changing.last, &plain.last, 1e-7);
    ck_assert_mem_eq(&resumed.last, &plain.last, sizeof plain.last);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, errors_match_fenics_on_meshes_and_steps_that_are_not_nested);
    tcase_add_loop_test(tests, decay_matches_a_case_worked_by_hand, 1, 4);
    tcase_add_loop_test(tests, errors_match_those_of_the_uncompressed_solution, 0, COUNT_OF(PLAIN_CASES));
    tcase_add_test(tests, the_reference_itself_has_no_error);
    tcase_add_loop_test(tests, errors_depend_on_neither_the_mesh_shown_nor_a_checkpoint, 1, 4);
}
