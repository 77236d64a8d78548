#include "reference/fine/cache.h"
#include "tests/support/measured.h"
#include "tests/support/problem_text.h"
#include "tests/support/support.h"

#include <omp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STEPS = 200 };
static const double TRACED[] = {0.1, 1.5};
static const RunPlan RUN = {.h = 0.05, .tau = 0.25};

struct MonitorState {
    int computed; /* steps of the reference, but for the last */
    int stop_at;
    bool kills;
};

static bool report(MonitorState *state, const char *task, double fraction) {
    (void)fraction;
    state->computed += strcmp(task, "fine reference") == 0;
    if (state->computed == state->stop_at && state->kills) {
        raise(SIGKILL);
    }
    return state->computed != state->stop_at || state->stop_at == 0;
}

/* A travelling front, which fills several windows. */
static void open_front(Subject *subject) {
    omp_set_num_threads(1); /* OpenMP's threads do not survive a fork */
    subject_open(subject, 1,
                 "[tissue]\nconductivity = 0.002\n[model]\nname = aliev-panfilov\n[initial]\nu = exp(-50*x^2)\n", 8);
    subject_set_fine(subject, 0.005, 8.0 / STEPS);
    subject->setup.march.trace_count = 2;
    subject->setup.march.trace_times = TRACED;
}

static Failure try_to_prepare(const Subject *subject, MonitorState *state) {
    Failure failure = {0};
    ReferenceSetup setup = subject->setup;
    setup.monitor = &(Monitor){report, .state = state};
    Reference *reference = reference_create(&fine_reference, &setup, &failure);
    reference_prepare(reference, &failure);
    reference_destroy(reference);
    return failure;
}

static int steps_to_prepare(const Subject *subject) {
    MonitorState state = {0};
    const Failure failure = try_to_prepare(subject, &state);
    ASSERT_OK(failure);
    return state.computed;
}

/* Builds the cache undisturbed and sets it aside. */
static void keep_a_copy(const Subject *subject) {
    ck_assert_int_eq(steps_to_prepare(subject), STEPS);
    ck_assert_int_eq(shell("cd $SCRATCH && ls *.3.window && mkdir whole && mv fine-* whole").status, 0);
}

static void assert_same_files(void) {
    const Shell diff = shell("diff -x whole -x 'shell*' $SCRATCH $SCRATCH/whole | grep fine-");
    ck_assert_str_eq(diff.out, "");
}

START_TEST(it_is_computed_once_and_keeps_its_traces) {
    Subject subject = {0};
    open_front(&subject);
    ck_assert_int_eq(steps_to_prepare(&subject), STEPS);
    ck_assert_int_eq(steps_to_prepare(&subject), 0);
    Reference *reference = prepared_reference(&subject, &fine_reference);
    const NewtonTrace *traces;
    ck_assert_int_eq(reference_traces(reference, &traces), 2);
    ASSERT_RELATIVE(traces[0].t, 0.12, 1e-12);
    ASSERT_RELATIVE(traces[1].t, 1.52, 1e-12);
    ck_assert(traces[1].history.count > 2 && traces[1].history.iterates[1].error < traces[1].history.iterates[0].error);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

START_TEST(the_key_follows_all_that_determines_it) {
    Subject subject = {0}, other = {0};
    open_front(&subject);
    subject_open(&other, 1, PAPER_PROBLEM, 8);
    subject_set_fine(&other, 0.01, 1);
    ReferenceSetup setups[10];
    for (int i = 0; i < 10; i++) {
        setups[i] = subject.setup;
    }
    setups[1].problem = other.problem;
    setups[2].mesh = other.setup.mesh;
    setups[3].march.tau *= 1 + 1e-12;
    setups[4].march.end_time = 7;
    setups[5].march.newton.tol = 1e-13;
    setups[6].march.trace_count = 1;
    setups[7].compression = 1e-9;
    setups[8].march.scheme = (SchemeId)1;
    setups[9].march.mass = MASS_LUMPED;
    ck_assert(cache_for(&setups[8]).march.scheme == 1 && cache_for(&setups[9]).march.mass == MASS_LUMPED);
    for (int i = 0; i < 10; i++) {
        for (int j = 0; j < i; j++) {
            ck_assert_uint_ne(cache_for(&setups[i]).key, cache_for(&setups[j]).key);
        }
    }
    subject_close(&subject);
    subject_close(&other);
}
END_TEST

START_TEST(another_builds_cache_serves_unless_this_build_is_needed) {
    Subject subject = {0};
    open_front(&subject);
    steps_to_prepare(&subject);
    subject.setup.build = 2;
    ck_assert_int_eq(steps_to_prepare(&subject), 0);
    subject.setup.needs_this_build = true;
    ck_assert_int_eq(steps_to_prepare(&subject), STEPS);
    ck_assert_int_eq(steps_to_prepare(&subject), 0);
    subject_close(&subject);
}
END_TEST

static const char *const DAMAGE[] = {
    "truncate -s -1 *.2.window",
    "printf 'altered!' | dd of=$(ls *.3.window) bs=1 seek=9000 conv=notrunc",
    "rm *.1.window",
    "cp *.1.window $(ls *.2.window)",
    "truncate -s 0 *.index",
};

START_TEST(a_damaged_cache_is_rebuilt) {
    Subject subject = {0};
    open_front(&subject);
    keep_a_copy(&subject);
    ck_assert_int_eq(shell("cd $SCRATCH && cp whole/* . && %s", DAMAGE[_i]).status, 0);
    ck_assert_int_eq(steps_to_prepare(&subject), STEPS);
    assert_same_files();
    subject_close(&subject);
}
END_TEST

START_TEST(damage_while_in_use_is_reported) {
    Failure failure = {0};
    Subject subject = {0};
    open_front(&subject);
    Reference *reference = prepared_reference(&subject, &fine_reference);
    shell("truncate -s 100 $SCRATCH/*.1.window");
    const Trajectory run = subject_run(&subject, RUN.h, RUN.tau);
    Meter *meter = meter_create(reference, &failure);
    ErrorSquares error;
    ck_assert(!meter_observe(meter, trajectory_next(run, &failure), &error, &failure));
    ASSERT_CONTAINS(failure.message, ".1.window was changed or removed while in use");
    meter_destroy(meter);
    trajectory_destroy(run);
    reference_destroy(reference);
    subject_close(&subject);
}
END_TEST

START_TEST(an_interrupted_build_goes_on_where_it_stopped) {
    Subject subject = {0};
    open_front(&subject);
    keep_a_copy(&subject);
    const int stop_at = (int[]){1, 33, 150, 150}[_i];
    const bool loses_a_window = _i == 3;
    ck_assert_int_eq(try_to_prepare(&subject, &(MonitorState){.stop_at = stop_at}).kind, FAILURE_INTERRUPTED);
    ck_assert_int_ne(shell("ls $SCRATCH/*.index").status, 0);
    ck_assert(!loses_a_window || shell("rm $SCRATCH/*.1.window").status == 0);
    ck_assert_int_eq(steps_to_prepare(&subject), loses_a_window ? STEPS : STEPS - stop_at);
    assert_same_files();
    subject_close(&subject);
}
END_TEST

static pid_t prepare_in_a_child(const Subject *subject, MonitorState state) {
    const pid_t child = fork();
    if (child == 0) {
        const Failure failure = try_to_prepare(subject, &state);
        _exit(failed(&failure) ? 255 : state.computed);
    }
    return child;
}

START_TEST(a_killed_build_resumes_with_the_same_bits) {
    Subject subject = {0};
    open_front(&subject);
    keep_a_copy(&subject);
    try_to_prepare(&subject, &(MonitorState){.stop_at = 90});
    setenv("MONOVERIFY_CHECKPOINT_SECONDS", "0", 1);
    int status;
    waitpid(prepare_in_a_child(&subject, (MonitorState){.stop_at = 10, .kills = true}), &status, 0);
    ck_assert(WIFSIGNALED(status));
    unsetenv("MONOVERIFY_CHECKPOINT_SECONDS");
    ck_assert_int_eq(steps_to_prepare(&subject), STEPS - 99);
    assert_same_files();
    subject_close(&subject);
}
END_TEST

START_TEST(of_two_processes_one_computes_it) {
    Subject subject = {0};
    open_front(&subject);
    keep_a_copy(&subject);
    const pid_t child = prepare_in_a_child(&subject, (MonitorState){0});
    const int computed = steps_to_prepare(&subject);
    int status;
    waitpid(child, &status, 0);
    ck_assert(WIFEXITED(status));
    ck_assert_int_eq(computed + WEXITSTATUS(status), STEPS);
    assert_same_files();
    subject_close(&subject);
}
END_TEST

START_TEST(a_folder_that_cannot_be_written_is_named) {
    Subject subject = {0};
    open_front(&subject);
    const Path file = scratch_file("plain-file", "");
    subject.setup.cache_folder = file.text;
    const Failure failure = try_to_prepare(&subject, &(MonitorState){0});
    ck_assert_int_eq(failure.kind, FAILURE_MACHINE);
    ASSERT_CONTAINS(failure.message, "plain-file/fine-");
    subject_close(&subject);
}
END_TEST

/* Never regenerate these files: they stand for the caches that users have. */
START_TEST(a_cache_of_version_1_still_opens) {
    Subject subject = {0};
    subject_open(&subject, 2, PAPER_PROBLEM, 2);
    subject_set_fine(&subject, 0.25, 0.25);
    subject.setup.march.trace_count = 2;
    subject.setup.march.trace_times = TRACED;
    Measured measured[2];
    for (int is_fresh = 0; is_fresh < 2; is_fresh++) {
        ck_assert_int_eq(shell(is_fresh ? "rm $SCRATCH/fine-*" : "cp tests/reference/cache-v1/* $SCRATCH").status, 0);
        ck_assert_int_eq(steps_to_prepare(&subject) > 0, is_fresh);
        Reference *reference = prepared_reference(&subject, &fine_reference);
        const NewtonTrace *traces;
        ck_assert_int_eq(reference_traces(reference, &traces), 2);
        ASSERT_RELATIVE(traces[1].t, 1.5, 1e-12);
        measured[is_fresh] = measure_run(&subject, reference, (RunPlan){.h = 1.0 / 3, .tau = 0.4});
        reference_destroy(reference);
    }
    assert_same_errors(&measured[0].last, &measured[1].last, 1e-9);
    ck_assert_int_eq(shell("cp tests/reference/cache-v1/* $SCRATCH").status, 0);
    subject.setup.march.mass = MASS_LUMPED;
    Failure failure = {0};
    Cache other = cache_for(&subject.setup);
    ck_assert_msg(!cache_open(&other, &failure) && !failed(&failure), "another scheme took the released cache");
    subject_close(&subject);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_cache_of_version_1_still_opens);
    tcase_add_test(tests, it_is_computed_once_and_keeps_its_traces);
    tcase_add_test(tests, the_key_follows_all_that_determines_it);
    tcase_add_test(tests, another_builds_cache_serves_unless_this_build_is_needed);
    tcase_add_loop_test(tests, a_damaged_cache_is_rebuilt, 0, 5);
    tcase_add_test(tests, damage_while_in_use_is_reported);
    tcase_add_loop_test(tests, an_interrupted_build_goes_on_where_it_stopped, 0, 4);
    tcase_add_test(tests, a_killed_build_resumes_with_the_same_bits);
    tcase_add_test(tests, of_two_processes_one_computes_it);
    tcase_add_test(tests, a_folder_that_cannot_be_written_is_named);
}
