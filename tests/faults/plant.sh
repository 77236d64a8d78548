#!/bin/bash
# Plants each fault of faults.txt alone in a scratch copy of the project, and shows that the gate catches it.
# Usage, from the project's root: tests/faults/plant.sh STUDY...
set -euo pipefail

studies=("$@")
list=$PWD/tests/faults/faults.txt
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

stop() {
    echo "faults: $*" >&2
    exit 2
}

each_fault() {
    while read -r name <&3 && read -r file <&3 && read -r right <&3 && read -r wrong <&3; do
        "$1"
    done 3< <(grep -v -e '^#' -e '^$' "$list")
}

require_text() {
    [ "$(grep -cF -- "$right" "$file")" = 1 ] ||
        stop "'$name' no longer applies: exactly one line of $file must hold '$right'. Update $list"
}

build() {
    make BUILD=build SANITIZE= WERROR= build/monoverify >log 2>&1 || stop "$1 does not build: $(tail -n 20 log)"
}

gate() {
    rm -rf out
    build/monoverify check "$@" --out out --quiet >log 2>&1
}

# Only a failed check counts, not a crash or a solve that breaks down.
first_failure() {
    for study in "${studies[@]}"; do
        status=0
        gate "$study" || status=$?
        if [ "$status" = 1 ] && grep -m 1 '^FAIL' log; then
            return
        fi
    done
    return 1
}

try_fault() {
    cp "$file" original
    source=$(<original)
    printf '%s\n' "${source/"$right"/"$wrong"}" >"$file"
    build "'$name'"
    planted=$((planted + 1))
    if finding=$(first_failure); then
        caught=$((caught + 1))
        printf 'caught  %s\n        %s\n' "$name" "$finding"
    else
        printf 'MISSED  %s\n' "$name"
    fi
    cp original "$file"
}

each_fault require_text
if [ ${#studies[@]} = 0 ]; then
    echo "every fault still applies; name studies to plant them"
    exit
fi
cp -a Makefile solver reference results plots studies tests "$scratch"
cd "$scratch"
build "the copy"
gate "${studies[@]}" || stop "the gate fails without any fault: $(grep -v ': passed ' log | head -n 20)"
echo "passed  the copy without a fault"

planted=0 caught=0
each_fault try_fault
echo "$caught of $planted faults caught"
[ "$caught" = "$planted" ]
