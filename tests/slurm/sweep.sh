#!/bin/sh
# sweep.sh PROGRAM, under cluster.sh: a sweep on Slurm gives a local run's numbers, whatever befalls its tasks.
set -eu
monoverify=$1
passed=0
mkdir "$SCRATCH/it's 100%a work"
cd "$SCRATCH/it's 100%a work"

# The last row takes long enough to be cancelled while it runs.
cat >'a front.ini' <<'END'
[domain]
shape = square
[tissue]
conductivity = 0.01
[model]
name = aliev-panfilov
[initial]
u = exp(-((x-1)^2 + y^2)/0.05)
[sweep]
end_time = 1
h = 1/4, 1/8, 1/32
tau = 0.2, 0.1, 0.002
[reference]
kind = fine
h = 1/40
tau = 0.01
[probes]
middle = 0.7, 0.3
END

# expect DESCRIPTION COMMAND...
expect() {
    description=$1
    shift
    if ! "$@"; then
        echo "FAILED: $description"
        squeue
        find . \( -name '*.log' -o -name submitted \) -exec tail -v -n 8 {} +
        echo "$passed passed, 1 failed"
        exit 1
    fi
    echo "ok: $description"
    passed=$((passed + 1))
}
eventually() {
    for _ in $(seq 3000); do
        if "$@"; then
            return
        fi
        sleep 0.1
    done
    false
}
is_queue_empty() {
    [ -z "$(squeue --noheader)" ]
}
finish() {
    eventually is_queue_empty || expect 'the queue empties' false
}
# submit OUT OPTION...
submit() {
    out=$1
    shift
    "$monoverify" submit 'a front.ini' --set model.epsilon=0.01 --out "$out" "$@" >submitted
}
# job KIND is the id that the last submit printed.
job() {
    sed -n "s/^job \([0-9]*\): $1.*/\1/p" submitted
}
jobs_are() {
    [ "$(sed -n 's/^job [0-9]*: //p' submitted | paste -sd ';')" = "$1" ]
}
# job_has ID FIELD=VALUE...
job_has() {
    description_of_job=$(scontrol --oneliner show job "$1")
    shift
    for field in "$@"; do
        case $description_of_job in *" $field"*) ;; *) return 1 ;; esac
    done
}
# Every digit of everything but times.
numbers() {
    sqlite3 -quote "$1/results.db" 'SELECT run, h, tau, nodes, steps FROM runs ORDER BY run;
        SELECT * FROM steps ORDER BY run, step; SELECT * FROM errors ORDER BY run, step;
        SELECT * FROM estimates ORDER BY run, estimator, step; SELECT * FROM samples ORDER BY run, step;
        SELECT * FROM snapshots ORDER BY run, t'
}
equals_local() {
    numbers "$1" | cmp -s - local.numbers
}
rows_are() {
    [ "$(sqlite3 "$1/results.db" 'SELECT run FROM runs ORDER BY run' | paste -sd ,)" = "$2" ]
}
has_started() {
    [ -n "$(find "$1" -path "*/row-$2/results.db")" ]
}
logs_say() {
    grep -q "$3" "$1"/*/slurm/*/"$2"-*.log
}

"$monoverify" run 'a front.ini' --set model.epsilon=0.01 --out local --threads 1 --quiet >/dev/null
numbers local >local.numbers
expect 'the local run has three rows' rows_are local 1,2,3

submit whole --dry-run
expect 'a dry run submits nothing' is_queue_empty
expect 'a dry run writes nothing' test ! -e whole

submit whole --partition other --time 7 --memory 300M --threads 2 --sbatch --comment=through --sbatch --hold
reference=$(job reference) rows=$(job rows) merge=$(job merge)
expect 'the reference, an array of rows and a merge are submitted' jobs_are 'reference;rows 1-3;merge'
expect 'options reach Slurm' job_has "$rows" Partition=other TimeLimit=00:07:00 MinMemoryNode=300M CPUs/Task=2 \
    Comment=through
expect 'the rows wait for the reference' job_has "$rows" "Dependency=afterok:$reference"
submit whole
expect 'what is in the queue is not submitted twice' jobs_are ''
scontrol release "$reference,$rows,$merge"
finish
expect "the merged numbers equal the local run's" equals_local whole
expect 'the merge succeeds' job_has "$merge" JobState=COMPLETED
expect 'each row has its own database' test "$(find whole -path '*/row-*/results.db' | wc -l)" = 3
submit whole
expect 'nothing is left to submit' jobs_are ''
"$monoverify" merge whole/*/slurm/*/row-? --out whole >/dev/null
expect 'merging again changes nothing' equals_local whole

submit cancelled
expect 'the last row starts' eventually has_started cancelled 3
scancel "$(job rows)_3"
finish
expect 'with it cancelled, the others are merged' rows_are cancelled 1,2
expect 'the merge names the missing row' logs_say cancelled merge 'did not finish: 3\.'
submit cancelled
expect 'submitting again runs only that row' jobs_are 'rows 3;merge'
finish
expect "the merged numbers equal the local run's after the cancellation" equals_local cancelled

submit edited --sbatch --hold
cp 'a front.ini' original.ini
echo 'corner = 0, 0' >>'a front.ini'
scontrol release "$(job reference),$(job rows),$(job merge)"
finish
expect 'a job refuses a study file that changed while it waited' logs_say edited reference 'has changed'
expect 'the rows of a failed reference leave the queue' logs_say edited merge 'did not finish: 1 2 3\.'
mv original.ini 'a front.ini'
submit edited
expect 'submitting again starts from the failed reference' jobs_are 'reference;rows 1-3;merge'
scancel "$(job merge)"
finish
submit edited
expect 'a cancelled merge is submitted alone' jobs_are merge
finish
expect "the merged numbers equal the local run's after the failures" equals_local edited

echo "$passed passed, 0 failed"
