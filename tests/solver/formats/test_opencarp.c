#include "tests/solver/formats/meshes.h"
#include "tests/support/problem_text.h"

#define POINTS "6\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 1 1\n7 7 7\n"
#define TETRAHEDRON "1\nTt 0 1 2 3 1\n"
#define TRIANGLE "1\nTr 0 1 2\n"

static void write_files(const char *points, const char *elements, const char *directions) {
    scratch_file("a.pts", points);
    if (elements != NULL) {
        scratch_file("a.elem", elements);
    }
    if (directions != NULL) {
        scratch_file("a.lon", directions);
    }
}

static void assert_direction(Point found, Point expected) {
    ck_assert_double_lt(point_distance_squared(found, expected), 1e-28);
}

START_TEST(directions_follow_their_cells) {
    write_files(POINTS, "4\r\nLn 0 5\r\nTt 1 2 3 4 9\r\nQd 0 1 2 3 5\r\nTt 0 2 1 3 2\r\n\r\n",
                "2\n0 0 0 0 0 0\n3 4 0 0 0 2\n0 0 0 0 0 0\n0 1e200 0 1 1 0\n");
    MeshNotices notices;
    Mesh *mesh = read_mesh((const char *[]){"a.pts", "a.elem", "a.lon", "a"}[_i], &notices);
    ck_assert(mesh->dimension == 3 && mesh->node_count == 5 && mesh->cell_count == 2);
    ASSERT_RELATIVE(region_measure(mesh, 2), 1.0 / 6, 1e-15);
    ASSERT_RELATIVE(region_measure(mesh, 9), 1.0 / 3, 1e-15);
    const int nine = mesh->regions[1] == 9;
    assert_direction(mesh->fibres[nine], (Point){{0.6, 0.8, 0}});
    assert_direction(mesh->sheets[nine], (Point){{0, 0, 1}});
    assert_direction(mesh->fibres[1 - nine], (Point){{0, 1, 0}});
    assert_direction(mesh->sheets[1 - nine], (Point){{1, 0, 0}});
    ck_assert(notices.count == 1 && has_notice(&notices, "left out (2 of them)"));
    mesh_release(mesh);
}
END_TEST

START_TEST(fibres_turn_with_a_flat_mesh) {
    write_files(POINTS, "1\nTr 0 2 3", "5 3 4 1 0 0\n");
    MeshNotices notices;
    Mesh *mesh = read_mesh("a.pts", &notices);
    ASSERT_RELATIVE(region_measure(mesh, 0), 0.5, 1e-15);
    assert_direction(mesh->fibres[0], (Point){{0.6, 0.8, 0}});
    assert_direction(mesh->sheets[0], (Point){{0, 0, 1}});
    ck_assert(has_notice(&notices, "projected") && has_notice(&notices, "no line end"));
    mesh_release(mesh);
}
END_TEST

START_TEST(a_useless_sheet_is_refused_only_when_it_counts) {
    write_files(POINTS, TETRAHEDRON, "2\n1 0 0 -2 0 0\n");
    Mesh *mesh = read_mesh("a.pts", &(MeshNotices){0});
    Failure failure = {0};
    problem_destroy(problem_from_text(PAPER_PROBLEM "[tissue]\nconductivity = 3, 2\n", mesh, 1, &failure));
    ASSERT_OK(failure);
    ck_assert_ptr_null(problem_from_text(PAPER_PROBLEM "[tissue]\nconductivity = 3, 2, 1\n", mesh, 1, &failure));
    ASSERT_CONTAINS(failure.message, "zero or parallel");
    mesh_release(mesh);
}
END_TEST

START_TEST(fibres_are_optional_unless_named) {
    write_files(POINTS, TETRAHEDRON, NULL);
    Mesh *mesh = read_mesh("a.elem", &(MeshNotices){0});
    ck_assert_ptr_null(mesh->fibres);
    mesh_release(mesh);
    assert_refused("a.lon", "a.lon: No such file");
}
END_TEST

static const struct {
    const char *points, *elements, *directions, *cause;
} REFUSALS[] = {
    {POINTS, NULL, NULL, "a.elem: No such file"},
    {"1000000000000\n0 0 0\n", TRIANGLE, NULL, "a.pts:1: the header states 1000000000000 nodes and 1 follow"},
    {"3\n0.000 0.000 0.000\n1.000 0.000 0.000\n", TRIANGLE, NULL, "a.pts:1: the header states 3 nodes and 2 follow"},
    {"1\n0 0 0\n1 0 0\n", TRIANGLE, NULL, "states 1 nodes and 2 follow"},
    {"0 0 0\n1 0 0\n", TRIANGLE, NULL, "a.pts:1: expected the end of the line"},
    {POINTS, "1000000000000\nTr 0 1 2\n", NULL, "1000000000000 elements and 1 follow"},
    {POINTS, "2\nTt 0 1 2 3 1\n", NULL, "states 2 elements and 1 follow"},
    {POINTS, "2\nTt 0 1 2 3 1\nTt 1 2 3 4", NULL, "truncated: it ends where a region's tag should be"},
    {POINTS, "1\nTt 0 1 2 6 1\n", NULL, "a.elem:2: an element has the missing node 6"},
    {POINTS, "1\nTt 0 1 2 -1 1\n", NULL, "missing node -1"},
    {POINTS, "1\nXx 0 1 2 3 1\n", NULL, "found \"Xx\""},
    {POINTS, "2\nTt 0 1 2 3 1\nTt 0 1 2 3 2\n", NULL, "given twice"},
    {"3\n0 0 0\n0 1.51e-300 0\n0 2 0\n", "2\nLn 0 1\nLn 2 1\n", NULL, "degenerate"},
    {"3\n0 0 0\n1 0 0\n1.000000000000001 0 0\n", "2\nLn 0 1\nLn 2 1\n", NULL, "no thicker than rounding"},
    {POINTS, "0\n", NULL, "no cells"},
    {POINTS, TETRAHEDRON, "3\n1 0 0\n", "a.lon:1: expected 1 for fibres"},
    {POINTS, TETRAHEDRON, "1\n", "a.lon:1: the mesh needs 1 fibres and 0 follow"},
    {POINTS, TETRAHEDRON, "1\n1 0 0\n1 0 0\n", "needs 1 fibres and 2 follow"},
    {POINTS, TETRAHEDRON, "1\n1 0 0 0 1 0\n", "expected the end of the line"},
    {POINTS, TETRAHEDRON, "1\n1 inf 0\n", "component is inf"},
};

START_TEST(refuses_with_the_cause) {
    write_files(REFUSALS[_i].points, REFUSALS[_i].elements, REFUSALS[_i].directions);
    assert_refused("a.pts", REFUSALS[_i].cause);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, directions_follow_their_cells, 0, 4);
    tcase_add_test(tests, fibres_turn_with_a_flat_mesh);
    tcase_add_test(tests, a_useless_sheet_is_refused_only_when_it_counts);
    tcase_add_test(tests, fibres_are_optional_unless_named);
    tcase_add_loop_test(tests, refuses_with_the_cause, 0, COUNT_OF(REFUSALS));
}
