/* Mesh files as users bring them: arrays, baths, paced regions, probes on the surface, and other programs' formats. */
#include "tests/studies/program.h"

static void copy_files(void) {
    ck_assert_int_eq(shell("cp tests/studies/faults/* studies/meshes/plate.msh $SCRATCH").status, 0);
}

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

#define LAST_NORM "SELECT u_l2 FROM steps ORDER BY step DESC"

/* 0.56363 is from an independent code, with the fibres along y; and 0.51948 with them along x. */
START_TEST(gmsh_data_give_regions_and_fibres) {
    copy_files();
    expect_error(0, "monoverify run element-data", "regions from the array elemTag; fibres from the array fiber");
    ASSERT_RELATIVE(stored(LAST_NORM), 0.56363, 1e-5);
    expect_error(0, "monoverify run element-data --set domain.fibres=none", "arrays left: fiber");
    ASSERT_RELATIVE(stored(LAST_NORM), 0.51948, 1e-5);
    expect_error(2, "monoverify run element-data --set domain.regions=zone", "Its arrays are: elemTag, fiber");
    expect_status(0, "monoverify run element-data --set domain.mesh=binary-fibres --set domain.scale=0.001");
    ASSERT_RELATIVE(stored(LAST_NORM), 0.56363, 1e-5);
}
END_TEST

START_TEST(ghosts_are_no_tissue_and_counts_are_named) {
    copy_files();
    expect_output("monoverify mesh ghost-cells.msh", "cells      44\nmeasure    1.035793256");
    expect_error(2, "monoverify mesh wrong-count.pts", "the header states 12 nodes and 4 follow");
}
END_TEST

START_TEST(the_conversion_that_is_offered_works) {
    copy_files();
    expect_error(2, "monoverify mesh ansys.msh", "Ansys Fluent");
    expect_output(
        "monoverify mesh ansys.msh 2>&1 | sed 's|.*meshio: |/usr/bin/|' | sh && monoverify mesh converted.vtu",
        "measure    1\n");
}
END_TEST

START_TEST(what_meshio_writes_is_read) {
    copy_files();
    expect_output(
        "/usr/bin/python3 -c \"import meshio; m = meshio.read('plate.msh'); m.cell_sets = {}; m.point_data = {}\n"
        "for c in None, 'zlib', 'lzma': m.write(f'{c}.vtu', compression=c)\n"
        "for b in False, True: meshio.vtk.write(f'{b}.vtk', m, binary=b)\" 2>/dev/null\n"
        "for f in *.vt?; do monoverify mesh $f; done | grep -c '^region     2: 104 cells, area 0.139475004'",
        "5\n");
}
END_TEST

START_TEST(tetgen_and_binary_opencarp_files_are_read) {
    ck_assert_int_eq(
        shell("cd tests/fuzz/seeds; split() { cut -z -d '|' -f $2 $1 | head -c -1 >$SCRATCH/$3; }\n"
              "split tetgen/text 1 a.node; split tetgen/text 2 a.ele; split tetgen/text 3 a.axi\n"
              "/usr/bin/python3 -c \"import os\n"
              "for seed, names in ('tetgen', 'b.node b.ele b.ortho'), ('opencarp', 'c.bpts c.belem c.blon'):\n"
              "  for name, part in zip(names.split(), open(seed + '/binary', 'rb').read().split(b'|')):\n"
              "    open(os.environ['SCRATCH'] + '/' + name, 'wb').write(part)\"")
            .status,
        0);
    expect_output("monoverify mesh a.node", "region     7: 1 cell, volume 0.1666666667");
    expect_output("monoverify mesh b", "region     5: 1 cell, area 0.5");
    expect_output("monoverify mesh b.ele", "fibres     yes, with sheets");
    expect_output("monoverify mesh c.bpts", "region     7: 3 cells, volume 0.5");
    expect_error(2, "truncate -s -4 c.belem; monoverify mesh c", "do not end with the file");
    expect_error(2, "truncate -s -4 b.node; monoverify mesh b", "truncated");
}
END_TEST

START_TEST(a_bath_counts_only_where_its_fibres_do) {
    copy_files();
    expect_status(0, "monoverify run bath");
    expect_error(2, "monoverify run bath --set 'tissue.conductivity=0.1, 0.05'",
                 "marks the bath. If region 0 is no tissue, set exclude = 0");
    expect_status(0, "monoverify run bath --set 'tissue.conductivity=0.1, 0.05' --set domain.exclude=0");
    ck_assert(stored("SELECT cells FROM runs") == 1);
    expect_error(2, "monoverify run bath --set 'domain.exclude=0, 1'", "no cells that are not excluded");
    expect_error(2, "monoverify mesh plate.msh --set domain.exclude=bath", "its regions are 1 (healthy), 2 (scar)");
    expect_output("monoverify mesh plate.msh --set domain.exclude=Scar", "measure    1.360524996");
}
END_TEST

/* Without a reaction u settles at the charge over the area: 1 everywhere, and 2 more on the scar's 0.139475004 of 1.5.
 */
START_TEST(a_region_is_paced_beside_the_general_stimulus) {
    copy_files();
    scratch_file("s.ini", "[domain]\nmesh = plate.msh\n[model]\nf = 0\n[stimulus]\ncurrent = t < 1\n[stimulus "
                          "scar]\ncurrent = 2*(t < 1)\n"
                          "[tissue 2]\nconductivity = 3\n[sweep]\nend_time = 10\ntau = 0.25\nscheme = newton, "
                          "strang\n[probes]\np = 0, 0\n");
    expect_status(0, "monoverify run s");
    ck_assert(stored("SELECT count(*) FROM samples WHERE step = 40 AND abs(u - 1 - 2*0.139475004/1.5) < 1e-5") == 2);
    expect_error(0, "monoverify run s --set 'stimulus scar.current=1'", "run 1 of 2 done");
    expect_error(2, "monoverify run s --set 'stimulus 2.current=1'", "region 2 already has a section");
    expect_error(2, "monoverify run s --set 'stimulus apex.current=1'", "the mesh has no region \"apex\"");
}
END_TEST

START_TEST(a_probe_snaps_to_the_mesh_only_over_rounding) {
    copy_files();
    expect_status(0, "monoverify run probe-on-surface");
    ASSERT_RELATIVE(stored("SELECT u FROM samples WHERE step = 0"), 1.0 / 3, 1e-6);
    expect_error(2, "monoverify run probe-on-surface --set 'probes.apex=0, 0, -2'",
                 "2 from its nearest point: 0, 0, 0");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, gmsh_data_give_regions_and_fibres);
    tcase_add_test(tests, ghosts_are_no_tissue_and_counts_are_named);
    tcase_add_test(tests, the_conversion_that_is_offered_works);
    tcase_add_test(tests, what_meshio_writes_is_read);
    tcase_add_test(tests, tetgen_and_binary_opencarp_files_are_read);
    tcase_add_test(tests, a_bath_counts_only_where_its_fibres_do);
    tcase_add_test(tests, a_region_is_paced_beside_the_general_stimulus);
    tcase_add_test(tests, a_probe_snaps_to_the_mesh_only_over_rounding);
}
