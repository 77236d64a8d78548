/* One geometry, saved by Gmsh in every format and order, must give one answer. */
#include "solver/march/uniform.h"
#include "tests/solver/formats/meshes.h"
#include "tests/support/problem_text.h"

#include <glob.h>

/* Each is a unit interval, square or cube whose part x < 0.4 is also in the group "scar". */
#define CABLE                                                                                                          \
    "Point(1) = {0, 0, 0, 0.45}; Point(2) = {0.4, 0, 0, 0.3}; Point(3) = {1, 0, 0, 0.45};\n"                           \
    "Line(1) = {1, 2}; Line(2) = {2, 3};\n"
#define PLATE CABLE "a[] = Extrude {0, 1, 0} { Curve{1}; }; b[] = Extrude {0, 1, 0} { Curve{2}; };\n"
static const char *const GEOMETRIES[] = {
    CABLE "Physical Curve(\"all\", 1) = {1, 2}; Physical Curve(\"scar\", 2) = {1};\n",
    PLATE "Physical Surface(\"all\", 1) = {a[1], -b[1]}; Physical Surface(\"scar\", 2) = {a[1]};\n",
    PLATE "Extrude {0, 0, 1} { Surface{a[1], b[1]}; }\n"
          "Physical Volume(\"all\", 1) = {1, 2}; Physical Volume(\"scar\", 2) = {1};\n",
};

static const char SCRIPT[] = "%s Physical Point(7) = {1}; Mesh %d;\n"
                             "Macro SaveAll\n"
                             "  versions[] = {2.2, 2.2, 4.0, 4.1, 4.1}; binary[] = {0, 1, 0, 0, 1};\n"
                             "  For v In {0:4}\n"
                             "    Mesh.MshFileVersion = versions[v]; Mesh.Binary = binary[v];\n"
                             "    Save Sprintf(\"%%g-%%g-%%g.msh\", kind, versions[v], binary[v]);\n"
                             "  EndFor\n"
                             "Return\n"
                             "kind = 1; Call SaveAll;\n"
                             "SetOrder 2; kind = 2; Call SaveAll;\n"
                             "Mesh.SaveParametric = 1; kind = 3; Call SaveAll; Mesh.SaveParametric = 0;\n"
                             "For incomplete In {0:1}\n"
                             "  For order In {3:5}\n"
                             "    Mesh.SecondOrderIncomplete = incomplete; SetOrder order;\n"
                             "    Save Sprintf(\"order-%%g-%%g.msh\", order, incomplete);\n"
                             "  EndFor\n"
                             "EndFor\n"
                             "Mesh.SecondOrderIncomplete = 0; SetOrder 2;\n"
                             "Mesh.PartitionCreateGhostCells = 1; PartitionMesh 2; kind = 4; Call SaveAll;\n";

/* Gmsh no longer writes binary 4.0. meshio does, though without groups. */
static const char TO_BINARY_4_0[] = "import meshio; m = meshio.read('1-4.1-1.msh');"
                                    "meshio.gmsh.write('old', meshio.Mesh(m.points, m.cells), '4.0', binary=True)";

static const char STUDY[] =
    "[tissue]\nconductivity = 0.1\n[model]\nname = aliev-panfilov\n[initial]\nu = exp(-4*x^2)\n";

static double eta_of(Mesh *mesh, bool has_scar) {
    char text[512];
    snprintf(text, sizeof text, "%s%s", STUDY, has_scar ? "[tissue scar]\nconductivity = 0.01\n" : "");
    Failure failure = {0};
    Problem *problem = problem_from_text(text, mesh, 0.1, &failure);
    ASSERT_OK(failure);
    const MarchSettings settings = {.end_time = 0.1, .tau = 0.1, .newton = {.tol = 1e-12}};
    const Trajectory run = uniform_trajectory(mesh, problem, &settings, &failure);
    ASSERT_OK(failure);
    ck_assert_ptr_nonnull(trajectory_next(run, &failure));
    const Step *step = trajectory_next(run, &failure);
    ASSERT_OK(failure);
    const double eta = sqrt(indicators_eta_squared(step->indicators));
    trajectory_destroy(run);
    problem_destroy(problem);
    mesh_release(mesh);
    return eta;
}

START_TEST(every_format_gives_the_same_eta) {
    FILE *script = fopen(scratch_path("a.geo").text, "w");
    fprintf(script, SCRIPT, GEOMETRIES[_i - 1], _i);
    fclose(script);
    const Shell saved = shell("cd $SCRATCH && gmsh -v 1 a.geo -");
    ck_assert_msg(saved.status == 0, "%s%s", saved.out, saved.err);
    MeshNotices notices;
    const double eta = eta_of(read_mesh("1-2.2-0.msh", &notices), true);
    glob_t files;
    ck_assert_int_eq(glob(scratch_path("*.msh").text, 0, NULL, &files), 0);
    ck_assert_uint_eq(files.gl_pathc, 26);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        const char *name = strrchr(files.gl_pathv[i], '/') + 1;
        Mesh *mesh = read_mesh(name, &notices);
        ck_assert_int_eq(mesh->dimension, _i);
        ASSERT_RELATIVE(region_measure(mesh, 1), 0.6, 1e-12);
        ASSERT_RELATIVE(region_measure(mesh, 2), 0.4, 1e-12);
        ck_assert(has_notice(&notices, "by their corners") == (name[0] != '1'));
        assert_relative(eta_of(mesh, true), eta, 1e-7, name, __LINE__);
    }
    globfree(&files);
    if (_i == 3) {
        ck_assert_int_eq(shell("cd $SCRATCH && /usr/bin/python3 -c \"%s\"", TO_BINARY_4_0).status, 0);
        ASSERT_RELATIVE(eta_of(read_mesh("old", &notices), false), eta_of(read_mesh("1-2.2-0.msh", &notices), false),
                        1e-7);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_format_gives_the_same_eta, 1, 4);
}
