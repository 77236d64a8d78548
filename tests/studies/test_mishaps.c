/* Nothing is lost to a kill, Ctrl-C, a full disk, a read-only folder, exhausted memory or a second process. */
#include "studies/run/progress.h"
#include "tests/studies/program.h"

#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Starts `monoverify run s`, with its stderr added to the file `log`. */
static pid_t start(const char *checkpoint_seconds) {
    char *program = realpath(getenv("MONOVERIFY"), NULL);
    ck_assert_ptr_nonnull(program);
    const pid_t child = fork();
    if (child == 0) {
        signal(SIGINT, SIG_DFL);
        setenv("MONOVERIFY_CHECKPOINT_SECONDS", checkpoint_seconds, 1);
        if (chdir(getenv("SCRATCH")) == 0 && freopen("log", "a", stderr) && freopen("/dev/null", "w", stdout)) {
            execl(program, program, "run", "s", "--threads", "1", NULL);
        }
        _exit(127);
    }
    free(program);
    return child;
}

static long changed_at(const char *name) {
    struct stat status;
    return stat(scratch_path(name).text, &status) == 0 ? status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec
                                                       : 0;
}

/* Signals the child once a file has been written so many times, unless it ends first. Gives its wait status. */
static int signal_after(pid_t child, const char *name, int writes, int signal_number) {
    int status = 0;
    for (long seen = changed_at(name); writes > 0;) {
        if (waitpid(child, &status, WNOHANG) == child) {
            return status;
        }
        nanosleep(&(struct timespec){.tv_nsec = 300000}, NULL);
        const long now = changed_at(name);
        writes -= now != seen && now != 0;
        seen = now;
    }
    kill(child, signal_number);
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    return status;
}

#define ONE_ROW                                                                                                        \
    "[domain]\nshape = square\n[tissue]\nconductivity = 0.1\n[model]\nname = aliev-panfilov\n[initial]\n"              \
    "u = exp(-((x-1)^2 + y^2)/0.25)\n[probes]\na = 0.6, 0.3\nb = 0.3, 0.5\n[sweep]\nend_time = 2\nh = 1/5\ntau = "     \
    "0.04\n"

static const char *const KILLED[] = {
    ONE_ROW FINE_REFERENCE "[estimate]\nvariants = all\n[output]\nvtu = 0.5\nnewton_times = 1\n",
    ONE_ROW "[reference]\nkind = spectral\n[adapt]\ntarget = 0.05\n[output]\nvtu = 0.5\n",
    ONE_ROW "scheme = strang\n" FINE_REFERENCE "[estimate]\nvariants = all\n[output]\nvtu = 0.5\n",
    ONE_ROW "[tissue]\nfibre = 1, x\n[reference]\nkind = auto\naccuracy = 0.05\n[output]\nvtu = 0.5\n",
    /* Enough nodes and states for the scheme to keep the states to itself. */
    "[domain]\nshape = square\nsize = 4\n[model]\nname = beeler-reuter\n[stimulus]\ncurrent = 60*(x + y < 2)\n"
    "[probes]\na = 0, 0\n[sweep]\nscheme = godunov\nend_time = 2\nh = 0.1\ntau = 0.04\n",
};

START_TEST(a_killed_run_finishes_with_the_same_bits) {
    scratch_file("s.ini", KILLED[_i]);
    expect_status(0, "monoverify run s --out calm");
    int status = 0, kills = -1;
    do {
        status = signal_after(start("0"), "monoverify-out/s/run-1.checkpoint", 3 + ++kills, SIGKILL);
    } while (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    ck_assert_msg(status == 0 && kills > 0, "%d kills: %.2000s", kills, in_scratch("cat log").out);
    expect_output("cat log", "run 1 resumes from its checkpoint");
    assert_same_results("calm", "monoverify-out");
    expect_status(0, "diff -r calm/s monoverify-out/s");
}
END_TEST

/* With cosines, and with elements. */
START_TEST(a_killed_reference_resumes_with_the_same_bits) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\nsize = 3\n[model]\nname = beeler-reuter\n[stimulus]\n"
                 "current = 60*(x < 1)*(t < 1)\n[probes]\na = 2.5\n[sweep]\nscheme = godunov\nend_time = 5\nh = 0.5\n"
                 "tau = 0.05\n[reference]\nkind = auto\nnorms = no\n[tissue]\nconductivity = 0.1\n");
    expect_status(0, _i == 0 ? "true" : "sed -i '$s/$/ + 0.01*x/' s.ini");
    expect_status(0, "monoverify run s --out calm");
    for (int kills = 0; kills < 4; kills++) {
        ck_assert(WIFSIGNALED(signal_after(start("0"), "monoverify-out/cache", 30, SIGKILL)));
    }
    expect_output("monoverify run s --threads 2 2>>log; cat log", "the reference resumes from its checkpoint");
    assert_same_results("calm", "monoverify-out");
    expect_status(0, "ls -i calm/cache/*.level >before; monoverify run s --out calm --set sweep.h=0.25; ls -i "
                     "calm/cache/*.level | cmp before");
}
END_TEST

START_TEST(a_damaged_or_foreign_checkpoint_is_not_used) {
    scratch_file("s.ini", ONE_ROW "[stimulus]\ncurrent = 1e300*(t > 1)\n");
    expect_status(3, "MONOVERIFY_CHECKPOINT_SECONDS=0 monoverify run s");
    expect_error(3, "monoverify run s", "resumes from its checkpoint at t = 1");
    const Shell foreign = expect_status(3, "cp -r monoverify-out copy; monoverify run s --out copy --set model.k=7");
    const Shell damaged = expect_status(3, "truncate -s -9 monoverify-out/s/run-1.checkpoint; monoverify run s");
    ck_assert(!contains(foreign.err, "resumes") && !contains(damaged.err, "resumes"));
}
END_TEST

START_TEST(ctrl_c_leaves_a_checkpoint_and_says_how_to_go_on) {
    /* A million steps, which have begun when the first VTU file appears. */
    scratch_file("s.ini", SMALL_STUDY "[output]\nvtu = 0.5\n");
    expect_status(0, "sed -i 's/^tau.*/tau = 1e-6/' s.ini");
    const int status = signal_after(start("1000"), "monoverify-out/s/vtu/run-1-000000.vtu", 1, SIGINT);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
    expect_output("cat log", "give the same command again to resume");
    signal_after(start("0"), "monoverify-out/s/run-1.checkpoint", 1, SIGTERM);
    expect_output("cat log", "run 1 resumes from its checkpoint");
}
END_TEST

START_TEST(a_second_ctrl_c_does_not_wait) {
    signal(SIGINT, SIG_DFL);
    interrupts_catch();
    raise(SIGINT);
    raise(SIGINT); /* the echo of the first */
    ck_assert_int_eq(interrupt_signal(), SIGINT);
    const pid_t child = fork();
    if (child == 0) {
        nanosleep(&(struct timespec){.tv_nsec = 600000000}, NULL);
        raise(SIGINT);
        _exit(0);
    }
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
}
END_TEST

START_TEST(ctrl_c_during_setup_does_not_wait) {
    const pid_t child = fork();
    if (child == 0 && freopen(scratch_path("log").text, "w", stderr) != NULL) {
        signal(SIGINT, SIG_DFL);
        interrupts_catch();
        interrupts_in_setup(true);
        raise(SIGINT);
    }
    if (child == 0) {
        _exit(0);
    }
    int status = 0;
    ck_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
    expect_output("cat log", "give the same command again to resume");
}
END_TEST

/* Each of these must end with status 3 and this cause. */
static const char *const OBSTACLES[][2] = {
    {"ulimit -f $(($(wc -c <" DATABASE ") / 512 + 40)); monoverify run s --set sweep.tau=0.001 --set sweep.h=1",
     "results.db"},
    /* Root would write there regardless. */
    {"chmod -R a-w monoverify-out; [ $(id -u) = 0 ] && mortal='setpriv --bounding-set=-dac_override --inh-caps=-all'\n"
     "$mortal monoverify run s --set model.k=7; status=$?; chmod -R u+w monoverify-out; exit $status",
     "monoverify-out"},
#ifndef __SANITIZE_ADDRESS__ /* whose shadow memory no limit has room for */
    {"ulimit -d 200000; monoverify run s --threads 1 --set sweep.h=1/2000", "out of memory"},
    {"ulimit -d 200000; OMP_STACKSIZE=1G monoverify run s --threads 2 --recompute", "out of memory or threads"},
#endif
};

START_TEST(an_obstacle_is_named_and_earlier_results_stay) {
    scratch_file("s.ini", SMALL_STUDY);
    expect_status(0, "monoverify run s && cp -r monoverify-out before");
    expect_error(3, OBSTACLES[_i][0], OBSTACLES[_i][1]);
    expect_output("sqlite3 " DATABASE " 'PRAGMA integrity_check'", "ok");
    assert_same_results("before", "monoverify-out");
}
END_TEST

START_TEST(threads_sleep_when_cores_are_short) {
    scratch_file("s.ini", SMALL_STUDY);
    expect_error(0,
                 "unset OMP_WAIT_POLICY GOMP_SPINCOUNT; OMP_DISPLAY_ENV=verbose taskset -c "
                 "$(sed -n 's/^Cpus_allowed_list:\\s*\\([0-9]*\\).*/\\1/p' /proc/self/status) monoverify run s "
                 "--threads 2 2>log && "
                 "echo loads $(grep -c 'ENVIRONMENT BEGIN' log) >&2",
                 "loads 2");
}
END_TEST

START_TEST(processes_share_a_folder) {
    scratch_file("s.ini", SMALL_STUDY FINE_REFERENCE);
    scratch_file("t.ini", SMALL_STUDY "tol = 1e-9\n" FINE_REFERENCE);
    expect_status(0, "monoverify run s t --out calm");
    expect_status(0, "monoverify run s & a=$!; monoverify run s & b=$!; monoverify run t && wait $a && wait $b");
    assert_same_results("calm", "monoverify-out");
    expect_output("exec 9>monoverify-out/s/.lock; flock 9; monoverify run s 9>&- 2>log & child=$!\n"
                  "for i in $(seq 600); do grep -qs waiting log && break; sleep 0.02; done\n"
                  "flock -u 9; wait $child && cat log",
                  "waiting for another monoverify process");
}
END_TEST

/* A preloaded library answers every request for a lock as Lustre does when it is mounted without them. */
START_TEST(a_file_system_without_locks_is_named_and_the_remedy_works) {
    scratch_file("s.ini", SMALL_STUDY FINE_REFERENCE);
    scratch_file("nolock.c",
                 "#include <errno.h>\n#include <sys/syscall.h>\n#include <unistd.h>\n"
                 "int flock(int file, int how) { errno = ENOSYS; return -1; }\n"
                 "int fcntl(int file, int what, long with) {\n"
                 "    return what >= 5 && what <= 7 ? flock(0, 0) : syscall(SYS_fcntl, file, what, with);\n}\n"
                 "int fcntl64(int file, int what, long with) { return fcntl(file, what, with); }\n");
    expect_status(0, "cc -shared -fPIC nolock.c -o nolock.so && monoverify run s --out locked");
#define WITHOUT_LOCKS "export LD_PRELOAD=$PWD/nolock.so ASAN_OPTIONS=verify_asan_link_order=0; "
    expect_error(3, WITHOUT_LOCKS "monoverify run s", "results.db: its file system has no locks");
    expect_error(3, WITHOUT_LOCKS "monoverify reference s", "set MONOVERIFY_LOCKS=off");
    expect_error(3, WITHOUT_LOCKS "monoverify table s --out locked", "set MONOVERIFY_LOCKS=off");
    expect_status(0, WITHOUT_LOCKS "export MONOVERIFY_LOCKS=off; monoverify run s --out a && monoverify merge a");
    assert_same_results("locked", "monoverify-out");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_killed_run_finishes_with_the_same_bits, 0, COUNT_OF(KILLED));
    tcase_add_loop_test(tests, a_killed_reference_resumes_with_the_same_bits, 0, 2);
    tcase_add_test(tests, a_damaged_or_foreign_checkpoint_is_not_used);
    tcase_add_test(tests, ctrl_c_leaves_a_checkpoint_and_says_how_to_go_on);
    tcase_add_test(tests, a_second_ctrl_c_does_not_wait);
    tcase_add_test(tests, ctrl_c_during_setup_does_not_wait);
    tcase_add_loop_test(tests, an_obstacle_is_named_and_earlier_results_stay, 0, COUNT_OF(OBSTACLES));
    tcase_add_test(tests, threads_sleep_when_cores_are_short);
    tcase_add_test(tests, processes_share_a_folder);
    tcase_add_test(tests, a_file_system_without_locks_is_named_and_the_remedy_works);
}
