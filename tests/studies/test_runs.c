/* What a run stores, and when a stored run is used again. */
#include "studies/run/correlation.h"
#include "tests/studies/program.h"

#include <math.h>

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

START_TEST(only_what_is_new_is_computed) {
    scratch_file("s.ini", SMALL_STUDY);
    expect_status(0, "monoverify run s");
    expect_error(0, "monoverify run s --set 'sweep.h=0.25, 0.125' --set tolerance.default=1e-3", "skipping 2 of 2");
    expect_error(0, "monoverify run s --set 'sweep.h=1/4, 1/8, 1/2' --set 'sweep.tau=0.2, 0.1, 1'", "skipping 2 of 3");
    ck_assert(stored("SELECT count(*) FROM runs") == 3 && stored("SELECT count(*) FROM executions") == 3);
    const Shell again = expect_status(0, "monoverify run s --recompute");
    ck_assert(!contains(again.err, "skipping"));
    ck_assert(stored("SELECT count(*) FROM runs") == 2);
    const Shell other_build =
        expect_status(0, "cp \"$(command -v monoverify)\" other && echo >>other && ./other run s");
    ck_assert(!contains(other_build.err, "skipping"));
}
END_TEST

START_TEST(every_input_counts) {
    scratch_file("s.ini", SMALL_STUDY FINE_REFERENCE "[probes]\na = 0, 0\n");
    expect_status(0, "monoverify run s && for setting in domain.pattern=diagonal domain.size=2 tissue.conductivity=1 "
                     "model.k=7 initial.w=0.1 stimulus.current=0.1 sweep.end_time=0.8 sweep.tol=1e-6 sweep.sigma=1e-6 "
                     "sweep.iterations=1 reference.tau=0.05 estimate.variants=converged 'probes.a=1, 0' "
                     "measure.activation=0.4 output.snapshots=1 output.newton_times=1; do\n"
                     "monoverify run s --rows 1 --set \"$setting\" 2>&1 | grep -q 'run 1 of 2 done' || "
                     "{ echo $setting; exit 1; }; done");
}
END_TEST

#define TWO_TRIANGLES(top)                                                                                             \
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 4 0 0\n3 4 " top " 0\n4 0 " top " 0\n$EndNodes\n"     \
    "$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 2 2 1 3 4\n$EndElements\n"

START_TEST(a_mesh_file_counts_by_its_content) {
    scratch_file("m.msh", TWO_TRIANGLES("3"));
    scratch_file("s.ini", "[domain]\nmesh = m.msh\nscale = 0.1\n[tissue 2]\nconductivity = 0.1\n[model]\n"
                          "name = aliev-panfilov\n[initial]\nu = x\n[sweep]\nend_time = 1\ntau = 0.5\nrefine = 0, 2\n"
                          "[reference]\nkind = fine\nrefine = 3\ntau = 0.25\n");
    expect_output("monoverify mesh m.msh", "measure");
    expect_status(0, "monoverify run s");
    ASSERT_RELATIVE(stored("SELECT h FROM runs WHERE run = 2"), 0.5 / 4, 1e-14);
    ck_assert(stored("SELECT cells FROM runs WHERE run = 2") == 32);
    expect_error(0, "cp m.msh n.msh; monoverify run s --set domain.mesh=n.msh", "skipping 2 of 2");
    scratch_file("m.msh", TWO_TRIANGLES("2"));
    expect_error(0, "monoverify run s", "run 2 of 2 done");
    expect_error(2, "monoverify run s --set sweep.refine=20", "refine = 20 gives 2.2e+12 cells");
}
END_TEST

/* With f = −1 and g = −2 the scheme is exact: u = t and w = 2t. */
START_TEST(steps_probes_and_snapshots_hold_the_solution) {
    scratch_file("s.ini", "[domain]\nshape = interval\nsize = 4\n[model]\nstates = w\nf = -1\ng_w = -2\n[initial]\n"
                          "u = 0\nw = 0\n[sweep]\nend_time = 1\nh = 2\ntau = 0.3\n[probes]\np = 1\n"
                          "[output]\nsnapshots = 0.45\n");
    expect_status(0, "monoverify run s");
    ck_assert(stored("SELECT steps FROM runs") == 4 && stored("SELECT space_time_nodes FROM runs") == 12);
    ASSERT_RELATIVE(stored("SELECT tau FROM steps WHERE step = 4"), 0.1, 1e-12);
    ASSERT_RELATIVE(stored("SELECT u_l2 FROM steps WHERE step = 2"), 1.2, 1e-12);
    ASSERT_RELATIVE(stored("SELECT w_l2 FROM steps WHERE step = 2"), 2.4, 1e-12);
    ASSERT_RELATIVE(stored("SELECT w FROM samples WHERE step = 3"), 1.8, 1e-12);
    ASSERT_RELATIVE(stored("SELECT value FROM measurements WHERE quantity = 'activation_time'"), 0.5, 1e-12);
    ck_assert(stored("SELECT t FROM snapshots") == 0.45);
    /* The doubles 0, 2 and 4. */
    ck_assert(stored("SELECT points = x'000000000000000000000000000000400000000000001040' FROM snapshots") == 1);
    ck_assert(stored("SELECT count(*) = (SELECT sum(newton_iterations) FROM steps) FROM newton") == 1);
    ck_assert(stored("SELECT abs(sum(seconds) - (SELECT solve_seconds FROM runs)) FROM phases "
                     "WHERE phase NOT IN ('estimators', 'errors', 'output')") < 1e-3);
}
END_TEST

START_TEST(newton_is_traced_on_a_fine_reference_or_else_on_the_rows) {
    scratch_file("s.ini", SMALL_STUDY FINE_REFERENCE "[output]\nnewton_times = 0.4, 0.8\n");
    expect_status(0, "monoverify run s");
    ck_assert(stored("SELECT count(DISTINCT t) FROM reference_newton WHERE error > 0 AND gamma > 0") == 2);
    ck_assert(stored("SELECT count(error) FROM newton") == 0);
    expect_status(0, "monoverify run s --set reference.kind=none");
    ck_assert(stored("SELECT sum(step) FROM newton WHERE run = 2 AND iteration = 1 AND error > 0") == 4 + 8);
}
END_TEST

START_TEST(vtu_files_follow_their_run) {
    scratch_file("s.ini", SMALL_STUDY FINE_REFERENCE "[output]\nvtu = yes\nvtu_rows = 2\n");
    expect_output("monoverify run s -q >/dev/null && ls monoverify-out/s/vtu | wc -l", "12\n");
    expect_error(0, "monoverify run s", "skipping 2 of 2");
    /* t = 0, 0.3, 0.6, 0.9 and the end. */
    expect_output("monoverify run s --set output.vtu=0.3 >/dev/null && echo files $(ls monoverify-out/s/vtu | wc -l)",
                  "files 6\n");
    expect_error(0, "monoverify run s", "skipping 1 of 2");
    expect_status(0, "grep -q true_error monoverify-out/s/vtu/run-2-000010.vtu");
    expect_error(0, "rm monoverify-out/s/vtu/run-2-000004.vtu; monoverify run s", "skipping 1 of 2");
}
END_TEST

START_TEST(a_pulse_between_two_steps_gets_a_warning) {
    scratch_file("s.ini", SMALL_STUDY "[stimulus]\ncurrent = (0.31 < t < 0.36)\n");
    const Shell lost = expect_status(0, "monoverify run s");
    ASSERT_CONTAINS(lost.err, "switches at t = 0.31, inside a step of tau = 0.2");
    ASSERT_CONTAINS(lost.out, "switches at t = 0.31");
    const Shell kept = expect_status(0, "monoverify run s --set 'stimulus.current=(0.2 < t <= 0.6)'");
    ck_assert(!contains(kept.err, "switches"));
}
END_TEST

START_TEST(a_failed_solve_keeps_the_runs_before_it) {
    /* w' = w² from w = 1/2 has an implicit Euler step only while 4τw ≤ 1. */
    scratch_file("s.ini", "[domain]\nshape = interval\n[model]\nstates = w\nf = 0\ng_w = -w^2\n[initial]\nu = 0\n"
                          "w = 0.5\n[sweep]\nend_time = 1\nh = 1\ntau = 0.1, 0.9, 1\n");
    expect_error(3, "monoverify run s --threads 2", "s, run 2: step 1");
    ck_assert(stored("SELECT sum(run) FROM runs") == 1);
}
END_TEST

START_TEST(an_adaptive_run_stores_its_passes_and_never_hides_a_miss) {
    scratch_file("s.ini", SMALL_STUDY "[reference]\nkind = spectral\n[adapt]\ntarget = 0.05\n");
    expect_status(0, "monoverify run s --rows 1");
    ck_assert(stored("SELECT count(*) FROM passes") > 1);
    ck_assert(stored("SELECT max(error) FROM errors") < 1.1 * 0.05);
    ck_assert(stored("SELECT max(estimate) FROM estimates WHERE estimator = 'transport'") ==
              stored("SELECT estimate FROM passes ORDER BY pass DESC"));
    for (int attempt = 0; attempt < 2; attempt++) {
        expect_error(3, "monoverify run s --rows 1 --set adapt.target=1e-3 --set adapt.max_nodes=60", "nodes");
        ck_assert(stored("SELECT missed_target FROM runs") == 1);
    }
}
END_TEST

/* Small rows run side by side, and large ones share their loops among the threads. */
static const char *const THREADED[] = {
    SMALL_STUDY FINE_REFERENCE "[estimate]\nvariants = all\n[probes]\np = 0.5, 0.1\n",
    "[domain]\nshape = square\n[model]\nname = aliev-panfilov\n[initial]\nu = cos(pi*x)/9\n[sweep]\nend_time = 0.02\n"
    "h = 1/66\ntau = 0.01\n[reference]\nkind = fine\nh = 1/70\ntau = 0.015\n[estimate]\nvariants = newton, transport\n",
    "[domain]\nshape = cube\n[tissue]\nconductivity = 0.2, 0.1\nfibre = cos(z), sin(z), 0\n[model]\n"
    "name = aliev-panfilov-1996\n[initial]\nu = x*y\n[sweep]\nend_time = 0.1\nh = 1/20\ntau = 0.1\niterations = 2\n",
};

START_TEST(threads_change_no_bit) {
    scratch_file("s.ini", THREADED[_i]);
    expect_status(0, "export OMP_WAIT_POLICY=passive; monoverify run s --threads 1 --out one && "
                     "monoverify run s --threads 3 --out three");
    ck_assert(query_number("three/results.db", "SELECT threads FROM studies") == 3);
    assert_same_results("one", "three");
}
END_TEST

START_TEST(correlation_is_pearsons_weighted_by_the_error) {
    static const double rising[] = {1, 4, 9}, falling[] = {36, 16, 4}, bent[] = {1, 9, 4}, flat[] = {2, 2, 2};
    Correlation correlation = {0};
    correlation_add(&correlation, 3, flat, rising);
    ck_assert(isnan(correlation_value(&correlation)));
    correlation_add(&correlation, 3, rising, bent);
    ASSERT_RELATIVE(correlation_value(&correlation), 0.5, 1e-14);
    correlation_add(&correlation, 3, rising, falling);
    ASSERT_RELATIVE(correlation_value(&correlation), (14 * 0.5 - 56) / 70, 1e-14);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, only_what_is_new_is_computed);
    tcase_add_test(tests, every_input_counts);
    tcase_add_test(tests, a_mesh_file_counts_by_its_content);
    tcase_add_test(tests, steps_probes_and_snapshots_hold_the_solution);
    tcase_add_test(tests, newton_is_traced_on_a_fine_reference_or_else_on_the_rows);
    tcase_add_test(tests, vtu_files_follow_their_run);
    tcase_add_test(tests, a_pulse_between_two_steps_gets_a_warning);
    tcase_add_test(tests, a_failed_solve_keeps_the_runs_before_it);
    tcase_add_test(tests, an_adaptive_run_stores_its_passes_and_never_hides_a_miss);
    tcase_add_loop_test(tests, threads_change_no_bit, 0, COUNT_OF(THREADED));
    tcase_add_test(tests, correlation_is_pearsons_weighted_by_the_error);
}
