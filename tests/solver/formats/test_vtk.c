/* VTK's formats. VTK 9.1 wrote the fuzzers' seeds: a bar of 3 × 1 × 1 from a voxel, prisms, pyramids and tetrahedra,
 * and a strip of 3 × 1 from a dart, a polygon and a triangle strip. Region 1 is the first third, and the fibres on the
 * nodes point along y and −y in turn. */
#include "solver/base/file.h"
#include "solver/formats/format.h"
#include "tests/solver/formats/meshes.h"
#include "tests/support/meshes.h"

#include <glob.h>

static void assert_is_the_seed(Mesh *mesh) {
    ASSERT_RELATIVE(region_measure(mesh, 1), 1, 1e-14);
    ASSERT_RELATIVE(region_measure(mesh, 2), 2, 1e-14);
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        ck_assert(fabs(mesh->fibres[cell].x[1]) == 1);
    }
    ASSERT_RELATIVE(boundary_measure(mesh), mesh->dimension == 3 ? 14 : 8, 1e-14); /* the cuts conform */
    mesh_release(mesh);
}

START_TEST(every_encoding_gives_the_mesh_and_a_cut_file_gives_no_other) {
    glob_t seeds;
    ck_assert(glob("tests/fuzz/seeds/vt[ku]/*", 0, NULL, &seeds) == 0 && seeds.gl_pathc == 16);
    const char *path = seeds.gl_pathv[_i];
    Failure failure = {0};
    MeshNotices notices;
    Mesh *mesh = mesh_file_read(path, &(MeshChoices){.scale = 1}, &notices, &failure);
    ASSERT_OK(failure);
    ck_assert(has_notice(&notices, "regions from the array elemTag; fibres from the array fiber on the nodes"));
    ck_assert(has_notice(&notices, "arrays left: v.") && has_notice(&notices, "are cut into"));
    assert_is_the_seed(mesh);

    const Bytes bytes = file_read(path, 100000, &failure);
    const Format *format = strstr(path, "/vtk/") != NULL ? &FORMAT_VTK_LEGACY : &FORMAT_VTK_XML;
    for (size_t kept = 1; kept < bytes.size; kept += 7) {
        Failure cut = {0};
        Scanner scanner = scanner_over(path, bytes.data, kept, &cut);
        Dataset dataset = {1, NULL, &(MeshNotices){0}, .failure = &cut};
        format->read(&scanner, &dataset);
        mesh = dataset_complete(&dataset) ? mesh_of_dataset(&dataset, &(MeshChoices){.scale = 1}) : NULL;
        ck_assert(mesh != NULL || cut.kind == FAILURE_INPUT);
        /* A legacy file has no closing mark, so it may end after any of its sections. */
        ck_assert(mesh == NULL || format == &FORMAT_VTK_LEGACY || kept + 16 > bytes.size);
        mesh_release(mesh);
        dataset_clear(&dataset);
    }
    free(bytes.data);
    globfree(&seeds);
}
END_TEST

#define ARRAY(type, attributes, text) "<DataArray type='" type "' " attributes ">" text "</DataArray>"
#define PIECE(points, cells, x, connectivity, offsets, types, more)                                                    \
    "<Piece NumberOfPoints='" points "' NumberOfCells='" cells                                                         \
    "'><Points>" ARRAY("Float32", "", x) "</Points><Cells>" ARRAY("Int32", "Name='connectivity'", connectivity)        \
        ARRAY("Int32", "Name='offsets'", offsets) ARRAY("UInt8", "Name='types'", types) "</Cells>" more "</Piece>"
#define GRID(attributes, pieces)                                                                                       \
    "<VTKFile type='UnstructuredGrid' " attributes "><UnstructuredGrid>\n" pieces "</UnstructuredGrid></VTKFile>"
#define SQUARE "0 0 0 1 0 0 1 1 0 0 1 0"

START_TEST(pieces_are_joined_without_their_ghosts_and_repeats) {
    scratch_file("0.vtu", GRID("", PIECE("4", "2", SQUARE, "0 1 2 0 2 3", "3 6", "5 5",
                                         "<CellData>" ARRAY("UInt8", "Name='vtkGhostType'", "0 1") "</CellData>")));
    scratch_file("1.vtu", GRID("", PIECE("4", "2", "1 0 0 2 0 0 1 1 0 -0 0 0", "0 1 2 3 0 2", "3 6", "69 69", "")));
    scratch_file("a.pvtu",
                 "<VTKFile type='PUnstructuredGrid'><PUnstructuredGrid><Piece Source='0.vtu'/><Piece Source='1.vtu'/>"
                 "</PUnstructuredGrid></VTKFile>");
    MeshNotices notices;
    Mesh *mesh = read_mesh("a.pvtu", &notices);
    ck_assert(mesh->cell_count == 2 && mesh->node_count == 4 && !has_notice(&notices, "share no face"));
    mesh_release(mesh);
    ck_assert_int_eq(shell("cp $SCRATCH/a.pvtu $SCRATCH/1.vtu").status, 0);
    assert_refused("a.pvtu", "1.vtu:1: VTK's PUnstructuredGrid is not read");
}
END_TEST

START_TEST(a_hanging_node_gets_a_warning) {
    scratch_file("a.vtu", GRID("", PIECE("8", "3", SQUARE " 2 0 0 2 0.5 0 2 1 0 1 0.5 0", "0 1 2 3 1 4 5 7 7 5 6 2",
                                         "4 8 12", "9 9 9", "")));
    MeshNotices notices;
    mesh_release(read_mesh("a.vtu", &notices));
    ck_assert(has_notice(&notices, "(1 of them, one at (1, 0.5, 0))"));
}
END_TEST

#define PACKED(points, base64)                                                                                         \
    GRID("compressor='vtkZLibDataCompressor'", "<Piece NumberOfPoints='" points "'><Points>" ARRAY(                    \
                                                   "Float32", "format='binary'", base64) "</Points></Piece>")
#define LEGACY(type) "# vtk DataFile Version 2.0\n\nASCII\nDATASET " type "\nPOINTS 4 float\n" SQUARE "\n"

static const char *const REFUSALS[][2] = {
    {GRID("", PIECE("4", "1", SQUARE, "0 1 4", "3", "5", "")), "a.vtk:2: cell 0 has the missing node 4"},
    {GRID("", PIECE("4", "1", SQUARE, "0 1 2 3", "4", "5", "")), "cell 0 has 4 points, which does not suit its type 5"},
    {GRID("", PIECE("4", "1", SQUARE, "0 1 2 3", "4", "42", "")), "a polyhedron"},
    {GRID("", PIECE("5", "1", SQUARE, "0 1 2", "3", "5", "")),
     "holds 12 numbers, but the counts of its piece ask for 15"},
    {GRID("", PIECE("4", "2", SQUARE, "0 1 2", "9 3", "5 5", "")), "cell 0 ends at 9"},
    {GRID("", PIECE("40000000", "1", SQUARE, "0 1 2", "3", "5", "")), "beyond the limit of 30000000"},
    {GRID("compressor='vtkOther'", ""), "the compressor vtkOther is unknown"},
    /* One block of 4 bytes, which claims to hold 4e9, 3.6e8 and 12. */
    {PACKED("1", "AQAAAAAoa+4AAAAABAAAAA==AAAAAA=="),
     "claims 4000000000 bytes, but the counts of its piece ask for 12"},
    {PACKED("30000000", "AQAAAAAqdRUAAAAABAAAAA==AAAAAA=="), "which its 4 compressed ones cannot hold"},
    {PACKED("1", "AQAAAAwAAAAAAAAABAAAAA==AAAAAA=="), "compressed block 1 of the array is damaged"},
    {"<VTKFile type='ImageData'/>", "VTK's ImageData is not read. In ParaView"},
    {LEGACY("STRUCTURED_GRID"), "STRUCTURED_GRID is not read"},
    {LEGACY("UNSTRUCTURED_GRID") "CELLS 1 4\n3 0 1 2\n", "1 cells and 0 CELL_TYPES"},
    {LEGACY("POLYDATA") "POLYGONS 2 4\n3 0 1 2\n", "a.vtk:8: the 2 cells do not fill the 4 numbers"},
    {LEGACY("POLYDATA") "POLYGONS 1 4\n3 0 1 2\nCELL_DATA 2\n", "there are 1 cells and 2 values"},
};

START_TEST(refuses_with_the_cause) {
    scratch_file("a.vtk", REFUSALS[_i][0]);
    assert_refused("a.vtk", REFUSALS[_i][1]);
}
END_TEST

/* Any numbering of the nodes must give cuts that conform. */
START_TEST(hexahedra_conform_however_they_are_numbered) {
    enum { SIDE = 3, NODES = SIDE * SIDE * SIDE };
    uint64_t seed = (uint64_t)_i + 1;
    int numbers[NODES] = {0};
    Failure failure = {0};
    const Scanner place = scanner_over("made", "", 0, &failure);
    Dataset dataset = {0.5, NULL, &(MeshNotices){0}, .failure = &failure};
    for (int i = 0; i < NODES; i++) {
        const int other = (int)(random_share(&seed) * (i + 1));
        numbers[i] = numbers[other];
        numbers[other] = i;
        dataset_add_point(&dataset, (Point){{0}}, &place);
    }
    for (int i = 0; i < NODES; i++) {
        const int x = i % SIDE, y = i / SIDE % SIDE, z = i / SIDE / SIDE, *n = numbers + i;
        dataset.points[*n] = (Point){{x / 2.0, y / 2.0, z / 2.0}};
        if (x < 2 && y < 2 && z < 2) {
            dataset_add_element(&dataset, (ElementType){SHAPE_HEXAHEDRON, 8},
                                (int[]){n[0], n[1], n[4], n[3], n[9], n[10], n[13], n[12]}, &place);
        }
    }
    Mesh *mesh = mesh_of_dataset(&dataset, &(MeshChoices){.scale = 1});
    ASSERT_OK(failure);
    assert_fills_unit_box(mesh);
    mesh_release(mesh);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_encoding_gives_the_mesh_and_a_cut_file_gives_no_other, 0, 16);
    tcase_add_test(tests, pieces_are_joined_without_their_ghosts_and_repeats);
    tcase_add_test(tests, a_hanging_node_gets_a_warning);
    tcase_add_loop_test(tests, refuses_with_the_cause, 0, COUNT_OF(REFUSALS));
    tcase_add_loop_test(tests, hexahedra_conform_however_they_are_numbered, 0, 12);
}
