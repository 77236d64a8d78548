/* Surfaces and cables in space, against flat ones and closed forms. */
#include "tests/studies/program.h"

#include <math.h>

enum { ROWS = 4, COLUMNS = 12 };

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

static FILE *create(const char *stem, const char *extension, int count) {
    char name[64];
    snprintf(name, sizeof name, "%s.%s", stem, extension);
    FILE *file = fopen(scratch_path(name).text, "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "%d\n", count);
    return file;
}

/* A sheet of 3 × 1 with oblique fibres, whose strips along x rise by `angle` more after each third. The first third is
 * region 1, and lies where it does in the flat sheet. */
static void write_sheet(const char *stem, double angle) {
    FILE *points = create(stem, "pts", (ROWS + 1) * (COLUMNS + 1));
    FILE *cells = create(stem, "elem", 2 * ROWS * COLUMNS), *fibres = create(stem, "lon", 1);
    double x = 0, z = 0;
    for (int i = 0; i <= COLUMNS; i++) {
        const int third = i / ROWS;
        for (int j = 0; j <= ROWS; j++) {
            fprintf(points, "%.17g %.17g %.17g\n", x, (double)j / ROWS, z);
            const int n = i * (ROWS + 1) + j;
            for (int half = 0; half < 2 && i < COLUMNS && j < ROWS; half++) {
                fprintf(cells, "Tr %d %d %d %d\n", n, half ? n + 1 : n + ROWS + 1, n + ROWS + 2, 1 + third);
                fprintf(fibres, "%.17g 0.6 %.17g\n", 0.8 * cos(third * angle), 0.8 * sin(third * angle));
            }
        }
        x += cos(third * angle) / ROWS;
        z += sin(third * angle) / ROWS;
    }
    fclose(points);
    fclose(cells);
    fclose(fibres);
}

#define SHEET                                                                                                          \
    "[domain]\nmesh = flat\n[model]\nname = aliev-panfilov\n[tissue]\nconductivity = 0.3, 0.1\n[stimulus 1]\n"         \
    "current = (1 + y)*(t <= 0.5)\n[probes]\np = 0.6, 0.3, 0\n[sweep]\nend_time = 4\ntau = 0.125\n"

static void assert_agree(const char *selection, double tolerance) {
    char command[700];
    snprintf(command, sizeof command,
             "sqlite3 :memory: \"ATTACH 'flat/results.db' AS a; ATTACH 'folded/results.db' AS b; "
             "SELECT count(*) > 0 AND max(abs(x.v - y.v) - %g*abs(x.v)) <= 1e-14 FROM (SELECT %s) x JOIN (SELECT %s) y "
             "USING (k)\"",
             tolerance, selection, selection);
    *strchr(command, '@') = 'a';
    *strchr(command, '@') = 'b';
    ck_assert_msg(strcmp(expect_status(0, command).out, "1\n") == 0, "they differ: %s", selection);
}

START_TEST(a_folded_sheet_is_the_flat_one) {
    write_sheet("flat", 0);
    write_sheet("folded", 1.9);
    scratch_file("s.ini", SHEET
                 "scheme = newton, godunov, strang\nrefine = 1\n[estimate]\nvariants = all\n[reference]\nkind = fine\n"
                 "refine = 2\ntau = 0.0625\n[output]\nvtu = 2\n");
    expect_status(0, "monoverify run s --out flat && monoverify run s --out folded --set domain.mesh=folded");
    assert_agree("step AS k, u_l2 AS v FROM @.steps WHERE run = 1", 1e-9);
    assert_agree("step AS k, eta AS v FROM @.steps WHERE run = 1", 1e-9);
    assert_agree("step AS k, theta AS v FROM @.steps WHERE run = 1", 1e-9);
    assert_agree("run || '.' || step AS k, u AS v FROM @.samples", 1e-5);
    assert_agree("run AS k, error AS v FROM @.errors WHERE step = 32", 1e-5);
    assert_agree("estimator || run AS k, estimate AS v FROM @.estimates WHERE step = 32", 1e-3);
    expect_output("monoverify plot s --out folded", "activation.png");
}
END_TEST

START_TEST(a_surface_adapts_to_its_target) {
    write_sheet("flat", 1.2);
    scratch_file("s.ini", SHEET "[adapt]\ntarget = 0.1\n[reference]\nkind = fine\nrefine = 4\ntau = 0.005\n");
    expect_output("monoverify run s --set sweep.end_time=1 >/dev/null && monoverify plot s", "mesh.png");
    ck_assert_double_eq_tol(stored("SELECT max(error) FROM errors"),
                            stored("SELECT estimate FROM passes ORDER BY pass DESC"), 0.01);
    ck_assert(stored("SELECT max(error) FROM errors") < 0.105 && stored("SELECT nodes FROM runs") > 65);
}
END_TEST

/* An octahedron whose faces are cut into n² triangles and blown up. Each face has its own points, which are joined. */
static void write_sphere(int n) {
    FILE *file = fopen(scratch_path("sphere.vtk").text, "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "# vtk DataFile Version 2.0\n\nASCII\nDATASET POLYDATA\nPOINTS %d double\n", 24 * n * n);
    for (int corner = 0; corner < 24 * n * n; corner++) {
        const int face = corner / (3 * n * n), i = corner / 3 % n, j = corner / 3 / n % n, k = corner % 3;
        const int a = i + j < n ? i + (k == 1) : n - i - (k == 1), b = i + j < n ? j + (k == 2) : n - j - (k == 2),
                  c = n - a - b;
        const double length = sqrt(a * a + b * b + c * c);
        fprintf(file, "%.17g %.17g %.17g\n", (face & 1 ? -a : a) / length, (face & 2 ? -b : b) / length,
                (face & 4 ? -c : c) / length);
    }
    fprintf(file, "POLYGONS %d %d\n", 8 * n * n, 32 * n * n);
    for (int cell = 0; cell < 8 * n * n; cell++) {
        fprintf(file, "3 %d %d %d\n", 3 * cell, 3 * cell + 1, 3 * cell + 2);
    }
    fclose(file);
}

/* xy is a spherical harmonic of degree 2, with −Δ = 6 and ‖xy‖² = 4π/15. */
START_TEST(a_spherical_harmonic_decays_at_order_two) {
    scratch_file("s.ini", "[domain]\nmesh = sphere.vtk\n[model]\nf = 0\n[initial]\nu = x*y\n[sweep]\nend_time = "
                          "0.1\ntau = 0.0025\nscheme = strang\n");
    double errors[3];
    for (int level = 0; level < 3; level++) {
        write_sphere(8 << level);
        expect_status(0, "monoverify run s");
        errors[level] = stored("SELECT u_l2 FROM steps ORDER BY step DESC") - sqrt(4 * M_PI / 15) * exp(-0.6);
    }
    ck_assert_double_eq_tol(log2(errors[0] / errors[1]), 2, 0.1);
    ck_assert_double_eq_tol(log2(errors[1] / errors[2]), 2, 0.05);
}
END_TEST

START_TEST(a_manufactured_solution_converges_on_facets) {
    write_sphere(3);
    scratch_file(
        "s.ini",
        "[domain]\nmesh = sphere.vtk\n[model]\nname = aliev-panfilov\n[exact]\nu = (1 + t)*sin(x + 2*y*z)/2\nw = t*x\n"
        "[sweep]\nend_time = 0.1\ntau = 0.05, 0.0125\nrefine = 1, 2\n[reference]\nkind = exact\n[estimate]\nvariants = "
        "transport\n"
        "[expect]\norder.u_l2h1 = 0.95, 1.05\norder.u_linf_l2 = 1.9, 2.1\neffectivity.transport = 0.98, 1.02\n");
    expect_status(0, "monoverify bless s");
}
END_TEST

/* Three arms of length 1 from the origin, or three leaves of a book. The mode sin(πs/2) on one arm, its negative on the
 * second and 0 on the third decays at the rate π²/4. */
static const char *const STARS[][2] = {{"4\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n", "3\nLn 0 1\nLn 0 2\nLn 3 0\n"},
                                       {"8\n0 0 0\n1 0 0\n0 1 0\n-0.6 -0.8 0\n0 0 1\n1 0 1\n0 1 1\n-0.6 -0.8 1\n",
                                        "3\nQd 0 1 5 4\nQd 0 2 6 4\nQd 0 3 7 4\n"}};

START_TEST(current_passes_a_junction) {
    scratch_file("star.pts", STARS[_i][0]);
    scratch_file("star.elem", STARS[_i][1]);
    scratch_file(
        "s.ini",
        "[domain]\nmesh = star\n[model]\nf = 0\n[initial]\nu = sin(pi*max(x, 0)/2) - sin(pi*max(y, 0)/2)\n[probes]\np "
        "= 1, 0, 0\n"
        "[sweep]\nend_time = 0.5\ntau = 0.02\nrefine = 3\n[measure]\nactivation = 0.9\n[estimate]\nvariants = all\n");
    expect_error(0, "monoverify run s && monoverify plot s",
                 "more than two cells meet, current passes between all of them (1 of them)");
    expect_status(0, "monoverify run s --set measure.recovery=0.5");
    const char *const duration = "SELECT corrected FROM measurements WHERE quantity = 'apd'";
    ASSERT_RELATIVE(stored(duration), log(2) * 4 / (M_PI * M_PI), 1e-3);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_folded_sheet_is_the_flat_one);
    tcase_add_test(tests, a_surface_adapts_to_its_target);
    tcase_add_test(tests, a_spherical_harmonic_decays_at_order_two);
    tcase_add_test(tests, a_manufactured_solution_converges_on_facets);
    tcase_add_loop_test(tests, current_passes_a_junction, 0, COUNT_OF(STARS));
}
