#include "solver/adapt/transfer.h"
#include "solver/base/memory.h"
#include "solver/mesh/locate.h"
#include "tests/support/meshes.h"
#include "tests/support/support.h"

#include <math.h>

/* In a box's tetrahedra the longest edges always lie alike. A shear brings out every other way of marking them. */
static void shear(Mesh *mesh, uint64_t *seed) {
    for (int to = 0; to < mesh->dimension; to++) {
        for (int from = 0; from < mesh->dimension; from++) {
            const double slope = from == to ? 0 : 0.3 - random_share(seed);
            for (int node = 0; node < mesh->node_count; node++) {
                mesh->nodes[node].x[to] += slope * mesh->nodes[node].x[from];
            }
        }
    }
}

static void assert_conforms(const Forest *forest) {
    ASSERT_RELATIVE(total_measure(forest->mesh), total_measure(forest->roots), 1e-12);
    ASSERT_RELATIVE(boundary_measure(forest->mesh), boundary_measure(forest->roots), 1e-12);
}

/* Loop tests take the dimension and the seed from their index. */
static Forest *random_roots(int index, uint64_t *seed) {
    Failure failure = {0};
    *seed = (uint64_t)index;
    Mesh *box = irregular_box(1 + index % 3, 0.5, seed);
    shear(box, seed);
    Mesh *mesh = shuffled_mesh(box, seed);
    Forest *forest = forest_create(mesh, &failure);
    ASSERT_OK(failure);
    mesh_release(mesh);
    mesh_release(box);
    return forest;
}

/* Refines about four leaves, and merges at random. It releases the forest. */
static Forest *changed_at_random(Forest *forest, uint64_t *seed) {
    Failure failure = {0};
    unsigned char *wishes = ALLOCATE(unsigned char, forest->count, &failure);
    const double merged = 0.3 * random_share(seed);
    for (int branch = 0; branch < forest->count; branch++) {
        const double share = random_share(seed);
        const int halvings = share * forest->mesh->cell_count < 4 ? 1 + branch % 4 : 0;
        wishes[branch] = (unsigned char)(branch_is_leaf(forest, branch) ? halvings : share > merged);
    }
    Forest *changed = forest_adapt(forest, wishes, &failure);
    ASSERT_OK(failure);
    free(wishes);
    forest_release(forest);
    return changed;
}

static Forest *with_wishes(const Forest *forest, unsigned char for_leaves, unsigned char for_halved) {
    Failure failure = {0};
    unsigned char *wishes = ALLOCATE(unsigned char, forest->count, &failure);
    for (int branch = 0; branch < forest->count; branch++) {
        wishes[branch] = branch_is_leaf(forest, branch) ? for_leaves : for_halved;
    }
    Forest *changed = forest_adapt(forest, wishes, &failure);
    ASSERT_OK(failure);
    free(wishes);
    return changed;
}

/* All classes of similar shapes have appeared after seven generations, so their worst bounds every later mesh. */
static double worst_of_all_classes(const Forest *roots) {
    double worst = INFINITY;
    for (unsigned char generation = 0; generation <= 7; generation++) {
        Forest *uniform = with_wishes(roots, generation, 1);
        worst = fmin(worst, worst_shape(uniform->mesh));
        forest_release(uniform);
    }
    return worst;
}

START_TEST(any_sequence_stays_conforming_with_bounded_angles) {
    uint64_t seed = 0;
    Forest *forest = random_roots(_i, &seed);
    const double bound = worst_of_all_classes(forest);
    ck_assert_double_gt(bound, 0.3 * worst_shape(forest->roots));
    int deepest = 0;
    int shrinkings = 0;
    for (int round = 0; round < 40; round++) {
        const int before = forest->count;
        forest = changed_at_random(forest, &seed);
        assert_conforms(forest);
        ck_assert_double_gt(worst_shape(forest->mesh), bound * (1 - 1e-6));
        shrinkings += forest->count < before;
        for (int branch = 0; branch < forest->count; branch++) {
            deepest = forest->branches[branch].depth > deepest ? forest->branches[branch].depth : deepest;
        }
    }
    ck_assert(deepest > 8 && shrinkings > 5);
    assert_refines(forest->mesh, forest->roots);
    Forest *merged = with_wishes(forest, 0, 0);
    ck_assert_ptr_eq(merged->mesh, forest->roots);
    forest_release(merged);
    forest_release(forest);
}
END_TEST

/* d bisections halve every edge of a generated mesh, and give cells of its own shape. */
START_TEST(generated_meshes_keep_their_shape) {
    Failure failure = {0};
    Mesh *mesh = unit_box(_i, 1.0 / 3);
    Mesh *expected = unit_box(_i, 1.0 / 12);
    Forest *roots = forest_create(mesh, &failure);
    Forest *fine = with_wishes(roots, (unsigned char)(2 * _i), 1);
    ck_assert_int_eq(fine->mesh->node_count, expected->node_count);
    ck_assert_int_eq(fine->mesh->cell_count, expected->cell_count);
    ASSERT_RELATIVE(worst_shape(fine->mesh), worst_shape(mesh), 1e-12);
    forest_release(fine);
    forest_release(roots);
    mesh_release(expected);
    mesh_release(mesh);
}
END_TEST

static Forest *grown_at_random(Forest *roots, uint64_t *seed) {
    Forest *forest = with_wishes(roots, 1, 1);
    for (int round = 0; round < 6; round++) {
        forest = changed_at_random(forest, seed);
    }
    return forest;
}

START_TEST(the_union_refines_both_and_no_more) {
    Failure failure = {0};
    uint64_t seed = 0;
    Forest *roots = random_roots(_i, &seed);
    Forest *a = grown_at_random(roots, &seed);
    Forest *b = grown_at_random(roots, &seed);
    Forest *both = forest_union(a, b, &failure);
    Forest *swapped = forest_union(b, a, &failure);
    Forest *again = forest_union(a, both, &failure);
    ASSERT_OK(failure);
    assert_conforms(both);
    assert_refines(both->mesh, a->mesh);
    assert_refines(both->mesh, b->mesh);
    ck_assert_int_le(both->mesh->cell_count, a->mesh->cell_count + b->mesh->cell_count - roots->count);
    ck_assert_uint_eq(mesh_hash(swapped->mesh), mesh_hash(both->mesh));
    ck_assert_ptr_eq(again, both);
    Forest *all[] = {roots, a, b, both, swapped, again, NULL};
    for (int i = 0; all[i] != NULL; i++) {
        forest_release(all[i]);
    }
}
END_TEST

static double *random_values(const Forest *forest, uint64_t *seed) {
    double *values = ALLOCATE(double, 2 * forest->mesh->node_count, &(Failure){0});
    for (int i = 0; i < 2 * forest->mesh->node_count; i++) {
        values[i] = random_share(seed);
    }
    return values;
}

START_TEST(prolongation_keeps_the_function_and_restriction_is_its_transpose) {
    Failure failure = {0};
    uint64_t seed = 0;
    Forest *roots = random_roots(_i, &seed);
    Forest *coarse = grown_at_random(roots, &seed);
    Forest *fine = with_wishes(coarse, 2, 1);
    double *arrays[] = {random_values(coarse, &seed), random_values(fine, &seed), random_values(fine, &seed),
                        random_values(coarse, &seed)};
    const double *x = arrays[0];
    double *prolonged = arrays[1];
    double *loads = arrays[2];
    double *restricted = arrays[3];
    Locator *locator = locator_create(coarse->mesh, &failure);
    ck_assert(transfer_prolong(coarse, fine, 2, x, prolonged, &failure));
    double worst = 0;
    double products[2] = {0};
    for (int i = 0; i < 2 * fine->mesh->node_count; i++) {
        const Location at = locator_find(locator, fine->mesh->nodes[i / 2]);
        double value = 0;
        for (int corner = 0; corner <= coarse->mesh->dimension; corner++) {
            value += at.barycentric[corner] * x[2 * mesh_cell(coarse->mesh, at.cell)[corner] + i % 2];
        }
        worst = fmax(worst, fabs(value - prolonged[i]));
        products[0] += prolonged[i] * loads[i];
    }
    ck_assert_double_lt(worst, 1e-11);
    ck_assert(transfer_restrict(fine, coarse, 2, loads, restricted, &failure));
    for (int i = 0; i < 2 * coarse->mesh->node_count; i++) {
        products[1] += x[i] * restricted[i];
    }
    ASSERT_RELATIVE(products[1], products[0], 1e-12);
    for (int i = 0; i < COUNT_OF(arrays); i++) {
        free(arrays[i]);
    }
    locator_destroy(locator);
    forest_release(fine);
    forest_release(coarse);
    forest_release(roots);
}
END_TEST

START_TEST(a_restored_forest_has_the_same_numbering) {
    Failure failure = {0};
    uint64_t seed = 0;
    Forest *roots = random_roots(_i, &seed);
    Forest *forests[2] = {grown_at_random(roots, &seed)};
    const Path path = scratch_path("forest");
    for (int i = 0; i < 2; i++) {
        Archive *archive = i == 0 ? archive_create(path.text, 1, &failure) : archive_open(path.text, 1, &failure);
        ck_assert(forest_persist(&forests[i], roots->mesh, archive, &failure) && archive_close(archive, &failure));
    }
    ck_assert_uint_eq(mesh_hash(forests[1]->mesh), mesh_hash(forests[0]->mesh));
    forest_release(forests[0]);
    forest_release(forests[1]);
    forest_release(roots);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, any_sequence_stays_conforming_with_bounded_angles, 0, 21);
    tcase_add_loop_test(tests, generated_meshes_keep_their_shape, 1, 4);
    tcase_add_loop_test(tests, the_union_refines_both_and_no_more, 0, 9);
    tcase_add_loop_test(tests, prolongation_keeps_the_function_and_restriction_is_its_transpose, 0, 6);
    tcase_add_loop_test(tests, a_restored_forest_has_the_same_numbering, 0, 3);
}
