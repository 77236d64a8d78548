#include "solver/base/memory.h"
#include "solver/mesh/locate.h"
#include "solver/mesh/refine.h"
#include "tests/support/meshes.h"
#include "tests/support/support.h"

#include <math.h>

START_TEST(boxes_have_the_counts_and_diameters_of_their_pattern) {
    static const struct {
        Box box;
        int nodes, cells;
        double diameter_squared;
    } CASES[] = {
        {{1, {{1}}, PATTERN_CROSSED}, 11, 10, 0.01},
        {{2, {{1, 1}}, PATTERN_CROSSED}, 221, 400, 0.01},
        {{2, {{1, 1}}, PATTERN_DIAGONAL}, 121, 200, 0.02},
        {{3, {{1, 1, 1}}, PATTERN_CROSSED}, 1331, 6000, 0.03},
    };
    Failure failure = {0};
    Mesh *mesh = box_mesh(&CASES[_i].box, 0.1, &failure);
    ASSERT_OK(failure);
    ck_assert_int_eq(mesh->node_count, CASES[_i].nodes);
    ck_assert_int_eq(mesh->cell_count, CASES[_i].cells);
    ASSERT_RELATIVE(pow(mesh_cell_geometry(mesh, 7).diameter, 2), CASES[_i].diameter_squared, 1e-13);
    assert_fills_unit_box(mesh);
    mesh_release(mesh);
}
END_TEST

START_TEST(a_side_that_h_does_not_divide_gets_smaller_cells) {
    Failure failure = {0};
    Mesh *mesh = box_mesh(&(Box){3, {{2, 0.7, 0.25}}, PATTERN_CROSSED}, 0.1, &failure);
    ASSERT_OK(failure);
    ck_assert_int_eq(mesh->node_count, 21 * 8 * 4);
    ASSERT_RELATIVE(total_measure(mesh), 0.35, 1e-12);
    mesh_release(mesh);
}
END_TEST

START_TEST(sizes_beyond_the_limits_are_refused) {
    Failure failures[3] = {0};
    ck_assert_ptr_null(box_mesh(&(Box){3, {{1, 1, 1}}, PATTERN_CROSSED}, 1e-9, &failures[0]));
    ck_assert_ptr_null(mesh_create(2, 1000000000000, 1, &failures[1]));
    ck_assert_ptr_null(mesh_create(4, 5, 1, &failures[2]));
    ASSERT_CONTAINS(failures[0].message, "limit");
    ASSERT_CONTAINS(failures[1].message, "limit");
    ASSERT_CONTAINS(failures[2].message, "dimension");
}
END_TEST

/* ∇λ_i = −|face i| ν_i / (d |K|), and λ_i is 1 at corner i and 0 at the others. */
START_TEST(gradients_agree_with_faces) {
    uint64_t seed = 1;
    Mesh *mesh = irregular_box(_i, 0.5, &seed);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        const int *nodes = mesh_cell(mesh, cell);
        for (int corner = 0; corner <= _i; corner++) {
            const FaceGeometry face = mesh_face_geometry(mesh, cell, corner);
            const Point expected = point_scaled(face.normal, -face.measure / (_i * geometry.measure));
            const Point edge =
                point_difference(mesh->nodes[nodes[corner]], mesh->nodes[nodes[(corner + 1) % (_i + 1)]]);
            ck_assert_double_lt(point_distance_squared(geometry.gradients[corner], expected), 1e-26);
            ASSERT_RELATIVE(point_dot(geometry.gradients[corner], edge), 1, 1e-13);
        }
    }
    mesh_release(mesh);
}
END_TEST

START_TEST(neighbours_share_the_face_opposite_their_corner) {
    uint64_t seed = 2;
    Mesh *box = unit_box(_i, 0.25);
    Mesh *mesh = shuffled_mesh(box, &seed);
    const int corners = _i + 1;
    int faults = 0;
    for (int face = 0; face < corners * mesh->cell_count; face++) {
        for (int i = 0; mesh->neighbours[face] >= 0 && i < corners; i++) {
            int shared = 0;
            for (int j = 0; j < corners; j++) {
                shared += mesh_cell(mesh, face / corners)[i] == mesh_cell(mesh, mesh->neighbours[face])[j];
            }
            faults += shared != (i != face % corners);
        }
    }
    ck_assert_int_eq(faults, 0);
    assert_fills_unit_box(mesh);
    mesh_release(mesh);
    mesh_release(box);
}
END_TEST

START_TEST(broken_meshes_are_refused) {
    static const Point NODES[] = {{{0, 0}}, {{1, 0}}, {{0, 1}}, {{0, -1}}, {{1, 1}}, {{2, 0}}};
    static const struct {
        int count, cells[9];
        const char *cause;
    } CASES[] = {
        {1, {0, 1, 5}, "degenerate"},
        {1, {0, 1, 6}, "missing node 6"},
        {2, {0, 1, 2, 2, 0, 1}, "given twice"},
        {3, {0, 1, 2, 0, 1, 3, 0, 1, 4}, "more than two"},
    };
    Failure failure = {0};
    Mesh *mesh = mesh_create(2, COUNT_OF(NODES), CASES[_i].count, &failure);
    COPY(mesh->nodes, NODES, COUNT_OF(NODES));
    COPY(mesh->cells, CASES[_i].cells, 3 * CASES[_i].count);
    ck_assert(!mesh_finish(mesh, &failure));
    ASSERT_CONTAINS(failure.message, CASES[_i].cause);
    mesh_release(mesh);
}
END_TEST

START_TEST(a_node_may_have_hundreds_of_cells) {
    enum { RAYS = 300 };
    Failure failure = {0};
    Mesh *mesh = mesh_create(2, RAYS + 1, RAYS, &failure);
    for (int i = 0; i < RAYS; i++) {
        mesh->nodes[i + 1] = (Point){{cos(2 * M_PI * i / RAYS), sin(2 * M_PI * i / RAYS)}};
        mesh->cells[3 * i + 1] = 1 + i;
        mesh->cells[3 * i + 2] = 1 + (i + 1) % RAYS;
    }
    ck_assert(mesh_finish(mesh, &failure));
    ck_assert_int_eq(mesh->neighbours[1], 1);
    ck_assert_int_eq(mesh->neighbours[2], RAYS - 1);
    mesh_release(mesh);
}
END_TEST

START_TEST(uniform_refinement_keeps_shapes_regions_and_fibres) {
    Failure failure = {0};
    uint64_t seed = 3;
    Mesh *first = irregular_box(_i, 0.5, &seed);
    Mesh *coarse = shuffled_mesh(first, &seed);
    for (int level = 0; level < 3; level++) {
        NodeParents *parents = NULL;
        Mesh *fine = mesh_refine(coarse, &parents, &failure);
        ASSERT_OK(failure);
        ck_assert_int_eq(fine->cell_count, coarse->cell_count << _i);
        assert_fills_unit_box(fine);
        assert_refines(fine, first);
        ck_assert_double_gt(worst_shape(fine), 0.8 * worst_shape(first));
        const int *ends = parents[fine->node_count / 2].nodes;
        const Point middle = point_midway(coarse->nodes[ends[0]], coarse->nodes[ends[1]]);
        ck_assert_double_eq(point_distance_squared(fine->nodes[fine->node_count / 2], middle), 0);
        free(parents);
        mesh_release(coarse);
        coarse = fine;
    }
    mesh_release(coarse);
    mesh_release(first);
}
END_TEST

START_TEST(a_cubes_mesh_keeps_its_shape_however_it_is_numbered) {
    uint64_t seed = 6;
    Mesh *box = unit_box(3, 0.5);
    Mesh *shuffled = shuffled_mesh(box, &seed);
    Mesh *fine = mesh_refine(shuffled, NULL, &(Failure){0});
    Mesh *expected = unit_box(3, 0.25);
    assert_refines(fine, expected);
    mesh_release(expected);
    mesh_release(fine);
    mesh_release(shuffled);
    mesh_release(box);
}
END_TEST

START_TEST(points_are_located) {
    Failure failure = {0};
    uint64_t seed = 4;
    Mesh *mesh = irregular_box(_i, 0.125, &seed);
    Locator *locator = locator_create(mesh, &failure);
    for (int trial = 0; trial < 200; trial++) {
        Point point = {{0}};
        for (int axis = 0; axis < _i; axis++) {
            point.x[axis] = fmin(1 + 1e-14, 1.2 * random_share(&seed));
        }
        const Location found = locator_find(locator, point);
        ck_assert_int_ge(found.cell, 0);
        ck_assert_double_lt(point_distance_squared(mesh_point(mesh, found.cell, found.barycentric), point), 1e-28);
        ck_assert_double_gt(fmin(found.barycentric[0], found.barycentric[1]), -1e-9);
    }
    ck_assert_int_eq(locator_find(locator, (Point){{1.0001}}).cell, -1);
    ck_assert_int_eq(locator_find(locator, (Point){{NAN}}).cell, -1);
    int cells[3];
    ck_assert_int_eq(locator_cells_near(locator, mesh_bounds(mesh), cells, 3), mesh->cell_count);
    locator_destroy(locator);
    mesh_release(mesh);
}
END_TEST

/* The mean number of different nodes in eight consecutive cells. */
static double nodes_per_block(const Mesh *mesh) {
    const int size = 8 * (mesh->dimension + 1);
    const int blocks = mesh->cell_count / 8;
    int distinct = 0;
    for (int i = 0; i < blocks * size; i++) {
        int first = i - i % size;
        while (mesh->cells[first] != mesh->cells[i]) {
            first++;
        }
        distinct += first == i;
    }
    return (double)distinct / blocks;
}

/* Eight cells in a strip have 8 + d nodes, and eight scattered ones 8 (d + 1). */
START_TEST(consecutive_cells_share_their_nodes) {
    Failure failure = {0};
    uint64_t seed = 5;
    Mesh *box = irregular_box(_i, _i == 3 ? 0.125 : 1.0 / 32, &seed);
    Mesh *mesh = shuffled_mesh(box, &seed);
    ck_assert_double_gt(nodes_per_block(mesh), 6 * (_i + 1));
    ck_assert_uint_ne(mesh_hash(mesh), mesh_hash(box));
    ck_assert(mesh_reorder(mesh, &failure) && mesh_finish(mesh, &failure));
    Mesh *fine = mesh_refine(mesh, NULL, &failure);
    assert_refines(mesh, box);
    ck_assert_double_lt(nodes_per_block(box), 1.3 * (8 + _i));
    ck_assert_double_lt(nodes_per_block(mesh), 1.3 * (8 + _i));
    ck_assert_double_lt(nodes_per_block(fine), 1.3 * (8 + _i));
    mesh_release(fine);
    mesh_release(mesh);
    mesh_release(box);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, boxes_have_the_counts_and_diameters_of_their_pattern, 0, 4);
    tcase_add_test(tests, a_side_that_h_does_not_divide_gets_smaller_cells);
    tcase_add_test(tests, sizes_beyond_the_limits_are_refused);
    tcase_add_loop_test(tests, gradients_agree_with_faces, 1, 4);
    tcase_add_loop_test(tests, neighbours_share_the_face_opposite_their_corner, 1, 4);
    tcase_add_loop_test(tests, broken_meshes_are_refused, 0, 4);
    tcase_add_test(tests, a_node_may_have_hundreds_of_cells);
    tcase_add_loop_test(tests, uniform_refinement_keeps_shapes_regions_and_fibres, 1, 4);
    tcase_add_test(tests, a_cubes_mesh_keeps_its_shape_however_it_is_numbered);
    tcase_add_loop_test(tests, points_are_located, 1, 4);
    tcase_add_loop_test(tests, consecutive_cells_share_their_nodes, 1, 4);
}
