#!/bin/sh
# check-folder.sh PROGRAM FOLDER: every mesh in FOLDER must be read as FOLDER/SOURCES.tsv says, or refused for the
# reason there. Its columns 1, 6, 9, 10 and 11 hold the file, what is peculiar, the elements, the measure and the tags.
set -eu
program=$1 folder=$2
rows=$(tail -n +2 "$folder/SOURCES.tsv" | cut -f 1,6,9,10,11 | sed 's/{pts,elem}/pts/')
tab=$(printf '\t') passed=0 wrong=0

refusal_for() {
    case $1 in
    *prisms*refuse* | *quads*refuse*) ;;
    *'without a count'*refuse*) echo 'expected the number of nodes' ;;
    *refuse*) echo 'a reason that this script does not know' ;;
    esac
}

# The table counts only simplices. These are VTK's measures of the whole files.
cut_measure_of() {
    case $1 in
    mshio_parametric*) echo 2 ;;
    skfem_mixedtriquad*) echo 0.38644 ;;
    petsc_hybrid_3d_cube*) echo 1136.9 ;;
    esac
}

values() { printf '%s\n' "$output" | awk -v key="$1" '$1 == key { sub(":", "", $2); print $2 }' | paste -s -d ,; }

while IFS=$tab read -r file peculiar elements measure tags; do
    status=0
    output=$("$program" mesh "$folder/$file" 2>&1) || status=$?
    refusal=$(refusal_for "$peculiar")
    if [ -n "$refusal" ]; then
        expected="2 $refusal"
        found="$status $(printf '%s\n' "$output" | grep -o -F "$refusal" || true)"
    elif [ -n "$(cut_measure_of "$file")" ]; then
        expected="0 $(cut_measure_of "$file")"
        found="$status $(values measure | xargs printf %.5g)"
    else
        [ "$tags" != none ] || tags=0
        expected="0 ${elements##*:} $measure $tags"
        found="$status $(values cells) $(values measure) $(values region)"
    fi
    if [ "$found" = "$expected" ]; then
        passed=$((passed + 1))
    else
        wrong=$((wrong + 1))
        printf '%s: expected "%s", found "%s"\n%s\n' "$file" "$expected" "$found" "$output"
    fi
done <<EOF
$rows
EOF

for path in "$folder"/*.msh "$folder"/*.pts; do
    if [ -e "$path" ] && ! printf '%s\n' "$rows" | cut -f 1 | grep -q -x -F "${path##*/}"; then
        wrong=$((wrong + 1))
        echo "${path##*/}: not in SOURCES.tsv"
    fi
done
echo "meshes: $passed as expected, $wrong not"
[ "$wrong" = 0 ] && [ "$passed" -gt 0 ]
