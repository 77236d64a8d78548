/* Beats after the first, on u = −cos t, which activates at 2πk − 4π/3 and recovers 4π/3 − acos(0.1) later. */
#include "solver/measure/probes.h"
#include "tests/studies/program.h"

#include <math.h>

#define OSCILLATOR                                                                                                     \
    "[domain]\nshape = interval\n[model]\nf = w\ng = -u\n[initial]\nu = -1\n[probes]\np = 0\n[sweep]\nend_time = 19\n" \
    "h = 1\ntau = 0.02\n[estimate]\nvariants = transport\n"

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

START_TEST(every_beat_is_measured_and_corrected) {
    scratch_file("s.ini", OSCILLATOR
                 "[expect]\napd = 2.4, 2.6\ncorrected_activation_time.p.3 = 14.660, 14.662\nbeats.p = 3, 3\n");
    expect_output("monoverify run s", "apd.p.3");
    ck_assert(stored("SELECT count(*) FROM beats") == 3 && stored("SELECT count(*) FROM measurements") == 2);
    ck_assert(stored("SELECT count(*) FROM beats WHERE abs(corrected_activation_time - (2*beat - 4.0/3)*3.14159265359) "
                     "<= uncertainty_activation_time AND uncertainty_activation_time < 1e-3") == 3);
    ck_assert_double_eq_tol(stored("SELECT corrected_apd FROM beats WHERE beat = 3"), M_PI / 3 + acos(0.1),
                            fmin(1e-3, stored("SELECT uncertainty_apd FROM beats WHERE beat = 3")));
    expect_status(0, "monoverify bless s && monoverify check s");
    expect_output("monoverify check s --set sweep.tau=0.021 || :", "apd.p.2");
}
END_TEST

START_TEST(a_baseline_of_first_beats_still_passes) {
    scratch_file("s.ini", OSCILLATOR);
    expect_status(
        0,
        "monoverify bless s && awk -F , 'NR == 1 { for (i = 1; i <= NF; i++) kept[i] = $i !~ /^beats|\\.p\\.[0-9]/ } "
        "{ line = $1; for (i = 2; i <= NF; i++) if (kept[i]) line = line \",\" $i; print line }' s.baseline.csv "
        ">old.csv "
        "&& ! grep -q p.2 old.csv && monoverify check s --baseline old.csv");
}
END_TEST

/* Waves pass the first probe at t = 1, 11 and 21, and the second is blocked on its way. */
START_TEST(a_velocity_follows_its_own_wave_past_a_block) {
    Failure failure = {0};
    Probes *probes = probes_create((Point[]){{{0}}, {{12}}}, 2, (PulseLevels){1, 0}, &failure);
    for (int t = 0; t < 30; t++) {
        probes_feed(probes, t, (double[]){t % 10 == 1, t == 7 || t == 25});
    }
    ck_assert(probes_beat_count(probes, 0) == 3 && probes_beat_count(probes, 1) == 2);
    ck_assert(probes_measure(probes, PROBE_VELOCITY, 1, 0) == 2 && probes_measure(probes, PROBE_VELOCITY, 1, 1) == 3);
    probes_destroy(probes);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_beat_is_measured_and_corrected);
    tcase_add_test(tests, a_baseline_of_first_beats_still_passes);
    tcase_add_test(tests, a_velocity_follows_its_own_wave_past_a_block);
}
