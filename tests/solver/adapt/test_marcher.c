#include "solver/adapt/marcher.h"
#include "solver/base/memory.h"
#include "solver/march/uniform.h"
#include "tests/support/meshes.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <malloc.h>
#include <math.h>

/* Nothing reacts: u diffuses and keeps its integral, and w stays as it is. */
#define DIFFUSION "[model]\nstates = w\nf = 0\ng_w = 0\n[initial]\nu = exp(x)\nw = sin(9*x)\n"

typedef struct {
    Failure failure;
    uint64_t seed;
    Problem *problem;
    Forest *roots;
    Marcher marcher;
} Fixture;

static Fixture fixture_create(int index, const char *text) {
    Fixture fixture = {.seed = (uint64_t)index};
    Mesh *mesh = irregular_box(1 + index % 3, 0.5, &fixture.seed);
    fixture.problem = problem_from_text(text, mesh, 1, &fixture.failure);
    fixture.roots = forest_create(mesh, &fixture.failure);
    fixture.marcher = (Marcher){.problem = fixture.problem, .march.newton = {.rule = STOP_UPDATE, .tol = 1e-13}};
    ASSERT_OK(fixture.failure);
    mesh_release(mesh);
    return fixture;
}

static void fixture_release(Fixture *fixture) {
    ASSERT_OK(fixture->failure);
    marcher_release(&fixture->marcher);
    forest_release(fixture->roots);
    problem_destroy(fixture->problem);
}

/* Every root is bisected between `least` and `most` times. */
static Forest *random_forest(Fixture *fixture, int least, int most) {
    unsigned char wishes[64];
    for (int root = 0; root < fixture->roots->count; root++) {
        wishes[root] = (unsigned char)(least + (most - least + 1) * random_share(&fixture->seed));
    }
    return forest_adapt(fixture->roots, wishes, &fixture->failure);
}

static void start_on(Fixture *fixture, Forest *forest) {
    ck_assert(marcher_start(&fixture->marcher, forest, &fixture->failure));
    forest_release(forest);
}

/* It releases the forest. */
static const Step *step_on(Fixture *fixture, Forest *forest, double tau) {
    Marcher *marcher = &fixture->marcher;
    const double t = marcher->step.t + tau;
    ck_assert(marcher_choose(marcher, forest, &fixture->failure));
    ck_assert(marcher_attempt(marcher, (StepTask){.t = t, .tau = tau}, &fixture->failure));
    ck_assert(marcher_accept(marcher, t, false, &fixture->failure));
    forest_release(forest);
    return &marcher->step;
}

static double integral(const Mesh *mesh, const double *values, int field) {
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            sum += mesh_cell_measure(mesh, cell) * values[2 * mesh_cell(mesh, cell)[corner] + field];
        }
    }
    return sum / (mesh->dimension + 1);
}

START_TEST(projection_conserves_the_integral_through_any_meshes) {
    Fixture fixture = fixture_create(_i, DIFFUSION);
    start_on(&fixture, random_forest(&fixture, 0, 3));
    const Step *step = &fixture.marcher.step;
    const double first[] = {integral(step->space->mesh, step->current, 0),
                            integral(step->space->mesh, step->current, 1)};
    for (int round = 0; round < 6; round++) {
        step_on(&fixture, random_forest(&fixture, 0, 3), 0.01);
        ASSERT_RELATIVE(integral(step->space->mesh, step->current, 0), first[0], 1e-11);
        ASSERT_RELATIVE(integral(step->space->mesh, step->current, 1), first[1], 1e-11);
    }
    fixture_release(&fixture);
}
END_TEST

START_TEST(a_step_is_solved_on_the_common_refinement_and_starts_where_the_last_ended) {
    Fixture fixture = fixture_create(_i, PAPER_PROBLEM);
    start_on(&fixture, random_forest(&fixture, 0, 3));
    const Step *step = &fixture.marcher.step;
    for (int round = 0; round < 4; round++) {
        const SquaredNorms before = space_norms(step->space, step->current);
        Forest *next = random_forest(&fixture, 0, 3);
        Forest *common = forest_union(fixture.marcher.chosen, next, &fixture.failure);
        step_on(&fixture, next, 0.05);
        const SquaredNorms after = space_norms(step->space, step->previous);
        ck_assert_int_eq(step->solved_nodes, common->mesh->node_count);
        ASSERT_RELATIVE(after.u, before.u, 1e-12);
        ASSERT_RELATIVE(after.gradient, before.gradient, 1e-11);
        forest_release(common);
    }
    fixture_release(&fixture);
}
END_TEST

/* With g = 0, wⁿ = Π wⁿ⁻¹, so τ² eta_ode² = ‖w − Πw‖² = ‖w‖² − ‖Πw‖². The first step on a coarser mesh is still solved
 * on the finer, and loses nothing. */
START_TEST(what_coarsening_loses_is_counted) {
    Fixture fixture = fixture_create(_i, DIFFUSION);
    start_on(&fixture, random_forest(&fixture, 3, 3));
    const Step *step = step_on(&fixture, forest_retain(fixture.roots), 0.1);
    const double fine = space_norms(step->space, step->current).w;
    ck_assert_double_lt(step->indicators->eta_ode_squared, 1e-20);
    step_on(&fixture, forest_retain(fixture.roots), 0.1);
    const double lost = fine - space_norms(step->space, step->current).w;
    ck_assert_int_eq(step->solved_nodes, fixture.roots->mesh->node_count);
    ck_assert_double_gt(lost, 1e-3);
    ASSERT_RELATIVE(0.01 * step->indicators->eta_ode_squared, lost, 1e-9);

    double *change = ALLOCATE(double, step->space->size, &fixture.failure);
    for (int i = 0; i < step->space->size; i++) {
        change[i] = step->current[i] - step->previous[i];
    }
    ASSERT_RELATIVE(step->indicators->theta_squared, space_norms(step->space, change).gradient / 3, 1e-10);
    free(change);
    step_on(&fixture, forest_retain(fixture.roots), 0.1);
    ck_assert_ptr_eq(step->space->mesh, fixture.roots->mesh);
    fixture_release(&fixture);
}
END_TEST

static size_t heap_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

START_TEST(memory_follows_the_current_mesh) {
    Fixture fixture = fixture_create(1, PAPER_PROBLEM);
    start_on(&fixture, forest_retain(fixture.roots));
    step_on(&fixture, forest_retain(fixture.roots), 0.01);
    const size_t before = heap_in_use();
    for (int round = 0; round < 8; round++) {
        step_on(&fixture, random_forest(&fixture, 6, 8), 0.01);
    }
    const size_t fine = heap_in_use();
    for (int round = 0; round < 3; round++) {
        step_on(&fixture, forest_retain(fixture.roots), 0.01);
    }
    /* What remains is the allocator's cache of small blocks. A sanitizer's allocator reports nothing. */
    ck_assert(before == 0 || (fine > before && heap_in_use() < before + (fine - before) / 10));
    fixture_release(&fixture);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, memory_follows_the_current_mesh);
    tcase_add_loop_test(tests, projection_conserves_the_integral_through_any_meshes, 0, 9);
    tcase_add_loop_test(tests, a_step_is_solved_on_the_common_refinement_and_starts_where_the_last_ended, 0, 6);
    tcase_add_loop_test(tests, what_coarsening_loses_is_counted, 0, 3);
}
