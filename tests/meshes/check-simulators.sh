#!/bin/sh
# check-simulators.sh PROGRAM FOLDER: every mesh that FOLDER/SOURCES.tsv gives a measure, in column 13, must have it.
set -eu
program=$1 folder=$2
awk -F '\t' '$1 ~ /\.(p?vtu|vtk|b?pts|b?elem|node|ele)$/ && $13 != "-" { print $1, $13 }' "$folder/SOURCES.tsv" |
    while read -r file measure; do
        # Its two pieces overlap in 600 cells, which VTK counts twice. The tissue is a cube of side 0.1.
        [ "${file##*/}" != monodomain3d.pvtu ] || measure=0.001
        echo "$file $measure $("$program" mesh --quiet "$folder/$file" | awk '$1 == "measure" { print $2 }')"
    done |
    awk '{ if (($3 / $2 - 1) ^ 2 < 1e-14) passed++; else { wrong++; print $1 ": expected " $2 ", found " $3 } }
        END { print "simulators'"'"' meshes: " passed + 0 " as expected, " wrong + 0 " not"; exit wrong > 0 || passed == 0 }'
