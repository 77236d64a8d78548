#include "solver/formats/format.h"
#include "tests/solver/formats/meshes.h"

#include <glob.h>
#include <unistd.h>

#define V2 "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define V4 "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
#define NODES(lines) "$Nodes\n" lines "$EndNodes\n"
#define ELEMENTS(lines) "$Elements\n" lines "$EndElements\n"
#define SQUARE NODES("4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n")
#define HALVES ELEMENTS("2\n1 2 2 7 1 1 2 3\n2 2 2 7 1 1 3 4\n")
#define SQUARE_4 NODES("1 4 1 4\n2 1 0 4\n1\n2\n3\n4\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n")
#define HALVES_4 ELEMENTS("1 2 1 2\n2 1 2 2\n1 1 2 3\n2 1 3 4\n")
#define SURFACE_IN(groups) "$Entities\n0 0 1 0\n1 0 0 0 1 1 0 " groups " 0\n$EndEntities\n"

/* Each is the unit square of two triangles in one region. */
static const struct {
    const char *text;
    int region;
    const char *notice;
} SQUARES[] = {
    {V2 SQUARE HALVES, 7, NULL},
    {"\xEF\xBB\xBF" V2 SQUARE "$Elements\n2\n1 2 2 7 1 1 2 3\n2 2 2 7 1 1 3 4\n$EndElements", 7, NULL},
    {"$Comments\n$Nodes $EndCommentsNot\n$EndComments\n" V2 SQUARE "$Any\n$EndAny\n" HALVES, 7, NULL},
    {"$MeshFormat\r\n2.2 0 8\r\n$EndMeshFormat\r\n$Nodes\r\n4\r\n 1 0 0 0 \r\n2\t1 0 0\r\n3 1 1 0\r\n4 0 1 0\r\n"
     "$EndNodes\r\n\r\n" HALVES,
     7, NULL},
    /* sparse, unordered and unused nodes; no tags; both orientations */
    {V2 NODES("5\n90 1 1 0\n5 9 9 9\n0 0 0 0\n1000000000000 1 0 0\n7 0 1 0\n")
         ELEMENTS("2\n1 2 0 0 1000000000000 90\n2 2 0 0 7 90\n"),
     0, NULL},
    {V2 SQUARE ELEMENTS("4\n1 15 1 3 1\n2 2 1 7 1 2 3\n3 1 1 2 1 2\n4 2 4 7 1 1 -2 1 3 4\n"), 7, NULL},
    {V2 NODES("4\n1 0 0 5\n2 1 0 5\n3 1 1 5.0000000001\n4 0 1 5\n") HALVES, 7, NULL},
    {V2 NODES("4\n1 0 2 0\n2 1 2 0\n3 1 2 1\n4 0 2 1\n") HALVES, 7,
     "x runs along (1, 0, 0) of the file, and y along (0, 0, 1)"},
    {V2 NODES("4\n1 0 0 0\n2 0.6 0 0.8\n3 0.6 1 0.8\n4 0 1 0\n") HALVES, 7, "x runs along (0.6, 0, 0.8)"},
    {V2 SQUARE ELEMENTS("1\n1 2 1 7 1 2 3\n") NODES("1\n3 1 1 0\n") ELEMENTS("1\n2 2 1 7 1 3 4\n"), 7, NULL},
    {V2 SQUARE ELEMENTS("4\n1 2 1 8 1 2 3\n2 2 1 8 1 3 4\n3 2 1 7 3 1 2\n4 2 1 7 1 3 4\n"), 7, "7 rather than 8"},
    {V2 SQUARE HALVES "$Periodic\n0\n$EndPeriodic\n", 7, "$Periodic is ignored"},
    {V4 SQUARE_4 HALVES_4, 0, NULL},
    {V4 SURFACE_IN("0") SQUARE_4 HALVES_4, 0, NULL},
    {V4 SURFACE_IN("2 -7 7") SQUARE_4 HALVES_4, 7, NULL},
    {V4 SURFACE_IN("3 9 7 8") SQUARE_4 HALVES_4, 7, "groups overlap"},
    {V4 NODES("3 4 1 4\n0 1 1 0\n1 1 1 2\n4 1\n0 1 0 .5\n0 0 0 .25\n2 1 1 2\n3\n2\n1 1 0 1 2\n1 0 0 3 4\n") HALVES_4, 0,
     NULL},
};

START_TEST(takes_files_as_they_come) {
    MeshNotices notices;
    scratch_file("a.msh", SQUARES[_i].text);
    Mesh *mesh = read_mesh("a.msh", &notices);
    ck_assert(mesh->dimension == 2 && mesh->node_count == 4 && mesh->cell_count == 2);
    ASSERT_RELATIVE(region_measure(mesh, SQUARES[_i].region), 1, 1e-14);
    for (int node = 0; node < 4; node++) {
        const double *x = mesh->nodes[node].x;
        ck_assert(fabs(x[0] * (1 - x[0])) < 1e-14 && fabs(x[1] * (1 - x[1])) < 1e-14 && x[2] == 0);
    }
    ck_assert_int_eq(notices.count, SQUARES[_i].notice != NULL);
    ck_assert(SQUARES[_i].notice == NULL || has_notice(&notices, SQUARES[_i].notice));
    mesh_release(mesh);
}
END_TEST

static const struct {
    const char *text, *cause;
} REFUSALS[] = {
    {"", "a.msh: the file is empty"},
    {"solid heart\n", "a file of STL, which is not read"},
    {"\xFF\xFE$", "a.msh:1: the file is UTF-16"},
    {"$NOD\n", "version 1 cannot be read"},
    {"$MeshFormat\n3 0 8\n", "a.msh:2: MSH version 3 cannot be read"},
    {"$MeshFormat\n2.2 1 4\n", "binary data of size 4"},
    {"$MeshFormat\n4.1 1 8\n$EndMeshFormat\n", "byte 20: expected the binary number 1"},
    {SQUARE V2, "$MeshFormat must come before $Nodes"},
    {V2 SQUARE, "without $Elements"},
    {V2 SQUARE "oops\n" HALVES, "a.msh:11: expected a section"},
    {V2 SQUARE HALVES "$NodeData\n1\n", "truncated: $NodeData has no $EndNodeData"},
    {V2 NODES("") HALVES, "a.msh:5: expected the number of nodes"},
    {V2 NODES("-1\n") HALVES, "expected the number of nodes, found -1"},
    {V2 NODES("1000000000000\n1 0 0 0\n") HALVES, "1000000000000 nodes cannot fit"},
    {V2 NODES("99999999999999999999\n") HALVES, "expected the number of nodes"},
    {V2 SQUARE ELEMENTS("1000000\n"), "1000000 elements cannot fit"},
    {V2 NODES("1\n1 0 0 0\n2 0 0 0\n") HALVES, "holds more than it states"},
    {V2 NODES("2\n1 0 0\n2 0 0 0\n") HALVES, "a.msh:6: the line ends where a coordinate should be"},
    {V2 NODES("1\n1 0 0 0 0\n") HALVES, "expected the end of the line"},
    {V2 NODES("1\n1 0,5 0 0\n") HALVES, "expected a coordinate, found \"0,5\""},
    {V2 NODES("1\n1 nan 0 0\n") HALVES, "coordinate nan is not a number"},
    {V2 NODES("2\n1 0 0 0\n1 1 0 0\n") HALVES, "node 1 is defined twice"},
    {V2 SQUARE ELEMENTS("1\n1 2 0 1 2 5\n"), "a.msh:13: an element has the missing node 5"},
    {V2 SQUARE ELEMENTS("2\n1 1 0 1 9\n2 2 0 1 2 3\n"), "missing node 9"},
    {V2 HALVES SQUARE, "missing node 1"},
    {V2 SQUARE ELEMENTS("1\n1 200 0 1 2 3\n"), "type 200 cannot be read"},
    {V2 SQUARE ELEMENTS("1\n1 15 0 1\n"), "a.msh: it has no cells"},
    {V2 SQUARE ELEMENTS("1\n1 2 0 1 2 2\n"), "degenerate"},
    {V2 SQUARE ELEMENTS("1\n1 4 0 1 2 3 4\n"), "degenerate"},
    {V2 NODES("4\n1 0 0 0\n2 1 1 1\n3 2 2 2\n4 3 3 3\n") HALVES, "degenerate"},
    {V2 SQUARE ELEMENTS("3\n1 2 1 7 1 2 3\n2 2 1 7 1 2 3\n3 2 1 8 1 2 4\n"), "more than two cells"},
    {V2 SQUARE ELEMENTS("2\n1 2 0 1 2 3\n2 2 0 1 2 4\n"), "the mesh is folded"},
    {V4 NODES("1 1000000000000 1 4\n") HALVES_4, "1000000000000 nodes cannot fit"},
    {V4 NODES("1 1 1 2\n2 1 0 2\n1\n2\n0 0 0\n1 0 0\n") HALVES_4, "blocks hold more nodes"},
    {V4 SQUARE_4 ELEMENTS("1 3 1 2\n2 1 2 2\n1 1 2 3\n2 1 3 4\n"), "blocks lack 1 of the elements"},
    {V4 SURFACE_IN("33 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33")
         SQUARE_4 HALVES_4,
     "limit of 32"},
};

START_TEST(refuses_with_the_cause) {
    scratch_file("a.msh", REFUSALS[_i].text);
    assert_refused("a.msh", REFUSALS[_i].cause);
}
END_TEST

START_TEST(refuses_what_is_no_file_or_beyond_the_limits) {
    assert_refused("none.msh", "No such file");
    assert_refused(".", "not a regular file");
    const Path path = scratch_file("a.msh", V2 "$Nodes\n40000000\n");
    ck_assert_int_eq(truncate(path.text, 1000000000), 0);
    assert_refused("a.msh", "40000000 nodes are beyond the limit");
    ck_assert_int_eq(truncate(path.text, 33000000000), 0);
    assert_refused("a.msh", "beyond the limit of 32 GB");
}
END_TEST

START_TEST(every_truncation_is_refused) {
    glob_t seeds;
    ck_assert_int_eq(glob("tests/fuzz/seeds/gmsh/*.msh", 0, NULL, &seeds), 0);
    for (size_t seed = 0; seed < seeds.gl_pathc; seed++) {
        char bytes[4096] = {0};
        FILE *file = fopen(seeds.gl_pathv[seed], "rb");
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        size_t whole = 0;
        while (whole < size && memcmp(bytes + whole, "$EndElements", 12) != 0) {
            whole++;
        }
        whole += 12;
        for (size_t kept = 0; kept <= whole; kept++) {
            Failure failure = {0};
            Scanner scanner = scanner_over(seeds.gl_pathv[seed], bytes, kept, &failure);
            Dataset dataset = {1, NULL, &(MeshNotices){0}, .failure = &failure};
            FORMAT_GMSH.read(&scanner, &dataset);
            Mesh *mesh = dataset_complete(&dataset) ? mesh_of_dataset(&dataset, &(MeshChoices){.scale = 1}) : NULL;
            dataset_clear(&dataset);
            if ((mesh != NULL) != (kept == whole) || failure.kind != (mesh != NULL ? FAILURE_NONE : FAILURE_INPUT)) {
                ck_abort_msg("%zu bytes of %s: %s", kept, seeds.gl_pathv[seed], failure.message);
            }
            mesh_release(mesh);
        }
    }
    globfree(&seeds);
}
END_TEST

static void put_integers(FILE *file, int bytes, bool is_big_endian, const char *numbers) {
    for (char *rest = NULL; *numbers != '\0'; numbers = rest) {
        const uint64_t value = strtoull(numbers, &rest, 0);
        for (int i = 0; i < bytes; i++) {
            fputc((int)(value >> 8 * (is_big_endian ? bytes - 1 - i : i) & 255), file);
        }
    }
}

START_TEST(reads_either_size_and_byte_order) {
    const int size = _i % 2 == 0 ? 4 : 8;
    const bool is_big = _i >= 2;
    FILE *file = fopen(scratch_path("a.msh").text, "wb");
    fprintf(file, "$MeshFormat\n4.1 1 %d\n", size);
    put_integers(file, 4, is_big, "1");
    fputs("\n$EndMeshFormat\n$Nodes\n", file);
    put_integers(file, size, is_big, "1 3 10 32");
    put_integers(file, 4, is_big, "2 1 0");
    put_integers(file, size, is_big, "3 10 13 32"); /* as bytes, these are blanks */
    put_integers(file, 8, is_big, "0 0 0  0x4000000000000000 0 0  0 0x4008000000000000 0"); /* 2.0 and 3.0 */
    fputs("\n$EndNodes\n$Elements\n", file);
    put_integers(file, size, is_big, "1 1 1 1");
    put_integers(file, 4, is_big, "2 1 2");
    put_integers(file, size, is_big, "1 1 10 13 32");
    fputs("\n$EndElements\n", file);
    fclose(file);
    Mesh *mesh = read_mesh("a.msh", &(MeshNotices){0});
    ck_assert_double_eq(region_measure(mesh, 0), 3);
    mesh_release(mesh);
}
END_TEST

START_TEST(gives_notice_of_pieces) {
    MeshNotices notices;
    scratch_file("a.msh", V2 NODES("4\n1 0 0 0\n2 0 1 0\n3 0 1 0\n4 0 3 0\n") ELEMENTS("2\n1 1 0 1 2\n2 1 0 3 4\n"));
    Mesh *mesh = read_mesh("a.msh", &notices);
    ck_assert_int_eq(mesh->dimension, 1);
    ck_assert_double_eq(region_measure(mesh, 0), 3);
    ck_assert(has_notice(&notices, "in 2 pieces") && has_notice(&notices, "x runs along (0, 1, 0)"));
    mesh_release(mesh);
}
END_TEST

/* A right isosceles triangle has the quality √3 (√2 − 1). */
START_TEST(describes_a_scaled_mesh) {
    const Path path = scratch_file(
        "a.msh", V2 "$PhysicalNames\n3\n1 3 \"edge\"\n2 3 \"old scar\"\n2 1 heart\n"
                    "$EndPhysicalNames\n" SQUARE ELEMENTS("3\n1 2 1 1 1 2 3\n2 2 1 1 1 3 4\n3 2 1 3 1 3 4\n"));
    Failure failure = {0};
    MeshNotices notices;
    Mesh *mesh = mesh_file_read(path.text, &(MeshChoices){.scale = 1.0 / 3}, &notices, &failure);
    ASSERT_OK(failure);
    char text[1024] = {0};
    FILE *file = fmemopen(text, sizeof text, "w");
    ck_assert(mesh_describe(mesh, file, &failure));
    fclose(file);
    ck_assert_str_eq(text, "dimension  2\nnodes      4\ncells      2\nmeasure    0.1111111111\nregions    2\n"
                           "region     1 \"heart\": 1 cell, area 0.05555555556\n"
                           "region     3 \"old scar\": 1 cell, area 0.05555555556\n"
                           "quality    min 0.7174, mean 0.7174, max 0.7174\n"
                           "angle      min 45, mean 60, max 90\n"
                           "diameter   min 0.4714, mean 0.4714, max 0.4714\n"
                           "bounds     x from 0 to 0.333333, y from 0 to 0.333333\n"
                           "fibres     no\n");
    mesh_release(mesh);
    ck_assert_ptr_null(mesh_file_read(path.text, &(MeshChoices){.scale = 0}, &notices, &failure));
    ASSERT_CONTAINS(failure.message, "scale must be above 0");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, takes_files_as_they_come, 0, COUNT_OF(SQUARES));
    tcase_add_loop_test(tests, refuses_with_the_cause, 0, COUNT_OF(REFUSALS));
    tcase_add_test(tests, refuses_what_is_no_file_or_beyond_the_limits);
    tcase_add_test(tests, every_truncation_is_refused);
    tcase_add_loop_test(tests, reads_either_size_and_byte_order, 0, 4);
    tcase_add_test(tests, gives_notice_of_pieces);
    tcase_add_test(tests, describes_a_scaled_mesh);
}
