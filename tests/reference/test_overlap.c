#include "reference/fine/coupling.h"
#include "solver/base/memory.h"
#include "solver/mesh/box.h"
#include "tests/support/support.h"

#include <math.h>

static Mesh *unit_mesh(int dimension, Pattern pattern, int divisions) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&(Box){dimension, {{1, 1, 1}}, pattern}, 1.0 / divisions, &failure);
    ASSERT_OK(failure);
    return mesh;
}

/* Moves the inner nodes, so that no faces of two meshes are parallel. */
static Mesh *shaken(Mesh *mesh, double reach) {
    for (int node = 0; node < mesh->node_count; node++) {
        for (int axis = 0; axis < mesh->dimension; axis++) {
            double *x = &mesh->nodes[node].x[axis];
            *x += *x > 0 && *x < 1 ? reach * sin(17.0 * node + 5 * axis) : 0;
        }
    }
    return mesh;
}

static Overlap *overlap_of(Mesh *fine, Mesh *run) {
    Failure failure = {0};
    Overlap *overlap = overlap_create(fine, run, &failure);
    ASSERT_OK(failure);
    mesh_release(fine);
    mesh_release(run);
    return overlap;
}

static Overlap *irregular_overlap(int variant) {
    const int dimension = 1 + variant / 2, fine = variant % 2 == 0 ? 7 : 2;
    return overlap_of(shaken(unit_mesh(dimension, PATTERN_CROSSED, fine), 0.01),
                      shaken(unit_mesh(dimension, PATTERN_DIAGONAL, 5), 0.02));
}

START_TEST(pieces_fill_every_cell_of_both_meshes) {
    Failure failure = {0};
    Overlap *overlap = irregular_overlap(_i);
    for (OverlapSide side = 0; side < SIDES; side++) {
        double *measures = ALLOCATE(double, overlap->meshes[side]->cell_count, &failure);
        for (const PieceList *list = overlap->lists; list < overlap->lists + SHARES; list++) {
            for (int i = 0; i < list->count; i++) {
                measures[list->pieces[i].cells[side]] += list->pieces[i].region.measure;
            }
        }
        for (int cell = 0; cell < overlap->meshes[side]->cell_count; cell++) {
            ASSERT_RELATIVE(measures[cell], mesh_cell_measure(overlap->meshes[side], cell), 1e-12);
        }
        free(measures);
    }
    overlap_destroy(overlap);
}
END_TEST

START_TEST(nested_meshes_leave_one_piece_per_fine_cell) {
    Overlap *overlap = overlap_of(unit_mesh(_i, PATTERN_CROSSED, 9), unit_mesh(_i, PATTERN_CROSSED, 3));
    int count = 0;
    for (int share = 0; share < SHARES; share++) {
        count += overlap->lists[share].count;
    }
    ck_assert_int_eq(count, overlap->meshes[SIDE_FINE]->cell_count);
    overlap_destroy(overlap);
}
END_TEST

/* With s = x + y + z in d dimensions, ∫ x s = 1/3 + (d − 1)/4 and ∫ ∇x·∇s = 1. */
START_TEST(coupling_integrates_linear_functions) {
    Failure failure = {0};
    Overlap *overlap = irregular_overlap(_i);
    const Mesh *fine = overlap->meshes[SIDE_FINE], *run = overlap->meshes[SIDE_RUN];
    Coupling coupling = {0};
    ck_assert(coupling_init(&coupling, overlap, &failure));
    double x[512], s[512], loads[512];
    for (int node = 0; node < fine->node_count; node++) {
        x[node] = fine->nodes[node].x[0];
    }
    for (int node = 0; node < run->node_count; node++) {
        s[node] = point_dot(run->nodes[node], (Point){{1, 1, 1}});
    }
    apply_to_each(coupling.mass, false, 1, x, loads);
    ASSERT_RELATIVE(vector_dot(run->node_count, loads, s), 1.0 / 3 + (run->dimension - 1) / 4.0, 1e-13);
    apply_to_each(coupling.laplacian, true, 1, x, loads);
    ASSERT_RELATIVE(vector_dot(run->node_count, loads, s), 1, 1e-13);
    coupling_release(&coupling);
    overlap_destroy(overlap);
}
END_TEST

/* A trapezium with corners at 1/3 and 2/3, less a hat at 1/2: the difference is 0, 1/3, 0, 1/3, 0 at 0, 1/3, 1/2, 2/3,
 * 1. So ∫ e² = 1/27, and the slopes 1, −2, 2, −1 give ∫ e'² = 2. */
START_TEST(difference_matches_a_case_worked_by_hand) {
    Overlap *overlap = overlap_of(unit_mesh(1, PATTERN_CROSSED, 3), unit_mesh(1, PATTERN_CROSSED, 2));
    const double trapezium[] = {0, 1, 1, 0}, hat[] = {0, 1, 0};
    const Stretch stretches[] = {{trapezium, trapezium, 0, 2}, {hat, hat, 0, 2}};
    const DifferenceNorms norms = overlap_difference(overlap, stretches);
    ASSERT_RELATIVE(norms.value.pp, 1.0 / 27, 1e-14);
    ASSERT_RELATIVE(norms.gradient.pp, 2, 1e-14);
    ASSERT_RELATIVE(linear_norm_at(norms.value, 1), 9.0 / 27, 1e-14);
    ASSERT_RELATIVE(linear_norm_mean(norms.gradient), 2 * 13.0 / 3, 1e-14);
    double cells[2] = {0};
    overlap_add_cell_errors(overlap, stretches, true, cells);
    ASSERT_RELATIVE(cells[0], 1 + 1.0 / 54, 1e-14);
    ASSERT_RELATIVE(cells[1], 1 + 1.0 / 54, 1e-14);
    overlap_destroy(overlap);
}
END_TEST

START_TEST(meshes_of_different_domains_are_refused) {
    Failure failure = {0};
    Mesh *square = unit_mesh(2, PATTERN_CROSSED, 3);
    Mesh *wider = box_mesh(&(Box){2, {{1.5, 1}}, PATTERN_CROSSED}, 0.5, &failure);
    ck_assert_ptr_null(overlap_create(square, wider, &failure));
    ASSERT_CONTAINS(failure.message, "overlap in a measure of 1, but the run's has 1.5");
    mesh_release(square);
    mesh_release(wider);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, pieces_fill_every_cell_of_both_meshes, 0, 6);
    tcase_add_loop_test(tests, nested_meshes_leave_one_piece_per_fine_cell, 1, 4);
    tcase_add_loop_test(tests, coupling_integrates_linear_functions, 0, 6);
    tcase_add_test(tests, difference_matches_a_case_worked_by_hand);
    tcase_add_test(tests, meshes_of_different_domains_are_refused);
}
