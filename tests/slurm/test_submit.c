/* submit, with stand-ins for sbatch and squeue. `make test-slurm` tries it on a real Slurm. */
#include "tests/support/support.h"

#include <stdlib.h>

static const char STUDY[] = "[domain]\nshape = interval\n[model]\nname = aliev-panfilov\n[initial]\nu = x\n"
                            "[sweep]\nend_time = 0.2\nh = 1/2, 1/3, 1/4, 1/5, 1/6\ntau = 0.1\n"
                            "[reference]\nkind = fine\nh = 1/16\ntau = 0.05\n";

/* sbatch numbers its jobs from 101 and notes its arguments. squeue prints the file `queue`, with the jobs' names. */
static void prepare(void) {
    ck_assert_int_eq(shell("mkdir \"$SCRATCH/bin\" \"$SCRATCH/it's here\"").status, 0);
    scratch_file("it's here/a study.ini", STUDY);
    scratch_file("queue", "");
    scratch_file("bin/sbatch", "#!/bin/sh\necho \"$*\" >>\"$SCRATCH/calls\"\n"
                               "echo \"$((100 + $(wc -l <\"$SCRATCH/calls\")));cluster\"\n");
    scratch_file("bin/squeue", "#!/bin/sh\nsed -E \"s/^[a-z]+/a-study.&.${3##*.}/\" \"$SCRATCH/queue\"\n");
    ck_assert_int_eq(shell("chmod +x \"$SCRATCH\"/bin/*").status, 0);
}

static Shell here(const char *command) {
    return shell("MONOVERIFY=$(realpath \"$MONOVERIFY\") PATH=$SCRATCH/bin:$PATH; cd \"$SCRATCH/it's here\"\n"
                 "submit() { \"$MONOVERIFY\" submit 'a study.ini' --set 'model.k=2 * 3' \"$@\"; }\n"
                 "job() { (script=$(echo \"$PWD\"/monoverify-out/*/slurm/*/$1.sh); cd /; "
                 "SLURM_ARRAY_TASK_ID=${2:-} sh \"$script\" >&2); }\n%s",
                 command);
}

#define EXPECT(command, expected_status, stream, part)                                                                 \
    do {                                                                                                               \
        const Shell result = here(command);                                                                            \
        ck_assert_msg(result.status == (expected_status), "status %d: %.2000s", result.status, result.err);            \
        ASSERT_CONTAINS(result.stream, part);                                                                          \
    } while (false)

START_TEST(jobs_depend_on_each_other_and_take_the_options) {
    prepare();
    EXPECT("submit --partition p --time 1:00 --memory 2G --threads 3 --sbatch '--comment=a b'", 0, out,
           "job 101: reference\njob 102: rows 1-5\njob 103: merge\n");
    EXPECT("sed -n 1p ../calls", 0, out,
           "--cpus-per-task=3 --partition=p --time=1:00 --mem=2G --comment=a b --parsable");
    EXPECT("sed -n 2p ../calls", 0, out, "--array=1-5 --dependency=afterok:101 --kill-on-invalid-dep=yes");
    EXPECT("sed -n 3p ../calls", 0, out, "--dependency=singleton,afterany:102 ");
    EXPECT("submit --set reference.kind=none", 0, out, "5 to submit\njob 104: rows 1-5\n");
}
END_TEST

START_TEST(the_scripts_give_a_local_runs_numbers_and_only_missing_rows_run_again) {
    prepare();
    EXPECT("submit && job reference && job rows 2 && job merge", 3, err, "did not finish: 1 3 4 5.");
    EXPECT("submit", 0, out, "1 stored, 0 finished but not merged, 0 in the queue, 4 to submit\njob 104: rows 1,3-5\n");
    EXPECT("for row in 1 3 4 5; do job rows $row; done; submit", 0, out, "0 to submit\njob 106: merge\n");
    EXPECT("job merge && job merge && submit && wc -l <../calls", 0, out, "0 to submit\n6\n");
    EXPECT("\"$MONOVERIFY\" run 'a study.ini' --set model.k=6 --out local >&2\n"
           "for out in local monoverify-out; do sqlite3 -quote $out/results.db "
           "'SELECT * FROM steps JOIN errors USING (run, step) ORDER BY run, step' >$out.txt; done\n"
           "cmp local.txt monoverify-out.txt && wc -l <local.txt",
           0, out, "15\n");
}
END_TEST

START_TEST(jobs_in_the_queue_are_waited_for) {
    prepare();
    scratch_file("queue", "CLUSTER: one\nreference 7 N/A\nrows 8 2\nrows 8 3\nrows 9 5\nmerge 10 N/A\n");
    EXPECT("submit", 0, out, "3 in the queue, 2 to submit\njob 101: rows 1,4\njob 102: merge\n");
    EXPECT("sed -n 1p ../calls", 0, out, "--dependency=afterok:7 ");
    EXPECT("sed -n 2p ../calls", 0, out, "--dependency=singleton,afterany:8:9:101 ");
}
END_TEST

/* This squeue hides the jobs when it is asked for states, as the real one does those with a flag, or has a filter. */
START_TEST(no_filter_hides_a_queued_job) {
    prepare();
    scratch_file("bin/squeue", "#!/bin/sh\ncase \"$* $(env)\" in *--states* | *SQUEUE_*) exit ;; esac\n"
                               "echo \"a-study.rows.${3##*.} 8 2\"\n");
    EXPECT("export SQUEUE_PARTITION=other SQUEUE_STATES=R; submit --throttle 2", 0, out, "1 in the queue, 4 to submit");
    EXPECT("sed -n 2p ../calls", 0, out, "--array=1,3-5%2 ");
    EXPECT("submit --throttle 0", 2, err, "--throttle takes a whole number");
    EXPECT("export MONOVERIFY_LOCKS=off; submit --dry-run", 0, out, "export MONOVERIFY_LOCKS=off");
}
END_TEST

START_TEST(a_job_refuses_a_changed_study) {
    prepare();
    EXPECT("submit && echo 'tol = 1e-9' >>'a study.ini' && job rows 1", 2, err, "has changed");
}
END_TEST

START_TEST(a_dry_run_prints_the_scripts_and_leaves_no_trace) {
    prepare();
    EXPECT("submit --dry-run", 0, out, "--dependency=afterok:REFERENCE_JOB");
    EXPECT("submit --dry-run --cache 'my cache'", 0, out, "cache='my cache'\n");
    EXPECT("submit --dry-run --out /100%a", 0, out, "--output=/100%%a/a study/slurm/");
    EXPECT("test ! -e ../calls && ls -A | wc -l", 0, out, "1\n");
}
END_TEST

START_TEST(trouble_with_slurm_is_explained) {
    prepare();
    EXPECT("submit --out 'a\\b'", 2, err, "a path with a backslash");
    EXPECT("submit --sbatch qos", 2, err, "--sbatch takes one option");
    scratch_file("bin/sbatch", "#!/bin/sh\necho 'invalid partition' >&2; exit 1\n");
    EXPECT("submit", 3, err, "invalid partition");
    scratch_file("bin/sbatch", "#!/bin/sh\necho welcome\n");
    EXPECT("submit", 3, err, "sbatch gave no job id");
    EXPECT("PATH=$PWD; submit", 3, err, "squeue was not found: submit needs Slurm");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, jobs_depend_on_each_other_and_take_the_options);
    tcase_add_test(tests, the_scripts_give_a_local_runs_numbers_and_only_missing_rows_run_again);
    tcase_add_test(tests, jobs_in_the_queue_are_waited_for);
    tcase_add_test(tests, no_filter_hides_a_queued_job);
    tcase_add_test(tests, a_job_refuses_a_changed_study);
    tcase_add_test(tests, a_dry_run_prints_the_scripts_and_leaves_no_trace);
    tcase_add_test(tests, trouble_with_slurm_is_explained);
}
