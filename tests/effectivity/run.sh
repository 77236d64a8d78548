#!/bin/bash
# run.sh PROGRAM WORK_FOLDER PUBLISHED_FOLDER PART...; see effectivity.mk. Rows that this build has stored are kept.
set -eu
program=$1 work=$2 published=$3
shift 3
here=$(dirname "$0")
variants='newton, converged, faces, weighted, recovery, hierarchical, richardson, transport'
mkdir -p "$published"

query() {
    sqlite3 -batch -bail -list -noheader -separator " " -nullvalue NaN -cmd ".read $here/views.sql" "$work/$part/results.db" "$1"
}

# header NAME...: the head of a Markdown table.
header() {
    printf '| %s ' "$@" h τ 'true error'
    echo "| $variants |" | sed 's/,/ |/g'
    printf '| --- %.0s' "$@" h τ error $variants
    echo '|'
}

# figure LABEL TITLE, where LABEL is an SQL expression.
figure() {
    query "SELECT '\"' || $1 || '\"', $variants FROM side_by_side" >"$work/$part/figure.dat"
    gnuplot -c "$here/figure.gp" "$work/$part/figure.dat" "$published/$part.svg" "$2"
}

# study NAME [OPTION...]: a shipped study, which holds the rows that the gate checks.
study() {
    name=$1
    shift
    "$program" run "studies/effectivity-$name.ini" --out "$work/rows" --set estimate.variants=all "$@" >/dev/null
}

rows() {
    study paper --set 'sweep.h=0.1, 0.05, 0.025, 0.0125' --set 'sweep.tau=0.2, 0.1, 0.05, 0.025'
    # The paper's fifth row goes without the two variants that cost most beside transport.
    cp studies/effectivity-paper.ini "$work/rows/effectivity-paper-5.ini"
    "$program" run "$work/rows/effectivity-paper-5.ini" --out "$work/rows" --set sweep.h=0.00625 --set sweep.tau=0.0125 \
        --set 'estimate.variants=newton, converged, faces, weighted, recovery, transport' >/dev/null
    study front --set 'sweep.h=0.05, 0.025, 0.0125' --set 'sweep.tau=0.1, 0.05, 0.025'
    study nagumo
    study 1d
    study 2d --set 'sweep.h=1/10, 1/20, 1/40' --set 'sweep.tau=1/10, 1/40, 1/160'
    study 3d --set 'sweep.h=1/8, 1/12, 1/16' --set 'sweep.tau=1/8, 1/12, 1/16'
    header problem
    query "SELECT printf('| %s | %s |', problem, line) FROM cells"
    figure "printf('%s, h = %.3g', problem, h)" 'Effectivity on the benchmark; the grey band is 0.95 to 1.05'
}

seeded() {
    mkdir -p "$work/seeded"
    awk -v count=24 -v folder="$work/seeded" -f "$here/draw.awk"
    "$program" run "$work"/seeded/seeded-*.ini --out "$work/seeded" >/dev/null
    header problem M ε 'reference accuracy'
    query "SELECT printf('| %s | %s | %s | %.2f%% | %s |', substr(study, 8),
        (SELECT value FROM parameters p WHERE p.study = cells.study AND name = 'tissue.conductivity'),
        (SELECT value FROM parameters p WHERE p.study = cells.study AND name = 'model.epsilon'),
        100 * reference_accuracy, line) FROM cells"
    figure "substr(study, 8) || iif(too_coarse, ' flagged', '')" \
        'Effectivity on seeded random problems; the grey band is 0.95 to 1.05'
}

# seconds STUDY H TAU ESTIMATOR: the processor time of one row on one thread.
seconds() {
    local TIMEFORMAT='%U %S'
    rm -rf "$work/cost/out"
    { time "$program" run "studies/effectivity-$1.ini" --out "$work/cost/out" --threads 1 --quiet \
        --set reference.kind=none --set "sweep.h=$2" --set "sweep.tau=$3" --set "estimate.variants=$4" \
        >/dev/null 2>&3; } 3>&2 2>&1 | awk '{ print $1 + $2 }'
}

# The three commands take turns, so that a slow minute of the machine meets them all. Each counts with its least time.
cost() {
    echo '| problem | h | τ | plain, s | with transport, s | ratio | plain at h/2 and τ/2, s |'
    echo '| --- | --- | --- | --- | --- | --- | --- |'
    while read -r name h tau; do
        for _ in 1 2 3 4 5 6 7; do
            echo "$(seconds "$name" "$h" "$tau" newton) $(seconds "$name" "$h" "$tau" transport)" \
                "$(seconds "$name" "$h/2" "$tau/2" newton)"
        done | awk -v row="$name $h $tau" '{ for (i = 1; i <= 3; i++) if (NR == 1 || $i < least[i]) least[i] = $i }
            END { print row, least[1], least[2], least[3] }'
    done <<<$'paper 0.05 0.1\npaper 0.025 0.05\nfront 0.025 0.05\nfront 0.0125 0.025' |
        awk '{ printf "| %s | %s | %s | %.2f | %.2f | %.1f | %.2f |\n", $1, $2, $3, $4, $5, $5 / $4, $6 }'
}

status=0
for part; do
    case $part in
    rows | seeded | cost)
        mkdir -p "$work/$part"
        $part >"$work/$part/table.md"
        ;;
    *) echo "PART is rows, seeded or cost, not $part" >&2 && exit 2 ;;
    esac
    cat "$work/$part/table.md"
    cp "$work/$part/table.md" "$published/$part.md"
    [ "$part" != cost ] || continue
    misses=$(query "SELECT printf('MISS %s, row %d: %.4f', study, run, transport) FROM misses")
    [ -z "$misses" ] || { echo "$misses" && status=1; }
done
exit $status
